from fractions import Fraction

import pytest

from tests.formats.iso.messages import (
    EX_DATE,
    OTHER,
    SHARE,
    THIRD,
    cash,
    mt,
    option,
    read,
    sequence,
    shares,
    split,
)

GIVE_UP = shares(way="DEBT")
SPECIAL = f"{EX_DATE}\n:22F::DIVI//SPEC"
RIGHTS = sequence("INTSEC", f":35B:ISIN {OTHER}", ":92D::RTUN//1,/1,")


def event(kind, **terms):
    return {"kind": kind, **terms}


def special(*lines):
    return mt("DVCA", option(*lines, kind="CASH"), details=SPECIAL)


DOUBLE = event("split", new="2", old="1")
COMPLETE = {
    "NEWO replaces": (split(), DOUBLE),
    "ADEX adds": (mt("SPLF", option(shares(":92D::ADEX//1,/1,"))), DOUBLE),
    "NEWO and ADEX agree": (mt("SPLF", option(":92D::NEWO//2,/1,", ":92D::ADEX//1,/1,")), DOUBLE),
    "ratio in the details": (mt("SPLF", details=f"{EX_DATE}\n:92D::NEWO//2,/1,"), DOUBLE),
    "ratio on the debit": (mt("SPLF", option(shares(":92D::NEWO//2,/1,", way="DEBT"))), DOUBLE),
    "ratio of amounts": (mt("SPLF", option(shares(":92L::NEWO//EUR2,/EUR1,"))), DOUBLE),
    "consolidation with cash": (
        mt("SPLR", option(GIVE_UP, shares(":92D::NEWO//1,/4,"), cash(":90B::OFFR//ACTU/CAD1,50"))),
        event("split", new="1", old="4", cash="1.50", currency="CAD"),
    ),
    "cash for fractions is no term": (
        mt("SPLR", option(shares(":92D::NEWO//1,/4,", ":90B::CINL//ACTU/CAD9,"), cash())),
        event("split", new="1", old="4"),
    ),
    "bonus": (
        mt("BONU", option(shares(":92D::ADEX//1,/10,"))),
        event("stock_dividend", new="1", held="10"),
    ),
    "stock dividend by NEWO": (
        mt("DVSE", option(shares(":92D::NEWO//1,05/1,"))),
        event("stock_dividend", new="0.05", held="1"),
    ),
    "dividend in another share": (
        mt("DVSE", option(shares(":92D::ADEX//1,/4,", isin=OTHER))),
        event("spin_off", securities={OTHER: "0.25"}),
    ),
    "special dividend": (
        special(cash(":92F::GRSS//GBX12,5", ":92F::NETT//GBX10,")),
        event("cash_distribution", amount="12.5", currency="GBX"),
    ),
    "parts of a dividend": (
        special(cash(":92J::GRSS//TXBL/USD1,25/ACTU", ":92J::GRSS//TXFR/USD0,5")),
        event("cash_distribution", amount="1.75", currency="USD"),
    ),
    "a total beside its parts": (
        special(":92H::GRSS//USD2,/ACTU", cash(":92J::GRSS//TXBL/USD1,25")),
        event("cash_distribution", amount="2", currency="USD"),
    ),
    "the option's currency": (
        special(":11A::OPTN//EUR", cash(":92F::GRSS//USD2,", ":92F::GRSS//EUR1,8")),
        event("cash_distribution", amount="1.8", currency="EUR"),
    ),
    "capital distribution for three shares": (
        mt("CAPD", option(cash(":90F::OFFR//ACTU/EUR1,/UNIT/3,"), kind="CASH")),
        event("cash_distribution", amount="1/3", currency="EUR"),
    ),
    "rights distributed": (
        mt("RHDI", option(shares(":92D::ADEX//1,/8,", isin=OTHER), ":90B::PRPP//ACTU/AUD6,6")),
        event("rights", new="1", held="8", subscription_price="6.6", currency="AUD")
        | {"security": OTHER, "rights_per_share": "0.125"},
    ),
    "rights that lapse by default": (
        mt(
            "RHTS",
            RIGHTS,
            option(
                shares(isin=OTHER, way="DEBT"),
                shares(":92D::NEWO//25,/49,"),
                cash(":90B::PRPP//ACTU/GBP1,3", way="DEBT"),
                kind="EXER",
                default="N",
            ),
            option(kind="LAPS", number="002"),
        ),
        event("rights", new="25", held="49", subscription_price="1.3", currency="GBP")
        | {"security": OTHER, "rights_per_share": "1"},
    ),
    "spin-off of two": (
        mt(
            "SOFF",
            option(
                shares(":92D::ADEX//1,/3,", isin=OTHER), shares(":92D::ADEX//2,/1,", isin=THIRD)
            ),
        ),
        event("spin_off", securities={OTHER: "1/3", THIRD: "2"}),
    ),
    "spin-off with a consolidation": (
        mt(
            "SOFF",
            option(GIVE_UP, shares(":92D::NEWO//1,/2,"), shares(":92D::ADEX//1,/2,", isin=OTHER)),
        ),
        event("spin_off", securities={OTHER: "0.5"}, new="1", old="2"),
    ),
    "merger under its default option": (
        mt(
            "MRGR",
            option(GIVE_UP, cash(":90B::OFFR//ACTU/USD50,"), kind="CASH", default="N"),
            option(
                GIVE_UP,
                shares(":92D::NEWO//0,114/1,", isin=OTHER),
                cash(":90B::OFFR//ACTU/USD11,5"),
                cash(":90B::OFFR//ACTU/USD0,05", way="DEBT"),
                kind="CASE",
                number="002",
            ),
        ),
        event("merger", securities={OTHER: "0.114"}, cash="11.5", currency="USD"),
    ),
    "all-cash merger": (
        mt("MRGR", option(GIVE_UP, cash(":90B::OFFR//ACTU/USD50,"), kind="CASH")),
        event("merger", cash="50", currency="USD"),
    ),
    "change of name": (
        mt("CHAN", option(GIVE_UP, shares(":92D::NEWO//1,/1,", isin=OTHER))),
        event("rename", into=OTHER),
    ),
}


@pytest.mark.parametrize("name", COMPLETE)
def test_stated_terms_are_read_exactly(name):
    text, expected = COMPLETE[name]
    result = read(text)
    assert (result["event"], result["missing"]) == (expected, [])
    assert (result["isin"], result["effective_date"]) == (SHARE, "2027-01-15")


RATIO = ["new", "old"]
INCOMPLETE = {
    "unknown ratio": (mt("SPLF", option(shares(":92K::NEWO//UKWN"))), RATIO),
    "shares for an amount": (mt("SPLF", option(shares(":92N::NEWO//2,/EUR5,"))), RATIO),
    "an amount for shares": (mt("SPLF", option(shares(":92M::NEWO//EUR5,/2,"))), RATIO),
    "NEWO against ADEX": (mt("SPLF", option(":92D::NEWO//2,/1,", ":92D::ADEX//2,/1,")), RATIO),
    "two ratios": (mt("SPLF", option(":92D::NEWO//2,/1,", ":92D::NEWO//3,/1,")), RATIO),
    "no default": (
        mt("SPLF", *[option(":92D::NEWO//2,/1,", default="N")] * 2),
        ["default_option", *RATIO],
    ),
    "a bonus that shrinks": (mt("BONU", option(shares(":92D::NEWO//1,/10,"))), ["new", "held"]),
    "a percentage": (special(":92A::GRSS//5,"), ["amount"]),
    "net only": (special(cash(":92F::NETT//EUR1,")), ["amount"]),
    "a part unknown": (special(cash(":92J::GRSS//TXBL/EUR1,", ":92K::GRSS//UKWN")), ["amount"]),
    "two amounts": (special(":92F::GRSS//EUR1,", cash(":92F::GRSS//EUR2,")), ["amount"]),
    "a discount": (
        mt("RHTS", option(":92D::ADEX//1,/2,", ":90B::PRPP//DISC/EUR1,")),
        ["subscription_price"],
    ),
    "shares for rights, but no rights for shares": (
        mt("RHTS", option(shares(":92D::NEWO//1,/2,"), ":90B::PRPP//ACTU/EUR1,", kind="EXER")),
        ["new", "held"],
    ),
    "spin-off of nothing named": (mt("SOFF", option(":92D::ADEX//1,/2,")), ["securities"]),
    "merger cash unknown": (
        mt("MRGR", option(shares(":92D::NEWO//1,/2,", isin=OTHER), cash(":90E::OFFR//UKWN"))),
        ["cash"],
    ),
    "merger without terms": (mt("MRGR"), ["securities", "cash"]),
    "no new symbol": (mt("CHAN", details=f"{EX_DATE}\n:22F::CHAN//NAME"), ["into"]),
}


@pytest.mark.parametrize("name", INCOMPLETE)
def test_a_term_that_is_not_stated_is_missing_and_not_guessed(name):
    text, missing = INCOMPLETE[name]
    result = read(text)
    assert result["missing"] == missing
    assert not set(missing) & set(result["event"])


def test_a_dividend_not_marked_special_is_a_question():
    result = read(mt("DVCA", option(cash(":92F::GRSS//EUR9,"), kind="CASH")))
    assert result["event"] == event("cash_distribution", currency="EUR")
    assert result["missing"] == ["special", "amount"]
    assert result["sources"]["amount"][0]["raw"] == ":GRSS//EUR9,"


@pytest.mark.parametrize(
    "text",
    [
        *(mt("DVCA", details=f":22F::DIVI//{kind}") for kind in ("REGR", "INTE", "FINL")),
        mt("CHAN", details=":22F::CHAN//TERM"),
        mt("MEET"),
        split().replace("CAEV//", "CAEV/DEPO/"),
        split(function="CANC"),
        split(function="WITH"),
    ],
)
def test_some_messages_adjust_nothing(text):
    assert (read(text)["event"], read(text)["missing"]) == (None, [])


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        (":98C::XDTE//20270115093000", "2027-01-15"),
        (":98E::XDTE//20270115233000,5/N05", "2027-01-15"),
        (f":98A::EFFD//20270114\n{EX_DATE}", "2027-01-15"),
        (":98A::EFFD//20270114", "2027-01-14"),
        (":98B::XDTE//UKWN\n:98A::EFFD//20270114", None),
        (":98A::RDTE//20270114\n:98A::PAYD//20270118", None),
    ],
)
def test_the_ex_date_comes_before_the_effective_date_and_nothing_stands_in(details, expected):
    result = read(split(details=details))
    assert result["effective_date"] == expected
    assert result["missing"] == ([] if expected else ["effective_date"])


def test_a_new_isin_after_a_split_is_the_same_listing():
    result = read(mt("SPLR", option(GIVE_UP, shares(":92D::NEWO//1,/4,", isin=OTHER))))
    assert result["event"] == event("split", new="1", old="4")
    assert result["new_identifiers"] == {"isin": OTHER}


def test_each_term_keeps_its_field_line_and_text():
    text = split("3,/2,")
    line = text.splitlines().index(":92D::NEWO//3,/2,") + 1
    assert read(text)["sources"]["new"] == [
        {"field": "92D::NEWO", "line": line, "raw": ":NEWO//3,/2,"}
    ]


def test_a_price_with_a_very_long_quotient_is_still_exact():
    result = read(mt("MRGR", option(cash(f":90F::OFFR//ACTU/EUR1,/UNIT/{2**46},"), kind="CASH")))
    assert Fraction(result["event"]["cash"]) == Fraction(1, 2**46)


def test_one_page_of_several_is_not_taken_for_the_whole():
    assert read(split(general=":28E:1/MORE"))["missing"] == ["other_pages"]


def test_an_offer_price_for_the_cash_option_is_not_added_to_the_default_in_shares():
    in_shares = option(shares(":92D::NEWO//1,/2,", isin=OTHER), number="002")
    in_cash = option(cash(), kind="CASH", default="N")
    result = read(mt("MRGR", in_cash, in_shares, details=f"{EX_DATE}\n:90B::OFFR//ACTU/USD95,"))
    assert result["event"] == {"kind": "merger", "securities": {OTHER: "0.5"}}
    assert result["missing"] == []


def test_a_ratio_for_the_share_option_is_not_asked_of_the_default_in_cash():
    in_cash = option(cash(":90B::OFFR//ACTU/USD95,"), kind="CASH")
    in_shares = option(shares(isin=OTHER), number="002", default="N")
    result = read(mt("MRGR", in_cash, in_shares, details=f"{EX_DATE}\n:92D::NEWO//1,/2,"))
    assert result["event"] == {"kind": "merger", "cash": "95", "currency": "USD"}
    assert result["missing"] == []


@pytest.mark.parametrize(
    ("second", "amount"),
    [(":92F::GRSS//USD2,", None), (":90E::OFFR//UKWN", None), (":92K::GRSS//NILP", "95")],
)
def test_one_of_two_cash_payments_is_not_taken_for_the_whole(second, amount):
    result = read(mt("MRGR", option(cash(":90B::OFFR//ACTU/USD95,"), cash(second), kind="CASH")))
    assert result["event"].get("cash") == amount
    assert result["missing"] == ([] if amount else ["cash"])


def test_cash_at_no_rate_in_a_merger_is_pointed_out():
    offer = option(shares(":92D::NEWO//1,/2,", isin=OTHER), cash(":19B::ENTL//USD950,"))
    assert "no stated rate" in read(mt("MRGR", offer))["notes"][0]


def test_a_new_ticker_under_the_same_isin_is_the_new_symbol():
    change = option(shares("/TS/NEW", ":92D::NEWO//1,/1,"))
    result = read(mt("CHAN", change, security=f"ISIN {SHARE}\n/TS/OLD"))
    assert (result["event"], result["missing"]) == ({"kind": "rename", "into": "NEW"}, [])
