"""Who on the desk hears of what, and when."""

from datetime import UTC, date, datetime, timedelta
from unittest.mock import Mock

import pytest

from adjustments.book.models import ContractClass, Series
from adjustments.workflow import applying, drafting
from members.models import User
from notices.delivery import alerts, sending
from notices.delivery.models import Mail
from tests.desk_support import EFFECTIVE, make_user
from tests.engine.documents import cash, split

# The last close before the effective date, in Toronto.
CLOSE = datetime(2026, 1, 15, 21, tzinfo=UTC)
MINUTE = timedelta(minutes=1)


@pytest.fixture
def told(desk, mailoutbox):
    """Sweeps, and gives the subjects that went out, by login."""

    def sweep(now=None):
        mailoutbox.clear()
        alerts.queue_alerts(now or desk.now)
        sending.send_batch(now or desk.now)
        return sorted((m.to[0].split("@")[0], m.subject.split(":")[0]) for m in mailoutbox)

    return sweep


@pytest.fixture
def action(desk):
    desk.list_class("ABC", ["10"])
    return desk.enter("ABC", split(2, 1))


def both(subject):
    return [("approver", subject), ("operator", subject)]


def test_approvers_who_did_not_write_it_hear_once_of_a_submission(desk, action, told, mailoutbox):
    desk.operator.grants.create(role="approver")
    make_user("auditor", "auditor")
    make_user("alder", "member", firm="ALDER")
    User.objects.filter(pk=make_user("second", "approver").pk).update(language="fr")
    assert told() == []
    desk.submit(action)
    assert told() == [("approver", "To sign off"), ("second", "À approuver ")]
    english, french = (mail.body for mail in mailoutbox)
    assert f"http://127.0.0.1:8000/actions/{action.pk}/" in english
    assert "The market opens on 16 January 2026, 09:30" in english
    assert "La révision 1 attend votre approbation." in french
    assert told() == []


def test_an_alert_overtaken_before_it_could_be_sent_is_dropped(desk, action, told):
    desk.submit(action)
    alerts.queue_alerts(desk.now)
    desk.approve(action)
    assert (told(), Mail.objects.get().status) == ([], "dropped")


def test_a_cancellation_that_awaits_sign_off_says_so(desk, action, told, mailoutbox):
    desk.now = CLOSE - timedelta(days=2)
    desk.approve(action)
    drafting.cancel(actor=desk.operator, action=action, reason="Called off.", now=desk.now)
    assert told() == [("approver", "To sign off")]
    assert "Its cancellation awaits" in mailoutbox[0].body
    assert told(CLOSE) == both("Held back")


def test_an_action_that_is_sent_back_is_announced_again(desk, action, told, mailoutbox):
    desk.submit(action)
    told()
    desk.approve(action)
    desk.list_class("ABC7", ["10"], share="ABC")
    assert told() == [("approver", "To sign off")]
    assert "have changed since sign-off" in mailoutbox[0].body


def test_the_desk_hears_before_the_close_that_a_revision_holds_back_an_approved_one(
    desk, action, told, mailoutbox
):
    desk.now = CLOSE - timedelta(days=1)
    desk.approve(action)
    # The revision moves the date, but it is the approved terms' close that counts.
    desk.revise(action, effective_date="2026-02-20")
    assert told(CLOSE) == []
    desk.submit(action)
    assert told(CLOSE - 1441 * MINUTE) == [("approver", "To sign off")]
    assert told(CLOSE - 1440 * MINUTE) == both("Held back")
    assert "The market opens on 16 January 2026" in mailoutbox[0].body
    assert told(CLOSE) == []


def test_late_positions_are_reported_after_the_grace_and_only_once(desk, action, told, mailoutbox):
    ContractClass.objects.update(positions_as_of=date(2026, 1, 14))
    assert desk.apply(desk.approve(action)) == applying.WAITING
    assert told(CLOSE + 119 * MINUTE) == []
    assert told(CLOSE + 120 * MINUTE) == both("Positions are late")
    assert "The positions of ABC for 15 January 2026 are not loaded." in mailoutbox[0].body
    assert told(CLOSE + 200 * MINUTE) == []


def test_a_long_grace_still_leaves_an_hour_before_the_market_opens(desk, action, told, settings):
    settings.EXDATE_LATE_MINUTES = 24 * 60
    ContractClass.objects.update(positions_as_of=date(2026, 1, 14))
    desk.apply(desk.approve(action))
    assert told(action.deadline_at - 61 * MINUTE) == []
    assert told(action.deadline_at - 60 * MINUTE) == both("Positions are late")


def test_late_settlement_prices_are_reported(desk, told):
    desk.list_class("ABF", ["11.50"], share="ABC", rulebook="euronext", product="future")
    Series.objects.update(price_date=date(2026, 1, 14))
    desk.apply(desk.approve(desk.enter("ABC", cash("1", cum_price="8"))))
    assert told() == both("Settlement prices are late")


def test_a_book_that_has_moved_past_the_date_is_reported(desk, action, told):
    desk.approve(action)
    ContractClass.objects.update(positions_as_of=EFFECTIVE)
    desk.apply(action)
    assert told() == both("The book has moved on")


def test_an_action_that_keeps_failing_is_reported_once_with_its_cause(
    desk, action, told, mailoutbox, monkeypatch
):
    monkeypatch.setattr("adjustments.book.posting.post", Mock(side_effect=OSError("Disk full")))
    desk.approve(action)
    heard = []
    for _ in range(applying.TRIES + 1):
        desk.now += 20 * MINUTE
        desk.apply(action)
        heard.append(told())
    assert heard == [[], [], both("Failed"), []]
    assert "Disk full" in Mail.objects.first().body
