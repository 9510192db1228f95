"""A class whose fraction waits for its price takes a later event once that is fixed."""

from datetime import timedelta

import pytest

from adjustments.book.models import ContractClass
from adjustments.workflow import applying, order
from adjustments.workflow.models import Action
from adjustments.workflow.reports import classes_in
from tests.assurance.history import faults
from tests.engine.documents import split
from tests.imports.nights import MON

PRICE = {"kind": "cash_in_lieu", "prices": {"BBB": "40"}}


@pytest.fixture
def merger(desk):
    desk.list_class("AAA", rulebook="occ")
    desk.list_class("BBB", ["50"], rulebook="occ")
    return desk.run("AAA", {"kind": "merger", "securities": {"BBB": "0.335"}})


def basket():
    held = ContractClass.objects.get(symbol="BBB1").deliverable
    return held["shares"]["BBB"], held["cash"]


def fix_the_fraction(desk, merger):
    desk.now += timedelta(days=1)
    fixing = desk.enter("AAA", PRICE, parent=merger, effective_date=MON, book="as_it_stands")
    return desk.finish(fixing)


def test_only_that_class_waits_and_it_needs_no_second_sign_off(desk, merger):
    action = desk.run("BBB", split(2, 1))
    deferred = {c["before"]["label"]: c.get("deferred") for c in classes_in(desk.report(action))}
    assert (deferred, basket()) == ({"BBB": None, "BBB1": True}, ("33", "0.00"))
    fix_the_fraction(desk, merger)
    rest = action.children.get()
    assert (desk.apply(rest), basket()) == (applying.APPLIED, ("66", "20.00"))
    assert {s.strike for s in ContractClass.objects.get(symbol="BBB").series.all()} == {25}
    assert (rest.notices.count(), faults()) == (1, [])


@pytest.mark.long
def test_several_events_are_taken_in_their_order(desk, merger):
    desk.run("BBB", split(2, 1))
    desk.run("BBB", {"kind": "cash_distribution", "amount": "1"})
    fix_the_fraction(desk, merger)
    first, second = Action.objects.filter(status="approved").order_by("pk")
    assert [desk.apply(a) for a in (second, first, second)] == ["waiting", "applied", "applied"]
    assert basket() == ("66", "86.00")


@pytest.mark.long
def test_an_event_that_was_reversed_is_not_taken(desk, merger):
    action = desk.run("BBB", split(2, 1))
    desk.reverse(action)
    fix_the_fraction(desk, merger)
    assert (action.children.filter(kind="split").count(), basket()) == (0, ("33", "20.00"))


@pytest.mark.long
def test_its_page_says_whose_sign_off_covers_it(desk, merger, client):
    action = desk.run("BBB", split(2, 1))
    fix_the_fraction(desk, merger)
    rest = action.children.get()
    client.force_login(desk.operator)
    page = client.get(f"/actions/{rest.pk}/").content.decode()
    assert f"that of {action.reference}, by approver, covers it" in page
    assert f"Covered by the sign-off of {action.reference}" in page
    assert rest.sign_off.report["warnings"] == []


@pytest.mark.long
def test_the_rest_comes_before_an_action_of_its_day_that_was_entered_earlier(desk, merger):
    action = desk.run("BBB", split(2, 1))
    other = desk.enter("BBB", {"kind": "cash_distribution", "amount": "1"}, effective_date=MON)
    fix_the_fraction(desk, merger)
    rest = action.children.get()
    assert (rest.effective_date, order.in_order([other, rest])) == (MON, [rest, other])
