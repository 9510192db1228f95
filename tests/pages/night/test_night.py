"""A night from its first file to "complete"."""

from datetime import timedelta

import pytest

from adjustments.imports import settling
from adjustments.queries.night_steps import nights_in_hand
from adjustments.queries.rehearsal import rehearse
from adjustments.workflow import drafting
from members.models import AuditEntry
from notices.delivery import alerts
from notices.delivery.models import Mail
from tests.desk_support import book_state
from tests.imports.nights import FRI, MON, THU, WED, evening, morning, pair
from tests.pages.desk.support import cash, split, text, texts
from tests.pages.night.support import PAGE, hand_over, left, night_of, publish


@pytest.fixture
def split_signed(desk, nights):
    """It is Thursday morning, and ABC splits 2 for 1 on Friday."""
    desk.now = morning(WED)
    nights.list("ABC")
    nights.positions(WED, pair("ABC", "50", 10))
    desk.now = morning(THU)
    return nights.sign("ABC", split(2, 1))


@pytest.mark.long
def test_each_step_leaves_the_list_until_the_night_is_complete(desk, nights, split_signed, staff):
    assert left(desk) == ["close", "waiting", "notice"]
    publish(desk)
    early = nights.positions(THU, pair("ABC", "50", 12), at=morning(THU))
    desk.now = evening(THU)
    assert left(desk) == ["provisional", "waiting"]
    nights.do(settling.make_final, early)
    assert left(desk) == ["hand_over"]
    staff.force_login(desk.operator)
    assert "This night is complete" not in text(staff.get(PAGE))

    download = staff.post(f"{PAGE}hand-over/", follow=True)
    assert f"hand-over-CDCC-{THU}-1.zip" in download["Content-Disposition"]
    page = staff.get(PAGE)
    assert "This night is complete" in text(page)
    assert "by operator" in texts(page, "//*[@id='hand-overs']")[0]
    assert texts(page, "//*[@id='next-file']//li") == ["ABC Not come yet"]
    assert "Applied CDCC-2026-001" in texts(page, "//*[@id='turns']//tbody/tr")[0]


@pytest.mark.long
def test_an_unadjusted_next_file_reopens_the_night_until_a_right_one_comes(
    desk, nights, split_signed, client
):
    nights.positions(THU, pair("ABC", "50", 10))
    publish(desk)
    hand_over(desk)
    wrong = nights.positions(FRI, pair("ABC", "50", 10))
    assert (left(desk), night_of(desk).next_file_state) == (["next_file"], "held")
    assert "held" in left(desk, FRI)
    client.force_login(desk.operator)
    (row,) = texts(client.get("/"), "//*[@id='unsettled']//li")
    assert row.startswith("ABC Held")
    assert "Load the right file" in row
    alerts.queue_alerts(desk.now)
    mails = Mail.objects.filter(kind="held")
    assert [mail.subject for mail in mails] == ["Held: ABC"] * 2
    assert wrong.get_absolute_url() in mails[0].body

    nights.positions(FRI, pair("ABC", "25", 21))
    nights.positions(MON, pair("ABC", "25", 22))
    assert (left(desk), night_of(desk).next_file_state) == ([], "agreed")
    client.force_login(desk.operator)
    assert len(texts(client.get("/nights/CDCC/"), "//tbody/tr")) == 4
    assert "Agreed with the adjusted book" in text(client.get(PAGE))


@pytest.mark.long
def test_a_firm_that_loads_only_its_own_side_sees_it_and_can_complete(desk, nights, staff):
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "50", 10)[:1])
    publish(desk)
    hand_over(desk)
    page = staff.get(PAGE)
    assert texts(page, "//*[@id='unbalanced']//tbody/tr") == ["ABC 10 0 1"]
    assert "This night is complete" in text(page)


def test_a_day_with_no_close_leads_to_the_one_before(desk, staff):
    desk.venue()
    page = staff.get(f"/nights/CDCC/{FRI + timedelta(days=1)}/", follow=True)
    assert page.redirect_chain == [(f"/nights/CDCC/{FRI}/", 302)]
    assert "does not trade on 17 January 2026" in text(page)
    assert staff.get("/nights/CDCC/2026-02-30/").status_code == 404
    assert "Enter a date from" in text(staff.get("/nights/CDCC/9999-12-31/", follow=True))


def test_an_unfinished_night_stays_in_hand_after_the_opening(desk, nights, split_signed):
    desk.now = morning(FRI) + timedelta(hours=3)
    assert [(one.night.day, len(one.night.turns)) for one in nights_in_hand(desk.now)] == [
        (THU, 1),
        (FRI, 1),
    ]


@pytest.mark.long
def test_a_rehearsal_builds_each_action_on_the_last_and_changes_nothing(
    desk, nights, split_signed, staff
):
    dividend = nights.sign("ABC", cash("2.00"))
    before = book_state(), AuditEntry.objects.count()
    first, second = rehearse(night_of(desk))
    assert (first.action, second.action) == (split_signed, dividend)
    assert (first.stops, second.stops) == ([], [])
    assert [step.code for step in first.awaits] == ["positions"]
    assert [(c.contract_factor, c.positions, c.long) for c in first.classes] == [("2", 2, 10)]
    assert (book_state(), AuditEntry.objects.count()) == before

    drafting.cancel(actor=desk.operator, action=split_signed, reason="Off.", now=desk.now)
    first, second = rehearse(night_of(desk))
    assert [step.code for step in first.stops] == ["awaiting"]
    assert "earlier_action" in [step.code for step in second.stops]
    staff.force_login(desk.operator)
    assert "2 actions would be stopped" in text(staff.get(f"{PAGE}rehearsal/"))


def test_a_rehearsal_finds_strikes_listed_since_the_sign_off_that_would_collide(
    desk, nights, split_signed
):
    rows = pair("ABC", "50.01", 1), pair("ABC", "50.02", 1)
    nights.positions(WED, *rows, at=morning(THU))
    (one,) = rehearse(night_of(desk))
    assert "Strikes collide in ABC" in " ".join(step.text for step in one.stops)


def test_an_approver_goes_from_one_sign_off_to_the_next(desk, nights, client):
    for symbol in ("ABC", "XYZ"):
        desk.list_class(symbol)
    later = desk.submit(desk.enter("ABC", split(2, 1), effective_date=MON))
    sooner = desk.submit(desk.enter("XYZ", split(2, 1)))
    client.force_login(desk.approver)

    def returned(action):
        form = {"do": "return", "reason": "Wrong.", "revision": 1}
        return client.post(f"/actions/{action.pk}/sign-off/", form, follow=True)

    assert texts(returned(later), "//a[@rel='next']") == [f"Review the next: {sooner}"]
    assert "Nothing else awaits your sign-off." in text(returned(sooner))
