"""Bad input, stale forms and the live preview."""

import csv
import io

import pytest

from adjustments.workflow.models import Action

SPLIT = {"event.new": "3", "event.old": "2", "effective_date": "2026-01-16"}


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
    desk.list_class("ABU", [], share="ABC", currency="USD")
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


@pytest.mark.long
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


@pytest.mark.long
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
