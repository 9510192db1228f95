"""Related actions have one stated order, and the later is worked out on top of the earlier."""

from datetime import date, timedelta

import pytest

from adjustments.book.models import ContractClass, Security, Series
from adjustments.wording import say
from adjustments.workflow import applying, drafting, order, playing, readiness, signing
from adjustments.workflow.reports import classes_in
from common.refusals import Refused
from tests.desk_support import EFFECTIVE, LAST_CUM, book_state
from tests.engine.documents import cash, split

MONDAY = date(2026, 1, 19)


def strikes():
    return sorted({s.strike for s in Series.objects.filter(state="open")})


def delivers(symbol):
    return ContractClass.objects.get(symbol=symbol, active=True).deliverable


def printed(action):
    (one,) = classes_in(action.sign_off.report)
    return [(row["old"], row["new"]) for row in one["strikes"]]


def waits(desk, action):
    assert desk.apply(action) == applying.WAITING
    return [say(reason["text"]) for reason in action.waiting]


def give_back(desk, action):
    signing.return_revision(actor=desk.approver, action=action, reason="Check it.", now=desk.now)


def split_and_dividend(desk):
    desk.list_class("ABC", ["50"])
    first = desk.submit(desk.enter("ABC", split(2, 1)))
    return first, desk.enter("ABC", cash("2"))


@pytest.mark.long
def test_the_later_is_signed_on_top_of_the_earlier_and_needs_no_update(desk):
    first, second = split_and_dividend(desk)
    desk.approve(second), desk.approve(first)
    assert printed(second) == [("25.00", "23.00")]
    assert [o["id"] for o in second.sign_off.report["order"]["after"]] == [first.pk]
    assert [o["id"] for o in first.sign_off.report["order"]["before"]] == [second.pk]
    assert first.reference in waits(desk, second)[0]
    assert [desk.apply(first), desk.apply(second), strikes()] == ["applied", "applied", [23]]
    assert second.notices.count() == 1


@pytest.mark.long
def test_staff_can_put_the_later_entry_first(desk):
    first, second = split_and_dividend(desk)
    desk.revise(second, comes_before=first.reference)
    desk.approve(second), desk.approve(first)
    assert (printed(second), printed(first)) == ([("50.00", "48.00")], [("48.00", "24.00")])
    assert waits(desk, first)
    assert [desk.apply(second), desk.apply(first), strikes()] == ["applied", "applied", [24]]


def test_placing_one_action_moves_no_other(desk):
    desk.list_class("ABC", ["50"])
    a, b = desk.enter("ABC", split(2, 1)), desk.enter("ABC", cash("2"))
    c = desk.enter("ABC", cash("3"), comes_before=a.pk)
    d = desk.enter("ABC", cash("4"), comes_after=c.pk)
    assert order.in_order([a, b, c, d]) == [c, d, a, b]


@pytest.mark.long
def test_an_order_that_cannot_hold_is_refused_with_its_cause(desk):
    first, second = split_and_dividend(desk)
    for wrong in ("CA-99999", "first", second.reference):
        with pytest.raises(Refused, match="Name another action"):
            desk.revise(second, comes_after=wrong)
    with pytest.raises(Refused, match="the dates decide"):
        desk.submit(desk.revise(second, comes_before=first.reference, effective_date=MONDAY))
    desk.submit(desk.revise(second, effective_date=EFFECTIVE))
    desk.approve(first)
    with pytest.raises(Refused, match="only one of them"):
        desk.submit(desk.revise(first, comes_before=second.reference))


@pytest.mark.long
def test_returning_the_earlier_does_not_let_the_later_overtake(desk):
    first, second = split_and_dividend(desk)
    desk.approve(second)
    give_back(desk, first)
    assert "was returned" in waits(desk, second)[0]
    desk.revise(first, reference="Mended")
    assert "was returned" in waits(desk, second)[0]
    desk.finish(first)
    assert (desk.apply(second), strikes()) == ("applied", [23])


def test_a_draft_holds_nothing_up(desk):
    desk.list_class("ABC", ["50"])
    desk.enter("ABC", split(2, 1))
    second = desk.run("ABC", cash("2"))
    assert (printed(second), strikes()) == ([("50.00", "48.00")], [48])


@pytest.mark.long
@pytest.mark.parametrize("sequence", [(0, 1), (1, 0)])
def test_a_merger_and_a_consolidation_give_one_result_whichever_close_comes_first(desk, sequence):
    stale = LAST_CUM - timedelta(days=1)
    listed = [desk.list_class(s, rulebook="occ", positions_as_of=stale) for s in ("AAA", "BBB")]
    merger = desk.approve(desk.enter("AAA", {"kind": "merger", "securities": {"BBB": "1"}}))
    new_isin = {"BBB": {"isin": "US0378331005"}}
    consolidation = desk.approve(desk.enter("BBB", split(1, 4), securities=new_isin))
    for index in sequence:
        ContractClass.objects.filter(pk=listed[index].pk).update(positions_as_of=LAST_CUM)
        for action in (consolidation, merger, consolidation):
            assert desk.apply(action) in ("waiting", "applied", "skipped")
    listed[0].refresh_from_db()
    assert (merger.status, consolidation.status) == ("applied", "applied")
    assert listed[0].deliverable["shares"] == {"BBB": "25"}
    assert Security.objects.get(symbol="BBB").isin == "US0378331005"


@pytest.mark.long
def test_one_sign_off_covers_a_class_that_the_earlier_will_list(desk):
    desk.list_class("ABC", ["50"])
    first = desk.approve(desk.enter("ABC", split(1, 4)))
    second = desk.approve(desk.enter("ABC", split(1, 5), effective_date=MONDAY))
    assert [c["before"]["label"] for c in classes_in(second.sign_off.report)] == ["ABC", "ABC1"]
    assert desk.apply(first) == applying.APPLIED
    desk.now += timedelta(days=1)
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "200")
    ContractClass.objects.filter(symbol="ABC1").update(positions_as_of=EFFECTIVE)
    assert [w.subject for w in readiness.waits_for(second, desk.now)] == ["ABC"]
    ContractClass.objects.update(positions_as_of=EFFECTIVE)
    assert desk.apply(second) == applying.APPLIED
    held = {c.symbol: c.deliverable["shares"]["ABC"] for c in ContractClass.objects.all()}
    assert held == {"ABC": "100", "ABC2": "20", "ABC3": "5"}


@pytest.mark.long
def test_a_ticker_can_change_hands_in_one_night(desk):
    desk.list_class("META", rulebook="occ"), desk.list_class("FB", rulebook="occ")
    fund = desk.approve(desk.enter("META", {"kind": "rename", "into": "METV"}))
    company = desk.approve(desk.enter("FB", {"kind": "rename", "into": "META"}))
    assert fund.reference in waits(desk, company)[0]
    assert [desk.apply(fund), desk.apply(company)] == ["applied", "applied"]
    assert ContractClass.objects.get(symbol="META").underlying.name == "FB Example Corp."


@pytest.mark.long
def test_a_later_cash_in_lieu_on_another_leg_holds_nothing_up(desk):
    desk.list_class("AAA", rulebook="occ")
    spin_off = desk.run("AAA", {"kind": "spin_off", "securities": {"NEW": "0.335"}})
    price = {"kind": "cash_in_lieu", "prices": {"NEW": "10"}}
    desk.approve(desk.enter("AAA", price, parent=spin_off, effective_date=date(2026, 1, 23)))
    desk.run("AAA", split(2, 1))
    assert delivers("AAA1")["shares"] == {"AAA": "200", "NEW": "33"}


def test_playing_gives_each_report_or_refusal_in_order_and_changes_nothing(desk):
    first, second = split_and_dividend(desk)
    broken = drafting.enter(
        actor=desk.operator,
        security=first.security,
        terms={"event": {"kind": "split"}},
        now=desk.now,
        unfinished=True,
    )
    before = book_state()
    played = playing.play([broken, second, first], desk.now)
    assert [p.action for p in played] == [first, second, broken]
    assert classes_in(played[1].report)[0]["strikes"][0]["new"] == "23.00"
    assert (played[2].refusal.field, book_state()) == ("event.new", before)
