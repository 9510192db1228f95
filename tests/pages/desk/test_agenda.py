from datetime import timedelta

import pytest

from adjustments.book.models import ContractClass, MarketClosure
from adjustments.queries.agenda import agenda
from adjustments.workflow import drafting, signing
from adjustments.workflow.models import Action
from tests.desk_support import EFFECTIVE, LAST_CUM, make_user
from tests.pages.desk.support import split


@pytest.fixture
def action(desk):
    desk.list_class("ABC")
    return desk.enter("ABC", split(2, 1))


def shown(desk, user=None, **later):
    """The notes of each item, by section."""
    sections = agenda(user=user or desk.operator, now=desk.now + timedelta(**later))
    return {key: [i.notes for i in each.items] for key, each in sections.items() if each.count}


def test_a_draft_is_on_its_authors_list_only(desk, action):
    assert shown(desk) == {"drafts": [["Revision 1 is a draft, and is not submitted."]]}
    assert shown(desk, make_user("second", "operator")) == shown(desk, desk.approver) == {}


def test_a_submission_awaits_every_approver_but_its_author(desk, action):
    desk.operator.grants.create(role="approver")
    author = type(desk.operator).objects.get(pk=desk.operator.pk)
    desk.submit(action)
    assert shown(desk, desk.approver) == {"to_sign": [["Revision 1, submitted by operator."]]}
    assert list(shown(desk, author)) == ["with_approver"]
    assert list(shown(desk, make_user("auditor", "auditor"))) == ["with_approver"]


def test_a_returned_action_comes_back_to_its_author_with_the_reason(desk, action):
    desk.submit(action)
    signing.return_revision(actor=desk.approver, action=action, reason="Wrong date.", now=desk.now)
    assert shown(desk) == {"drafts": [["Returned by approver: Wrong date."]]}
    desk.submit(desk.revise(action, reference="Circular"))
    assert shown(desk) == {"with_approver": [["Revision 2, submitted by operator."]]}


def test_an_approved_action_applies_tonight_by_the_venues_day_and_is_overdue_at_the_opening(
    desk, action
):
    desk.approve(action)
    # It is 18:00 on Thursday in Toronto, and the market opens at 09:30.
    assert shown(desk, hours=-18, minutes=-1) == {}
    assert list(shown(desk, hours=-18)) == ["tonight"]
    assert list(shown(desk, hours=15, minutes=30)) == ["tonight"]
    assert shown(desk, hours=15, minutes=31) == {
        "trouble": [["It is approved and due, and has not been applied yet."]]
    }


def test_a_closure_on_the_last_cum_day_brings_an_action_forward_to_tonight(desk, action):
    desk.approve(desk.revise(action, effective_date="2026-01-19"))
    assert shown(desk) == {}
    MarketClosure.objects.create(venue=action.venue, day=EFFECTIVE, reason="Storm")
    assert list(shown(desk)) == ["tonight"]


def test_an_applied_or_cancelled_action_needs_nobody(desk, action):
    desk.finish(action)
    other = desk.enter("ABC", split(3, 1))
    drafting.cancel(actor=desk.operator, action=other, reason="A slip.", now=desk.now)
    assert shown(desk, days=3) == {}


def test_an_action_without_a_date_waits_and_says_for_what(desk, action):
    desk.approve(desk.revise(action, effective_date=None))
    ((note,),) = shown(desk, days=30)["waiting"]
    assert "date" in note


def test_positions_count_as_late_some_time_after_the_close(desk, action, settings):
    settings.EXDATE_LATE_MINUTES = 180
    ContractClass.objects.update(positions_as_of=LAST_CUM - timedelta(days=1))
    desk.apply(desk.approve(action))
    notes = [["The positions of ABC for 15 January 2026 are not loaded."]]
    assert shown(desk, minutes=59) == {"tonight": notes}
    assert shown(desk, hours=1) == {"late": notes}


def test_a_book_that_has_moved_past_the_action_is_trouble_at_once(desk, action):
    desk.approve(action)
    ContractClass.objects.update(positions_as_of=EFFECTIVE)
    desk.apply(action)
    assert "may be adjusted already" in shown(desk)["trouble"][0][0]


def test_a_failure_is_shown_with_its_cause(desk, action):
    desk.approve(action)
    Action.objects.update(status="failed", failure="The disk is full.")
    assert shown(desk) == {"trouble": [["The disk is full."]]}


def test_a_revision_that_moves_the_date_keeps_the_deadline_that_members_were_told(desk, action):
    desk.approve(action)
    told = action.deadline_at
    desk.submit(desk.revise(action, effective_date="2026-03-02"))
    sections = agenda(user=desk.approver, now=desk.now)
    assert [key for key, each in sections.items() if each.count] == ["held_back", "to_sign"]
    assert sections["held_back"].items[0].deadline_at == told != action.deadline_at


def test_the_nearest_deadlines_come_first_and_the_rest_are_counted(desk, action):
    undated = desk.enter("ABC", split(3, 1), effective_date=None)
    later = desk.enter("ABC", split(4, 1), effective_date="2026-03-02")
    drafts = agenda(user=desk.operator, now=desk.now)["drafts"]
    assert [item.action for item in drafts.items] == [action, later, undated]
    drafts = agenda(user=desk.operator, now=desk.now, most=1)["drafts"]
    assert ([item.action for item in drafts.items], drafts.count) == ([action], 3)
