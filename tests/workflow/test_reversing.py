"""An action can be reversed for as long as no position has changed."""

from datetime import timedelta

import pytest

from adjustments.book.models import Series
from adjustments.workflow import applying, drafting, signing
from common.refusals import Refused
from exdate.assurance import journal
from tests.engine.documents import cash, split
from tests.imports.nights import FRI, MON, THU, Nights, book, pair, price, prices


@pytest.fixture
def nights(desk):
    return Nights(desk)


@pytest.fixture
def applied(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4"))
    return nights.desk.run("ABC", split(2, 1))


def ask(desk, action):
    return drafting.reverse(actor=desk.operator, action=action, reason="Wrong.", now=desk.now)


@pytest.mark.long
def test_prices_and_a_file_with_no_change_are_no_obstacle(nights, applied):
    nights.positions(FRI, pair("ABC", 25, 20))
    nights.prices(FRI, price("ABC", 25, "2.10"), price("ABC", 30, "1"))
    reversal = nights.desk.reverse(applied)
    assert (book(), prices()) == ({("ABC", "50"): 10}, {("ABC", "50"): "4.00"})
    assert Series.objects.get(state="open").price_date == THU
    assert not list(journal.posting_faults(type(reversal).objects.all()))


@pytest.mark.parametrize("rows", [pair("ABC", 25, 21), pair("ABC", 25, 20) + pair("ABC", 30, 1)])
def test_a_changed_position_is_one_and_the_way_out_is_named(nights, applied, rows):
    nights.positions(FRI, rows)
    with pytest.raises(Refused, match=r"change of positions in ABC.*amend it"):
        ask(nights.desk, applied)


def test_a_position_in_the_class_that_it_listed_is_one_too(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", split(1, 4))
    nights.positions(FRI, pair("ABC1", 50, 10), pair("ABC", 200, 1))
    with pytest.raises(Refused, match="change of positions in ABC "):
        ask(nights.desk, action)


@pytest.mark.long
def test_a_reversal_holds_up_the_next_action_only_while_it_can_go_ahead(nights, applied):
    desk = nights.desk
    reversal = ask(desk, applied)
    following = nights.sign("ABC", cash("1"), effective_date=MON)
    nights.positions(FRI, pair("ABC", 25, 20))
    assert (desk.apply(following), len(following.waiting)) == (applying.WAITING, 1)
    nights.positions(FRI, pair("ABC", 25, 22))
    assert (book(), reversal.status) == ({("ABC", "24"): 22}, "awaiting")


@pytest.mark.long
def test_a_returned_reversal_holds_nothing_up(nights, applied):
    desk = nights.desk
    reversal = ask(desk, applied)
    signing.return_revision(actor=desk.approver, action=reversal, reason="No.", now=desk.now)
    nights.sign("ABC", cash("1"), effective_date=MON)
    desk.now += timedelta(days=1)
    nights.positions(FRI, pair("ABC", 25, 20))
    assert book() == {("ABC", "24"): 20}
