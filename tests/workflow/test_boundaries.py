"""What happens exactly on an action's day, and at its last close."""

from datetime import UTC, date, datetime, time

import pytest
from django.core.exceptions import PermissionDenied

from adjustments.book.models import ContractClass, Series, Venue
from adjustments.workflow import applying, drafting
from tests.desk_support import EFFECTIVE, LAST_CUM
from tests.engine.documents import cash, split


def test_a_series_that_expires_on_the_ex_date_is_adjusted_and_an_earlier_one_is_not(desk):
    listed = desk.list_class("ABC", [])
    for expiry in (LAST_CUM, EFFECTIVE):
        desk.add_series(listed, "50", expiry=expiry)
    desk.run("ABC", split(2, 1))
    assert {s.expiry: (s.strike, s.state) for s in Series.objects.all()} == {
        LAST_CUM: (50, "expired"),
        EFFECTIVE: (25, "open"),
    }


def test_the_relisted_class_is_dated_as_the_adjusted_one_is(desk):
    desk.list_class("ABC")
    desk.run("ABC", split(1, 4))
    dated = dict(ContractClass.objects.values_list("symbol", "adjusted_on"))
    assert dated == {"ABC": EFFECTIVE, "ABC1": EFFECTIVE}


def test_an_action_falls_due_at_the_last_venues_close(desk):
    desk.list_class("ABC"), desk.list_class("ABCU", share="ABC", rulebook="occ")
    Venue.objects.filter(code="OCC").update(closes_at=time(17))
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    desk.now = datetime(2026, 1, 15, 21, 59, tzinfo=UTC)
    assert (desk.apply(action), action.due_at.hour) == (applying.WAITING, 22)
    desk.now = action.due_at
    assert desk.apply(action) == applying.APPLIED


def test_prices_of_the_ex_date_are_not_cum_prices(desk):
    desk.list_class("ABC", rulebook="euronext", product="future")
    action = desk.approve(desk.enter("ABC", cash("1", cum_price="10")))
    Series.objects.update(price_date=EFFECTIVE)
    assert desk.apply(action) == applying.WAITING
    assert [reason["code"] for reason in action.waiting] == ["prices"]


def test_only_an_operator_cancels(desk):
    desk.list_class("ABC")
    action = desk.enter("ABC", split(2, 1))
    with pytest.raises(PermissionDenied):
        drafting.cancel(actor=desk.approver, action=action, reason="No.", now=desk.now)
    action.refresh_from_db()
    assert action.status == "draft"


def test_a_class_that_returns_to_its_root_is_open_to_new_trades(desk):
    held = {"shares": {"ABC": "100", "ABC.RT": "100"}}
    listed = desk.list_class("ABC1", share="ABC", deliverable=held, closing_only=True)
    desk.run("ABC", {"kind": "rights_expiry", "security": "ABC.RT"})
    listed.refresh_from_db()
    assert (listed.symbol, listed.closing_only) == ("ABC", False)


def test_futures_that_merge_take_one_price_and_an_expired_one_keeps_its_own(desk):
    listed = desk.list_class("ABC", ["50", "51"], rulebook="occ", product="future")
    expired = desk.add_series(listed, "0", "", price="49", expiry=LAST_CUM)
    desk.run("ABC", {"kind": "merger", "cash": "55"}, new_expiry=date(2026, 2, 20))
    expired.refresh_from_db()
    assert (expired.price, Series.objects.get(state="open").price) == (49, 50)
