"""Bad input, stale forms, the live preview, and terms that come back as they went in."""

import csv
import io
import re

import pytest

from adjustments.actions.describing import input_at
from adjustments.book.models import Security
from adjustments.workflow import drafting
from adjustments.workflow.models import Action
from adjustments.workflow.terms import flattened
from exdate.demo import events
from tests.actions.pages import Person
from tests.desk_support import EFFECTIVE
from tests.support.environment import ROOT

SPLIT = {"event.new": "3", "event.old": "2", "effective_date": "2026-01-16"}
EVERY_TERM = {
    "event": {
        "kind": "split",
        "new": "4/3",
        "old": "1.000",
        "into": "New.b",
        "cash": "1.250",
        "cum_price": "1234.5",
        "prices": {"New.b": "20"},
        "currency": "USD",
        "fx_rate": "1.35",
    },
    "effective_date": "2026-01-16",
    "book": "as_it_stands",
    "fx_rates": {"EUR": "0.9", "GBp": "75"},
    "securities": {
        "ABC": {"isin": "GB0001500809", "cusip": "440447118"},
        "New.b": {"name": "<New> & Co", "name_fr": "Société", "currency": "CAD"},
    },
    "position_limit": "250000",
    "new_series_position_limit": "75000",
    "reference_price": "25",
    "prices_after": {"New.b": "17.50"},
    "example_strikes": {"ABC": "20"},
    "example_contracts": ["1400", "600", "600"],
    "round_cash_up": True,
    "new_expiry": "2026-02-20",
    "rights_lapse_on": "2026-02-02",
    "fair_values": {"1": "0", "999999": "2.5"},
    "overrides": [
        {"what": "method", "value": "package", "reason": "One.\nTwo."},
        {"what": "symbol", "class": "ABC", "value": "ABC7", "reason": "b"},
        {"what": "standard_symbol", "class": "ABC", "value": "ABX", "reason": "c"},
        {"what": "setting", "setting": "closing_only", "value": False, "reason": "d"},
        {"what": "setting", "setting": "rounding", "value": "half_even", "reason": "e"},
        {"what": "setting", "setting": "ratio_decimals", "value": "1", "reason": "f"},
        {"what": "merge", "class": "ABC", "reason": "g"},
        {"what": "strike", "class": "ABC", "strike": "10", "value": "10.01", "reason": "h"},
    ],
    "reference": "Circular 12",
    "reason": "First line.\n\nThird line.",
    "wording": {
        language: {key: f"{key} {language}" for key in ("background", "cash_in_lieu_basis", "rule")}
        for language in ("en", "fr")
    },
}
RESTATED = {
    "multiplier": "50",
    "contract_factor": "2",
    "price_factor": "1/3",
    "price_shift": "-0.5",
    "deliverable": {
        "shares": {"ABC": "10", "B.X": "3"},
        "cash": "9.00",
        "in_lieu": {"B.X": "0.5"},
        "cash_settled": {"ABC": "0.001"},
        "priced": [{"security": s, "fraction": "0.5", "price": "9"} for s in ("ABC", "B.X")],
        "round_up": True,
    },
}
RIGHTS = {"new": "1", "held": "4", "subscription_price": "0", "dividend_disadvantage": "0.1"}
SAMPLES = {
    "every term": ("ABC", EVERY_TERM),
    "defaults spelt out": (
        "ABC",
        {"event": {"kind": "rename", "into": "X"}, "book": "fresh", "round_cash_up": False},
    ),
    "correction": (
        "ABC",
        {"event": {"kind": "correction", "classes": {"ABC": RESTATED}}, "reason": "Wrong."},
    ),
    "rights": (
        "ABC",
        {"event": {"kind": "rights", **RIGHTS, "security": "R", "rights_per_share": "1"}},
    ),
    "spin-off": (
        "ABC",
        {"event": {"kind": "spin_off", "securities": {"Z": "1", "A": "2"}, "new": "1", "old": "2"}},
    ),
    "dividend": ("ABC", {"event": {"kind": "cash_distribution", "amount": "1", "ordinary": "0"}}),
    "bonus": (
        "ABC",
        {"event": {"kind": "stock_dividend", "new": "1", "held": "9", "cum_price": "5"}},
    ),
    "in lieu": (
        "ONE",
        {"event": {"kind": "cash_in_lieu", "prices": {"ONE": "0"}, "keep_waiting": ["TWO"]}},
    ),
    "HOU": ("HOU", events.hou(EFFECTIVE)),
    "PRE": ("PRE", events.pre(None)),
    "Tullow": ("TLW", events.tullow(EFFECTIVE)),
    "WTN": ("WTN", events.wtn(EFFECTIVE)),
    "TZQ": ("TZH", events.tzq(EFFECTIVE)),
}


def draft_of(desk, symbol, terms, **options):
    security = Security.objects.get(symbol=symbol)
    return drafting.enter(actor=None, security=security, terms=terms, now=desk.now, **options)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_opening_and_saving_a_draft_changes_none_of_its_terms(demo_desk, language):
    demo_desk.list_class("ABC")
    demo_desk.list_class("ONE", deliverable={"in_lieu": {"ONE": "0.5", "TWO": "0.5"}})
    operator = Person(demo_desk.operator, language)
    for name, (symbol, terms) in SAMPLES.items():
        action = draft_of(demo_desk, symbol, terms)
        before = action.draft.terms
        form = operator.open("edit", action)
        assert form.texts("//form[@id='terms']//*[@class='callout warn']") == [], name
        assert form.press("save").errors == {}, name
        saved = action.latest_revision
        assert (saved.edit, saved.terms) == (2, before), name
        assert operator.open("revisions", action).status == 200


def test_the_samples_hold_every_documented_term_and_each_has_a_label():
    table = (ROOT / "docs" / "terms.md").read_text().partition("## Reports")[0]
    keys = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    assert set(keys) == set(EVERY_TERM)
    paths = {path for _, terms in SAMPLES.values() for path, _ in flattened(terms)}
    assert {path for path in paths if input_at(path).label == path} == {"event.kind"}


def test_an_unfinished_draft_opens_with_what_it_has_and_names_what_it_cannot_keep(desk, operator):
    desk.list_class("ABC")
    terms = {"event": {"kind": "split", "new": "2", "colour": "red"}, "overrides": "none"}
    action = draft_of(desk, "ABC", terms | {"effective_date": "soon"}, unfinished=True)
    assert "For old shares: This is required." in operator.open("detail", action).text
    form = operator.open("edit", action)
    assert form.value("event.new") == "2"
    dropped = form.texts("//form[@id='terms']//*[@class='callout warn']//li")
    assert dropped == ["event.colour red", "overrides none"]
    form.press("save", SPLIT)
    assert action.latest_revision.terms["event"] == {"kind": "split", "new": "3", "old": "2"}


@pytest.mark.parametrize(
    ("values", "field", "message"),
    [
        ({"event.new": "0"}, "event.new", "greater than zero"),
        ({"event.old": ""}, "event.old", "required"),
        ({"event.old": "1,000"}, "event.old", "two ways"),
        ({"event.old": "1/0"}, "event.old", "Enter a number"),
        ({"event.old": "1e999999999"}, "event.old", "at most 40 digits"),
        ({"effective_date": "2026-01-17"}, "effective_date", "shut on 17 January 2026"),
        ({"effective_date": ""}, "effective_date", "tick that it is to be determined"),
        ({"undated": "on"}, "undated", "Clear the date"),
        ({"securities-0-cusip": "440447119"}, "securities-0-cusip", "check digit"),
        ({"securities-0-key": "X.Y", "securities-0-name": "x"}, "securities-0-key", "not involve"),
        ({"position_limit": "1.5"}, "position_limit", "whole number"),
        ({"event.into": "A B"}, "event.into", "Enter a symbol"),
        ({"prices_after-0-key": "ABC"}, "prices_after-0-value", "required"),
        ({"example_contracts-0-value": "0"}, "example_contracts-0-value", "whole number"),
        ({"fx_rates-0-key": "E1", "fx_rates-0-value": "2"}, "fx_rates-0-value", "three-letter"),
        (
            {"overrides-0-what": "merge", "overrides-0-class": "ABC"},
            "overrides-0-reason",
            "needs a reason",
        ),
        (
            {
                "overrides-0-what": "method",
                "overrides-0-method": "contracts",
                "overrides-0-reason": "Why not?",
            },
            "overrides-0-what",
            "does not fit ABC",
        ),
    ],
)
def test_bad_terms_get_a_message_at_their_field_and_are_kept(
    desk, operator, values, field, message
):
    desk.list_class("ABC")
    page = operator.open("new", security="ABC", kind="split").press("save", SPLIT | values)
    assert list(page.errors) == [field]
    assert message in page.errors[field]
    assert {name: (page.value(name) or "").strip() for name in values} == values
    assert page.tree.xpath("//details[not(@open)]//*[@class='field-error']") == []
    assert not Action.objects.exists()


def test_a_security_named_twice_is_refused_rather_than_overwritten(desk, operator):
    desk.list_class("ABC")
    rows = {f"event.securities-{n}-{c}": v for n in "01" for c, v in (("key", "X"), ("value", "1"))}
    page = operator.preview("ABC", "merger", rows)
    assert page.errors == {"event.securities-1-value": "An earlier row has this already."}


def test_a_stale_form_is_refused_and_keeps_its_input_for_a_second_try(desk, split, operator):
    form = operator.open("edit", split)
    desk.revise(split, position_limit="500")
    refused = form.press("save", {"event.new": "5"})
    assert "Somebody changed these terms" in refused.text
    assert "Position limit, adjusted classes was 500 now —" in refused.text
    assert split.latest_revision.terms["event"]["new"] == "2"
    refused.press("save")
    assert split.latest_revision.terms["event"]["new"] == "5"


def test_a_preview_does_not_make_a_stale_form_fresh(desk, split, operator):
    form = operator.open("edit", split)
    desk.revise(split, position_limit="500")
    assert "Somebody changed" in form.fill({"event.new": "5"}).press("save").text


def test_a_form_overtaken_by_a_submission_keeps_its_input(desk, split, operator):
    form = operator.open("edit", split)
    desk.submit(split)
    refused = form.press("save", {"event.new": "5"})
    assert "Withdraw it first." in refused.text
    assert refused.value("event.new") == "5"


def test_the_live_preview_is_a_fragment_that_saves_nothing(desk, operator):
    desk.list_class("ABC")
    form, htmx = operator.open("new", security="ABC", kind="split"), {"HX-Request": "true"}
    waiting = form.press("preview", {"event.new": "3"}, headers=htmx)
    assert "Still needed: For old shares" in waiting.text
    assert (
        "greater than zero" in form.press("preview", SPLIT | {"event.new": "0"}, headers=htmx).text
    )
    live = form.press("preview", SPLIT, headers=htmx)
    assert "13.33" in live.marked
    assert live.texts("//tr[th='Total']/td") == ["2", "40", "40"]
    assert not live.tree.xpath("//form")
    assert not Action.objects.exists()


def test_a_long_strike_table_is_cut_on_the_page_and_whole_in_the_download(desk, operator):
    desk.list_class("ABC", [*map(str, range(1, 60)), "99.99", "100"])
    preview = operator.preview("ABC", "split", {"event.new": "3", "event.old": "1"})
    assert "Showing 42 of 61." in preview.text
    assert preview.texts("//li[@class='marked']")[1] == "100.00 → 33.33 Collides"
    unsaved = preview.press("csv").response.content
    rows = list(csv.DictReader(io.StringIO(unsaved.decode("utf-8-sig"))))
    assert len(rows) == 61
    assert [rows[-1][key] for key in ("Old strike", "New strike", "Note")] == [
        "100.00",
        "33.33",
        "Collides",
    ]
    saved = preview.press("save")
    assert saved.follow("CSV").response.content == unsaved
    assert saved.follow("XLSX").response.content.startswith(b"PK")


def test_a_security_is_found_by_a_class_or_an_identifier_and_a_wrong_one_is_named(
    demo_desk, operator
):
    chooser = operator.open("new", security="hou1")
    assert chooser.errors == {}
    assert "HOU · Split" in chooser.press("Continue to the terms", {"kind": "split"}).text
    assert "TLW · Rights" in operator.open("new", security="GB0001500809", kind="rights").text
    unknown = operator.open("new", security="NOPE", kind="split")
    assert unknown.errors == {"security": "The book has no such security or class."}
    assert (
        "Only an applied action"
        in operator.open("new", security="HOU", kind="split", parent=9).text
    )
