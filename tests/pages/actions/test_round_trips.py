"""Terms come back from the form as they went in, whoever wrote them."""

import re

import pytest

from adjustments.book.models import Security
from adjustments.pages.actions.describing import input_at
from adjustments.workflow import drafting
from adjustments.workflow.particulars import SHORT_WORDING
from adjustments.workflow.terms import flattened
from exdate.demo import events
from tests.desk_support import EFFECTIVE
from tests.pages.actions.pages import Person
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
        "ordinary": "0.10",
        "fee": "0.09",
        "fee_per_share": "0.02",
        "fractions_rounded_up": True,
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
    "settlement_allocation": [
        {"class": "ABC", "part": "New.b", "percent": "95"},
        {"class": "ABC", "part": "cash", "percent": "5", "late": True},
    ],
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
    "announcement_date": "2026-01-02",
    "record_date": "2026-01-15",
    "completion_date": "2026-01-14",
    "delisting_date": "2026-01-15",
    "rights_last_trading_day": "2026-01-30",
    "cash_in_lieu_date": "2026-01-15",
    "position_limit_until": "2026-09-18",
    "no_standard_class": True,
    "units": True,
    "show_chart": True,
    "audiences": ["Technology", "Tax", "Trading"],
    "reference": "Circular 12",
    "reason": "First line.\n\nThird line.",
    "wording": {
        language: {
            key: f"{key} {language}"
            for key in ("background", "cash_in_lieu_basis", "rule", *SHORT_WORDING)
        }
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
    "placed before": (
        "ABC",
        {"event": {"kind": "rename", "into": "Y"}, "comes_before": "CA-00001"},
    ),
    "placed after, at one venue": (
        "ABC",
        {"event": {"kind": "rename", "into": "Z"}, "comes_after": "CA-00001", "venues": ["CDCC"]},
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


@pytest.mark.long
@pytest.mark.parametrize("language", ["en", "fr"])
def test_opening_and_saving_a_draft_changes_none_of_its_terms(demo_desk, language):
    demo_desk.list_class("ABC")
    demo_desk.list_class("ONE", deliverable={"in_lieu": {"ONE": "0.5", "TWO": "0.5"}})
    operator = Person(demo_desk.operator, language)
    first = None
    for name, (symbol, terms) in SAMPLES.items():
        # PostgreSQL does not number each test's actions from 1.
        placed = {key: first.reference for key in ("comes_before", "comes_after") if key in terms}
        action = draft_of(demo_desk, symbol, terms | placed)
        first = first or action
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
    # Only an amendment takes this one, and it needs an applied action: test_timing.py enters one.
    samples = [*(terms for _, terms in SAMPLES.values()), {"did_not_happen": True}]
    assert set(keys) == {key for terms in samples for key in terms}
    paths = {path for terms in samples for path, _ in flattened(terms)}
    assert {path for path in paths if input_at(path).label == path} == set()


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
