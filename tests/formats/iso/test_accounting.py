"""Nothing that a message states is dropped."""

import json
import random
from fractions import Fraction

import pytest

from adjustments.formats.iso.codes import KINDS
from tests.formats.iso.messages import (
    EX_DATE,
    OTHER,
    SHARE,
    THIRD,
    cash,
    el,
    mt,
    mx,
    mx_option,
    mx_shares,
    option,
    read,
    read_all,
    sequence,
    shares,
    split,
)
from tests.formats.iso.test_terms import COMPLETE, GIVE_UP, SPECIAL, special

CODES = [*KINDS, "EXOF", "TEND", "SHPR", "DVOP", "DRIP", "EXRI", "MEET", "OTHR"]


def any_option(draw):
    """Movements and rates at random. No figure comes twice, so none can be a repeat of another."""
    figures = iter(draw.sample(range(2, 999), 40))
    ratios = [":92D::NEWO//%s,/1,", ":92D::ADEX//%s,/1,", ":92A::TRAT//%s,"]
    amounts = [":92F::GRSS//CAD%s,", ":90B::OFFR//ACTU/CAD%s,", ":90B::PRPP//ACTU/CAD%s,"]
    amounts += [":92J::GRSS//TXFR/CAD%s,", ":92F::ESOF//CAD%s,", ":92A::TAXR//%s,"]

    def some(forms, most):
        return [draw.choice(forms) % next(figures) for _ in range(draw.randint(0, most))]

    def way():
        return draw.choice(["CRED", "CRED", "DEBT"])

    moves = [
        shares(*some(ratios, 1), isin=draw.choice([SHARE, OTHER, THIRD]), way=way())
        for _ in range(draw.randint(0, 2))
    ]
    moves += [cash(*some(amounts, 2), way=way()) for _ in range(draw.randint(0, 2))]
    loose = some(ratios + amounts, 1) if draw.random() < 0.3 else []
    return option(*loose, *moves, kind=draw.choice(["SECU", "CASH", "CASE", "EXER"]))


@pytest.mark.long
def test_every_rate_and_movement_is_the_source_of_a_term_or_is_named_by_its_line():
    draw, drafted = random.Random(13), 0
    for _ in range(1500):
        text = mt(draw.choice(CODES), any_option(draw), details=draw.choice([EX_DATE, SPECIAL]))
        result, lines = read(text), text.split("\n")
        notes = " ".join(result["notes"])
        used = {source["line"] for sources in result["sources"].values() for source in sources}
        told = used | {
            n for n in range(len(lines) + 1) if f"line {n})" in notes or f"line {n} " in notes
        }
        rates = {n for n, line in enumerate(lines, 1) if line.startswith((":90", ":92"))}
        assert rates <= told, text
        for start, line in enumerate(lines, 1):
            if line in (":16R:SECMOVE", ":16R:CASHMOVE"):
                end = lines.index(line.replace("R", "S", 1), start) + 1
                # A movement with no rate of its own goes with one that is stated around it.
                assert told & set(range(start, end)) or not rates & set(range(start, end)), text
        # A draft is made unattended only if no figure of cash or shares is left over.
        if result["event"] and not result["missing"]:
            drafted += 1
            credits = [n for n in rates - used if lines[n - 1][1:10] in ("92D::NEWO", "92D::ADEX")]
            assert not credits, text
    assert drafted > 30


@pytest.mark.parametrize("name", [name for name in COMPLETE if "default" not in name])
@pytest.mark.parametrize(
    "leg",
    [
        shares(":92D::ADEX//7,/1,", isin="US0378331005"),
        shares(isin="US0378331005"),
        shares(isin="US0378331005", way="DEBT"),
        cash(":92F::GRSS//CHF77,"),
        cash(":92F::NETT//CHF77,"),
        ":92F::ESOF//CHF77,",
    ],
    ids=range(6),
)
def test_a_further_leg_changes_the_terms_or_stops_the_draft(name, leg):
    text = COMPLETE[name][0]
    if ":16S:CAOPTN" in text:
        before, after = read(text), read(text.replace(":16S:CAOPTN", f"{leg}\n:16S:CAOPTN", 1))
        changed = any(after[key] != before[key] for key in ("event", "new_identifiers"))
        assert after["missing"] or changed


@pytest.mark.parametrize(
    ("moves", "amount"),
    [
        ([cash(f":22F::ITYP/IRSX/{n}", ":92F::GRSS//CAD0,50") for n in ("0006", "0037")], "1.00"),
        ([cash(":92F::GRSS//CAD0,30"), cash(":92J::GRSS//TXFR/CAD0,20")], "0.50"),
        ([cash(":92J::GRSS//TXBL/CAD0,25"), cash(":92J::GRSS//TXFR/CAD0,25")], "0.50"),
        ([":92F::GRSS//CAD1,", *[cash(":92F::GRSS//CAD0,5")] * 2], "1.0"),
        ([cash(":92F::GRSS//CAD0,50")] * 2, None),
        ([cash(":92F::GRSS//CAD0,50"), cash(":92F::GRSS//USD0,40")], None),
        ([cash(":92F::GRSS//CAD0,50"), cash(":92K::GRSS//UKWN")], None),
        ([cash(":92F::GRSS//CAD0,30", ":92J::GRSS//TXFR/CAD0,40")], None),
    ],
    ids=range(8),
)
def test_each_cash_movement_is_a_payment_of_its_own(moves, amount):
    result = read(special(*moves))
    assert (result["event"].get("amount"), result["missing"]) == (
        amount,
        [] if amount else ["amount"],
    )


def test_a_second_amount_in_one_movement_is_named():
    paid = cash(":92F::GRSS//CAD1,25", ":90B::OFFR//ACTU/CAD40,")
    result = read(mt("MRGR", option(GIVE_UP, paid, kind="CASH")))
    assert (result["missing"], result["unread"][0]["raw"]) == (["unread"], ":GRSS//CAD1,25")


def test_a_tax_is_named_and_stops_nothing():
    result = read(special(cash(":92F::GRSS//CAD1,", ":92A::TAXR//15,")))
    assert (result["missing"], result["unread"]) == ([], [])
    assert "92A::TAXR" in result["notes"][0]


def test_a_return_of_capital_with_a_consolidation_keeps_both_legs():
    legs = option(GIVE_UP, shares(":92D::NEWO//9,/10,"), cash(":92F::GRSS//CAD2,"), kind="CASE")
    result = read(mt("CAPD", legs))
    assert result["event"] == {
        "kind": "split",
        "new": "9",
        "old": "10",
        "cash": "2",
        "currency": "CAD",
    }
    assert result["missing"] == []


def test_adex_in_a_split_distributes_another_security_or_contradicts_a_debit():
    result = read(mt("SPLF", option(shares(":92D::ADEX//1,/1,", isin=OTHER))))
    assert result["event"] == {"kind": "spin_off", "securities": {OTHER: "1"}}
    for code in ("SPLF", "BONU"):
        result = read(mt(code, option(GIVE_UP, shares(":92D::ADEX//2,/1,"))))
        assert ("new" in result["missing"], "contradict" in result["notes"][0]) == (True, True)


def test_xml_is_accounted_for_in_the_same_way():
    paid = el('CshMvmntDtls/RateAndAmtDtls/GrssDstrbtnRate/Amt Ccy="EUR"', "1.25")
    legs = mx_option(mx_shares("AddtlQtyForExstgScties", "1", "10"), paid)
    result = read(mx("BONU", legs))
    assert result["missing"] == ["unread"]
    assert "EUR 1.25" in json.dumps(result["unread"])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (split(general=":25D::PROC//PREU"), "unconfirmed"),
        (split().replace("CAON//001", "CAON//001\n:92A::PROR//50,"), "PROR"),
        (
            mt("SPLF", option(":22F::OSTA//INTV"), option(":92D::NEWO//2,/1,", default="N")),
            "The default option, number 001, is withdrawn",
        ),
        (split("0,333333/1,"), "Is 1 for 3 meant?"),
        (split("1,6667/1,"), "Is 5 for 3 meant?"),
        (split("0,006667/1,"), "Is 1 for 150 meant?"),
    ],
    ids=range(6),
)
def test_what_is_doubtful_has_a_note(text, note):
    assert note in " ".join(read(text)["notes"])


@pytest.mark.parametrize("new", ["0,731519", "1,25", "0,114", "1,05"])
def test_an_exact_ratio_is_not_doubted(new):
    result = read(split(f"{new}/1,").replace("SPLF", "SPLR" if new[0] == "0" else "SPLF"))
    assert (Fraction(result["event"]["new"]), result["notes"]) == (
        Fraction(new.replace(",", ".")),
        [],
    )


def test_narrative_that_looks_like_a_tag_is_narrative():
    words = sequence("ADDINFO", ":70E::ADTX//BY", "12:NOON/LONDON TIME")
    assert read(mt("SPLF", option(":92D::NEWO//2,/1,"), words))["missing"] == []


def test_an_mt568_is_passed_over():
    words = mt("SPLF", sequence("ADDINFO", ":70E::ADTX//MORE")).replace("O564", "O568")
    assert [each["event"]["new"] for each in read_all(f"{split()}${words}")] == ["2"]
    assert (read(words)["function"], read(words)["harmless"]) == ("information", True)


def test_an_extension_that_nests_a_document_is_no_second_message():
    extension = el("SplmtryData/Envlp/Document/Data/CorpActnOptnDtls")
    assert read(mx("SPLF", mx_option(mx_shares("NewToOd", "2", "1")), extension))["missing"] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (split().replace(":16S:USECU\n", "").replace("-}", ":16S:USECU\n-}"), "inside USECU"),
        (mt("SPLF", shares(":92D::NEWO//2,/1,")), "directly inside CAOPTN"),
        (split().replace("SECMOVE", "SECMOV"), "no such sequence"),
        (mx("SPLF", mx_shares("NewToOd", "2", "1")), "directly inside CorpActnOptnDtls"),
    ],
    ids=range(4),
)
def test_terms_in_the_wrong_place_are_refused_with_the_cause(text, cause):
    assert cause in read(text)


REGULAR = f"{EX_DATE}\n:22F::DIVI//REGR"
DIVIDEND = cash(":92F::GRSS//CAD0,5")


@pytest.mark.parametrize(
    "text",
    [
        mt("DVCA", option(DIVIDEND, cash(":92F::GRSS//CAD5,")), details=REGULAR),
        mt("DVCA", option(cash(":92J::GRSS//CAPO/CAD5,")), details=REGULAR),
        mt("DVCA", option(DIVIDEND), details=f"{REGULAR}\n:70E::ADTX//WITH A SPECIAL DIVIDEND"),
        mt("DVCA", option(DIVIDEND), details=REGULAR, general=":28E:1/MORE"),
        mt("DVOP", option(DIVIDEND, shares(":92D::ADEX//1,/2,"), kind="CASE"), details=REGULAR),
        mt(
            "DVOP",
            option(DIVIDEND, kind="CASH"),
            option(shares(":92D::ADEX//1,/2,", isin=OTHER), default="N", number="002"),
            details=REGULAR,
        ),
    ],
    ids=["second payment", "capital", "narrative", "one page", "shares too", "another security"],
)
def test_an_ordinary_dividend_with_more_to_it_is_not_harmless(text):
    assert read(text)["harmless"] is False


@pytest.mark.parametrize("words", ["SPECIAL INTERIM DIVIDEND", "ONE-OFF CASH DISTRIBUTION"])
def test_a_special_dividend_goes_by_other_words_too(words):
    text = mt("DVCA", option(DIVIDEND), details=f"{REGULAR}\n:70E::ADTX//WITH A {words}")
    assert read(text)["harmless"] is False


def test_shares_that_every_holder_gets_with_an_ordinary_dividend_are_named():
    both = (DIVIDEND, shares(":92D::ADEX//1,/2,"))
    undecided = [option(*both, kind="CASE", default="N", number=n) for n in ("001", "002")]
    for options in ([option(*both, kind="CASH")], undecided):
        result = read(mt("DVOP", *options, details=REGULAR))
        assert (result["harmless"], result["unread"][0]["field"]) == (False, "SECMOVE")
    either = [option(DIVIDEND, kind="CASH", default="N"), option(both[1], default="N")]
    assert read(mt("DVOP", *either, details=REGULAR))["harmless"] is True


def test_a_dividend_reinvested_at_a_price_is_harmless():
    reinvested = option(shares(":90B::PRPP//ACTU/CAD20,"), DIVIDEND)
    assert read(mt("DRIP", reinvested, details=REGULAR))["harmless"] is True


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (sequence("FIA", ":92D::ADEX//1,/2,"), "must stand directly inside"),
        (f":35B:ISIN {OTHER}", "only one security"),
    ],
)
def test_what_a_movement_would_hide_is_an_error(extra, cause):
    assert cause in read(mt("SPLF", option(shares(extra, ":92D::NEWO//2,/1,"))))
