"""Every kind of event and every method, under every rulebook, in every format."""

import io
import os
import random
import re
from fractions import Fraction as F

import pytest
from django.urls import reverse
from lxml import etree
from python_calamine import CalamineWorkbook

from adjustments.book.models import ContractClass, Holding, Security, Series
from adjustments.formats.iso import files
from adjustments.formats.iso.terms import interpret
from adjustments.workflow import todo
from common.ui.formats import money, number
from notices import issuing
from notices.models import Format, Notice
from notices.renderers import pdf
from tests.notices.reading import assert_says, csv_of, file_of, json_of, pdf_text, published
from tests.workflow.test_properties import RULEBOOKS, random_event, text

ELECTION = {"share_ratio": "2", "cash_price": "52", "share_weight": "0.8", "proration": "0.9"}
RIGHTS = {"new": "1", "held": "5", "subscription_price": "30", "rights_per_share": "1"}
# Each event, and what its notice must say of it.
EVENTS = [
    ({"kind": "split", "new": "2", "old": "1"}, "2 new shares in place of each share held"),
    (
        {"kind": "split", "new": "2", "old": "3", "into": "NEW", "cash": "1.5"},
        "The new shares are those of NEW. They also receive $1.50 for each old share.",
    ),
    ({"kind": "stock_dividend", "new": "1", "held": "7"}, "1 new share for every 7 shares held"),
    (
        {"kind": "cash_distribution", "amount": "3", "ordinary": "0.4"},
        "distribution of $3.00 a share. An ordinary dividend of $0.40",
    ),
    (
        {"kind": "rights", "security": "RGT", "dividend_disadvantage": "1", **RIGHTS},
        "Each share carries 1 right, listed as RGT.",
    ),
    (
        {"kind": "spin_off", "securities": {"SPN": "1/3"}, "new": "1", "old": "2"},
        "holders also receive 0.3333333333… share of SPN",
    ),
    (
        {"kind": "merger", "election": {"security": "BID", **ELECTION}, "prices": {"BID": "26"}},
        "may elect $52.00 in cash or 2 shares of BID",
    ),
    ({"kind": "rename", "into": "REN"}, "is changing its symbol to REN. The cum price"),
]


def list_both(desk, share, rulebook):
    desk.list_class(share, ["45", "55"], rulebook=rulebook)
    desk.list_class(f"{share}F", ["50.12"], share=share, rulebook=rulebook, product="future")


def fix_fractions(desk, prices):
    for due in (d for d in todo.follow_ups_due() if d.kind == "cash_in_lieu"):
        waiting = {name for c in due.classes for name in c.deliverable["in_lieu"]}
        event = {"kind": "cash_in_lieu", "prices": {name: prices(name) for name in waiting}}
        yield desk.run(due.security.symbol, event, parent=due.parent)


def check_files(notice):
    languages = ["en", "fr"] if notice.venue.rulebook in ("cdcc", "euronext") else ["en"]
    assert set(notice.files.values_list("language", "format")) == {
        (language, kind) for language in languages for kind in Format.values
    }
    for language in languages:
        page = etree.HTML(file_of(notice, "html", language).decode())
        words = "".join(page.find("body").itertext())
        assert notice.number in words
        assert not re.search(r"%\(|\bNone\b(?!:)|[{}]", words)
        if language == "fr":
            assert not re.search(r"\b(the|and|of|share|price|contract)s?\b", words)
        assert json_of(notice, language)["number"] == notice.number
        assert {row["notice"] for row in csv_of(notice, language)} == {notice.number}
        book = CalamineWorkbook.from_filelike(io.BytesIO(file_of(notice, "xlsx", language)))
        assert book.get_sheet_by_index(0).to_python()[1][0] == notice.number
        message = file_of(notice, "xml", language)
        if notice.action.kind not in ("reversal", "correction"):
            assert interpret(files.read(message)[0].content).event["kind"] == notice.action.kind
        if folder := os.environ.get("ISO20022_SCHEMAS"):
            schema = etree.XMLSchema(file=f"{folder}/seev.031.001.16.xsd")
            schema.assertValid(etree.fromstring(message))


@pytest.mark.slow
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_every_kind_of_event_on_options_and_futures_comes_out_in_every_format(desk, rulebook):
    told = []
    for letter, (event, phrase) in zip("ABCDEFGH", EVENTS, strict=True):
        list_both(desk, f"X{letter}", rulebook)
        told.append((desk.run(f"X{letter}", event | {"cum_price": "50"}), phrase))
    told += [(fixing, "are replaced by cash") for fixing in fix_fractions(desk, lambda _: "20")]
    if rulebook in ("cdcc", "occ"):
        lapse = desk.run("XE", {"kind": "rights_expiry", "security": "RGT"}, parent=told[4][0])
        told.append((lapse, "lapse. They leave the deliverable"))
    mistaken = told[2][0].application.report["parts"][0]["classes"][0]["after"]["label"]
    stated = {"kind": "correction", "classes": {mistaken: {"price_shift": "-0.05"}}}
    mending = desk.run("XC", stated, parent=told[2][0], reason="A strike was mistyped.")
    told.append((mending, "Reason: A strike was mistyped."))
    told.append((desk.reverse(told[0][0]), "is reversed. Classes, series and positions return"))

    for action, phrase in told:
        (notice,) = published(desk, action)
        assert_says(notice, en=[phrase])
        check_files(notice)
    stages = set(Notice.objects.values_list("stage", flat=True))
    assert stages == {"final", "follow_up", "correction", "reversal"}


@pytest.mark.long
def test_a_close_out_waits_for_its_fair_values_and_then_lists_the_payments(desk):
    list_both(desk, "ABC", "euronext")
    action = desk.approve(desk.enter("ABC", {"kind": "merger", "cash": "52"}))
    values = {s.pk: {"": "52.30", "C": "7.25", "P": "0.10"}[s.right] for s in Series.objects.all()}
    desk.finish(desk.revise(action, fair_values=values))
    first, final = published(desk, action)
    assert_says(
        first, en=["Still to be determined: the fair values.", "$45.00 — To come — To come"]
    )
    assert_says(
        final,
        en=[
            "All positions are closed",
            "ABC: The fair values and the payments are now given.",
            "Positions are closed after the session of 15 January 2026",
            "$45.00 $7.25 $725.00 $0.10 $10.00",
            "$50.12 $52.30 $218.00",
        ],
        fr=["Paiements de liquidation", "45,00 $ 7,25 $ 725,00 $"],
    )
    check_files(final)
    (reversal,) = published(desk, desk.reverse(action))
    assert_says(reversal, en=["positions are open again", "Payments returned", "-$725.00"])


@pytest.mark.long
def test_a_rounded_option_lot_is_equalised_and_a_future_keeps_its_decimals(desk):
    list_both(desk, "ABC", "eurex")
    action = desk.run("ABC", {"kind": "cash_distribution", "amount": "3", "cum_price": "50"})
    # R = 0.94, so the lot of 106 is 0.36 old shares short: 0.72 at a premium of 2.00.
    assert_says(
        published(desk, action)[0],
        en=["ABC → ABC v1", "$45.00 $2.00 $0.72", "Lot size 100 106.383", "$50.1200 $47.1128"],
    )


def test_an_all_cash_merger_brings_expiry_forward(desk):
    desk.list_class("ABC", rulebook="occ")
    action = desk.run("ABC", {"kind": "merger", "cash": "15"}, new_expiry="2026-02-20")
    phrases = ["$1,500.00 in cash", "every later expiry is brought forward to 20 February 2026"]
    assert_says(published(desk, action)[0], en=phrases)


def test_a_class_that_is_not_adjusted_is_told_why(desk):
    desk.list_class("ABC", rulebook="occ")
    action = desk.run("ABC", {"kind": "cash_distribution", "amount": "0.10"})
    phrases = ["No contract is adjusted.", "The amount is below $0.125 a share."]
    assert_says(published(desk, action)[0], en=phrases)


@pytest.mark.long
def test_cash_in_another_currency_waits_for_its_rate_and_then_shows_it(desk):
    desk.list_class("ABC")
    event = {"kind": "cash_distribution", "amount": "2", "currency": "USD"}
    action = desk.approve(desk.enter("ABC", event))
    desk.finish(desk.revise(action, event=event | {"fx_rate": "1.35"}))
    first, final = published(desk, action)
    assert_says(first, en=["US$2.00 a share", "Still to be determined: the exchange rate."])
    assert_says(final, en=["1 USD = 1.35 CAD", "$10.00 $7.30"])


def test_overrides_are_marked_and_their_reasons_stay_with_staff(desk):
    desk.list_class("ABC", ["10", "10.01", "20"])
    overrides = [
        {"what": "merge", "class": "ABC", "reason": "Secret one"},
        {"what": "strike", "class": "ABC", "strike": "20", "value": "2.05", "reason": "Secret two"},
    ]
    action = desk.run("ABC", {"kind": "split", "new": "10", "old": "1"}, overrides=overrides)
    (notice,) = published(desk, action)
    assert_says(
        notice, en=["1 contract 10 contracts", "$10.01 † $1.00", "$20.00 * $2.05", "are merged."]
    )
    assert "Secret" not in pdf_text(notice)
    assert not any(b"Secret" in bytes(file.content) for file in notice.files.all())


def check_against_the_book(notice, strikes_before):
    """The JSON and the CSV hold the book's figures, and the prose prints them."""
    said = etree.HTML(file_of(notice, "html").decode()).xpath("//td/text()")
    rows = csv_of(notice)
    for one in (c for c in json_of(notice)["classes"] if c["method"] != "none"):
        after = one["after"]
        listed = ContractClass.objects.get(
            symbol=after["symbol"], version=after["version"], active=True
        )
        assert (F(after["multiplier"]), after["deliverable"]) == (
            listed.multiplier,
            listed.deliverable,
        )
        assert number(F(listed.multiplier)) in said
        label = (listed.symbol, str(listed.version))
        own = [r for r in rows if (r["new_class"], r["new_version"]) == label]
        series = listed.series.filter(state="open")
        if listed.product == "future":
            booked = {(s.expiry.isoformat(), F(s.price)) for s in series}
            assert {(r["expiry"], F(r["new"])) for r in one["futures"]} == booked
            assert {(r["expiry"], F(r["reference_price"])) for r in own if r["expiry"]} == booked
            assert all(money(r["new"], "CAD") in said for r in one["futures"])
        else:
            booked = {(strikes_before[s.pk], F(s.strike)) for s in series}
            assert {(F(r["old"]), F(r["new"])) for r in one["strikes"]} == booked
            strikes = (r for r in own if r["record"] == "strike")
            assert {(F(r["old_strike"]), F(r["new_strike"])) for r in strikes} == booked
            assert all(money(new, "CAD") in said for old, new in booked if old != new)
        cash = F(listed.deliverable["cash"])
        assert not cash or f"{money(cash, 'CAD')} in cash" in " ".join(said)
        for share, count in listed.deliverable["shares"].items():
            is_right = Security.objects.get(symbol=share).is_right
            held = f"{share} rights?" if is_right else f"shares? of {share}"
            assert re.search(f"{number(count)} {held}", " ".join(said))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_each_figure_in_a_notice_equals_the_books(desk, seed, monkeypatch):
    monkeypatch.setattr(pdf, "pdf_bytes", lambda *_, **__: b"the same content as the page")
    dice, rulebook, prices = random.Random(seed), RULEBOOKS[seed % 5], {"ABC": F(500)}
    desk.list_class("ABC", ["400", "612.50"], rulebook=rulebook)
    desk.list_class("FUT", ["503.1234"], share="ABC", rulebook=rulebook, product="future")

    def strikes():
        return {s.pk: F(s.strike) for s in Series.objects.all()}

    for fresh in ("NW", "NX", "NY"):
        holdings = Holding.objects.filter(
            security__is_right=False, contract_class__series__isnull=False
        )
        if not (shares := sorted({holding.security.symbol for holding in holdings})):
            break
        share, before = dice.choice(shares), strikes()
        event, prices, _ = random_event(dice, share, prices, fresh)
        check_against_the_book(published(desk, desk.run(share, event))[-1], before)
        for fixing in fix_fractions(desk, lambda name, known=prices: text(known[name])):
            check_against_the_book(published(desk, fixing)[-1], strikes())
    assert Notice.objects.exists()
    assert not issuing.due(desk.now).exists()


@pytest.mark.long
def test_files_list_every_series_left_out_though_the_pdf_stops_and_says_so(desk, client):
    listed = desk.list_class("ABC")
    for strike in range(100, 601):
        desk.add_series(listed, strike, contracts=0)
    action = desk.run("ABC", {"kind": "split", "new": "1", "old": "4"})
    (notice,) = published(desk, action)
    assert_says(notice, en=["the first 500 of 501 series. The notice’s CSV, XLSX and JSON files"])
    assert "$600.00" not in pdf_text(notice).partition("Series not carried over")[2]
    assert len(json_of(notice)["classes"][0]["left_out"]) == 501
    assert sum("left_out" in row.values() for row in csv_of(notice)) == 501
    client.force_login(desk.operator)
    download = client.get(reverse("actions:series", args=[action.pk, "csv"]))
    assert download.text.count("Left out: no open interest") == 501


@pytest.mark.long
@pytest.mark.parametrize(
    ("amount", "working", "to_long"),
    [
        ("2", "(100 − 104 × 0.96) = settlement price × 0.16, paid by shorts to longs", "0.32"),
        ("4", "(109 × 0.92 − 100) = settlement price × 0.28, paid by longs to shorts", "-0.56"),
    ],
)
def test_the_working_of_an_equalisation_names_the_same_payer_as_its_table(
    desk, amount, working, to_long
):
    desk.list_class("ABC", rulebook="euronext")
    action = desk.run("ABC", {"kind": "cash_distribution", "amount": amount, "cum_price": "50"})
    (notice,) = published(desk, action)
    assert_says(notice, en=[working, f"$10.00 $2.00 {money(to_long, 'CAD')}"])
    assert "rounded to 8 decimals" not in pdf_text(notice)


@pytest.mark.long
def test_rights_in_a_deliverable_are_not_called_shares(desk):
    desk.list_class("ABC")
    (notice,) = published(desk, desk.run("ABC", {"kind": "rights", "security": "RGT", **RIGHTS}))
    assert_says(
        notice,
        en=["100 shares of ABC + 100 RGT rights"],
        fr=["100 actions de ABC + 100 droits RGT"],
    )
