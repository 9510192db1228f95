"""Order, late events, closures and amendments, as staff and members meet them."""

import json

import pytest
from django.urls import reverse

from adjustments.book.models import ContractClass, Series
from tests.desk_support import EFFECTIVE, make_user
from tests.engine.documents import cash
from tests.engine.documents import split as split_of
from tests.imports.nights import FRI, THU, Nights, book, pair
from tests.notices.reading import assert_says, file_of, published
from tests.pages.actions.pages import Page, Person

MONDAY = "2026-01-19"


@pytest.mark.long
def test_both_pages_show_the_order_and_the_later_notice_says_what_it_builds_on(desk, operator):
    desk.list_class("ABC", ["50"])
    first = desk.submit(desk.enter("ABC", split_of(2, 1)))
    second = desk.approve(desk.enter("ABC", cash("2")))
    assert f"This action {second.reference} · ABC" in operator.open("detail", first).text
    assert "The figures below start from its result" in operator.open("detail", second).text
    assert_says(published(desk, second)[0], en=["comes on top of another", "$25.00", "$23.00"])


def test_the_form_states_an_order_and_venues(desk, operator):
    desk.list_class("ABC"), desk.list_class("ABCU", share="ABC", rulebook="occ")
    first = desk.submit(desk.enter("ABC", split_of(2, 1)))
    second = desk.enter("ABC", cash("2"))
    values = {"comes_before": first.reference, "venues-0-value": "occ"}
    operator.open("edit", second).press("Save the draft", values)
    report = desk.report(second)
    assert [other["id"] for other in report["order"]["before"]] == [first.pk]
    assert [part["venue"]["code"] for part in report["parts"]] == ["OCC"]


def test_a_late_event_is_asked_about_and_its_notice_gives_the_true_day(desk, operator):
    desk.list_class("ABC", ["50"], positions_as_of=EFFECTIVE)
    action = desk.enter("ABC", split_of(2, 1))
    page = operator.open("detail", action)
    assert ("ABC does not look adjusted" in page.text, page.offers("Submit for sign-off")) == (
        True,
        False,
    )
    assert page.press("Not adjusted yet").offers("Submit for sign-off")
    says = ["contracts were not adjusted then", "19 January 2026, at the opening"]
    assert_says(published(desk, desk.approve(action))[0], en=says)
    desk.apply(action)
    applied = operator.open("detail", action).text
    assert ("This was the evidence before" in applied, "look adjusted?" in applied) == (True, False)


def test_the_notice_of_a_book_that_came_in_adjusted_gives_the_new_lot(desk):
    desk.list_class("ABC", ["40"], rulebook="euronext", positions_as_of=EFFECTIVE)
    action = desk.run("ABC", cash("10", cum_price="50"), book="already_adjusted")
    assert_says(published(desk, action)[0], en=["records the terms of their classes", "125"])


def test_a_closure_names_what_it_sent_back_and_what_is_already_applied(desk):
    venue = desk.list_class("ABC").venue
    desk.list_class("XYZ")
    applied = desk.run("ABC", split_of(2, 1))
    waiting = desk.approve(desk.enter("XYZ", split_of(2, 1), effective_date=MONDAY))
    client = Person(make_user("admin", "administrator")).client
    url, closure = reverse("setup:closures", args=[venue.pk]), {"day": FRI, "reason": "Storm"}
    text = Page(client, client.post(url, closure, follow=True)).text
    assert f"sent back for a new sign-off: {waiting}" in text
    assert f"already applied for that day: {applied}" in text


@pytest.mark.long
def test_an_amendment_goes_from_the_refused_reversal_to_its_notice(desk, operator):
    nights = Nights(desk)
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    action = desk.run("ABC", split_of(2, 1))
    nights.positions(FRI, pair("ABC", 25, 21))
    form = operator.open("reverse", action).follow("Amend the terms")
    assert (form.value("event.new"), form.value("event.old")) == ("2", "1")
    right = {"event.new": "3", "reason": "It was 3 for 1.", "effective_date": MONDAY}
    page = form.press("Save the draft", right)
    assert "31.5 / 0" in page.text
    assert not page.offers("Submit for sign-off")
    nights.positions(FRI, pair("ABC", 25, 22))
    amendment = desk.finish(page.action)
    assert (book(), amendment.parent) == ({("ABC", "16.67"): 33}, action)
    notice = published(desk, amendment)[0]
    says = ["As applied", "As it should be", "receive 2 new shares", "receive 3 new shares"]
    says += ["from those held today", "contracts held today are multiplied by 3 ÷ 2"]
    assert_says(notice, en=says, fr=["Tel qu’appliqué"])
    data = json.loads(file_of(notice, "json"))
    assert (notice.stage, data["event"]) == ("correction", {"kind": "amendment"})
    assert (data["wrong_event"]["new"], data["right_event"]["new"]) == ("2", "3")
    chain = operator.client.get(reverse("desk:series", args=[Series.objects.get().pk]))
    assert "Each contract became 1.5 contracts" in chain.text


@pytest.mark.long
def test_an_event_that_did_not_happen_is_amended_from_its_form(desk, operator):
    desk.list_class("ABC", rulebook="occ")
    action = desk.run("ABC", {"kind": "merger", "cash": "55"})
    undone = {"did_not_happen": "on", "reason": "It failed.", "effective_date": EFFECTIVE}
    amendment = desk.finish(operator.open("amend", action).press("Save the draft", undone).action)
    assert ContractClass.objects.get().deliverable["shares"] == {"ABC": "100"}
    assert_says(published(desk, amendment)[0], en=["The event did not happen."])
