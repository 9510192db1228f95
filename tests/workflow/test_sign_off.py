import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from adjustments.engine.text import Text
from adjustments.wording import say
from adjustments.workflow import annotating, drafting, figures, previews, signing
from adjustments.workflow.models import Decision, Revision
from common.refusals import Conflict, Refused
from members.models import AuditEntry
from tests.desk_support import EFFECTIVE, make_user
from tests.engine.documents import split


@pytest.fixture
def submitted(desk):
    desk.list_class("ABC")
    return desk.submit(desk.enter("ABC", split(1, 4)))


def approve(desk, action, actor=None, **changes):
    report = desk.report(action)
    arguments = {
        "digest": previews.digest_of(
            action=action, revision=action.current_revision, report=report
        ),
        "acknowledged": [warning["name"] for warning in report["warnings"]],
        "rekeyed": signing.terms_to_rekey(action, action.current_revision),
    }
    return signing.approve(
        actor=actor or desk.approver, action=action, now=desk.now, **arguments | changes
    )


def test_an_author_cannot_sign_off_even_as_approver_and_superuser(desk):
    desk.list_class("ABC")
    desk.operator = make_user("both", "operator", "approver")
    desk.operator.is_superuser = True
    with pytest.raises(PermissionDenied, match="You wrote or edited"):
        approve(desk, desk.submit(desk.enter("ABC", split(2, 1))), desk.operator)


def test_an_author_stays_one_when_a_colleague_resubmits_the_returned_terms(desk):
    desk.list_class("ABC")
    colleague, desk.operator = desk.operator, make_user("both", "operator", "approver")
    first, action = desk.operator, desk.submit(desk.enter("ABC", split(2, 1)))
    signing.return_revision(
        actor=desk.approver, action=action, reason="Add the limit.", now=desk.now
    )
    assert action.status == "returned"
    desk.operator = colleague
    desk.submit(desk.revise(action, position_limit="500"))
    with pytest.raises(PermissionDenied):
        approve(desk, action, first)


def test_only_an_approver_signs_off_and_only_an_operator_enters(desk, submitted):
    with pytest.raises(PermissionDenied):
        approve(desk, submitted, make_user("administrator", "administrator"))
    desk.operator = desk.approver
    with pytest.raises(PermissionDenied):
        desk.enter("ABC", split(2, 1))


def test_a_sign_off_of_what_is_no_longer_pending_is_refused(desk, submitted):
    shown = previews.digest_of(
        action=submitted, revision=submitted.pending, report=desk.report(submitted)
    )
    drafting.withdraw(actor=desk.operator, action=submitted, now=desk.now)
    desk.submit(desk.revise(submitted, event=split(1, 5)))
    with pytest.raises(Conflict, match="changed after it was shown"):
        approve(desk, submitted, digest=shown)


def test_a_mistyped_term_stops_the_sign_off_and_is_audited(desk, submitted):
    keyed = {"event.new": "1.0", "event.old": "40", "effective_date": EFFECTIVE}
    with pytest.raises(signing.RekeyMismatch) as caught:
        approve(desk, submitted, rekeyed=keyed)
    assert caught.value.paths == ["event.old"]
    assert AuditEntry.objects.last().verb == "action.rekey_mismatch"
    approve(desk, submitted, rekeyed=keyed | {"event.old": "4"})
    assert submitted.status == "approved"


def test_keying_again_can_be_switched_off(desk, submitted, settings):
    with pytest.raises(Refused, match="Key this term"):
        approve(desk, submitted, rekeyed={})
    settings.EXDATE_REKEY = False
    assert approve(desk, submitted, rekeyed={}).acknowledged == []


def test_each_warning_is_acknowledged_by_name(desk):
    desk.list_class("ABC")
    override = {"what": "method", "value": "package", "reason": "Members asked."}
    action = desk.submit(desk.enter("ABC", split(2, 1), overrides=[override]))
    with pytest.raises(Refused, match="override:1"):
        approve(desk, action, acknowledged=["no_document"])


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"event": split(0, 1)}, "event.new"),
        ({"effective_date": "2026-01-17"}, "effective_date"),
        ({"effective_date": "17/01/2026"}, "effective_date"),
        ({"securities": {"ABC": {"cusip": "440447119"}}}, "securities.ABC.cusip"),
        ({"securities": {"ABC": {"isin": "GB0001500808"}}}, "securities.ABC.isin"),
        ({"securities": {"XYZ": {"name": "Other"}}}, "securities.XYZ"),
        ({"overrides": [{"what": "method", "value": "package"}]}, "overrides[0].reason"),
        ({"overrides": [{"what": "merge", "class": "XYZ", "reason": "r"}]}, "overrides[0].class"),
        ({"reference_price": 2.25}, "reference_price"),
        ({"reference": "a\x00b"}, "reference"),
        ({"event": split(10**9, 1)}, "overrides"),
    ],
)
def test_bad_terms_are_refused_at_their_field(desk, terms, field):
    desk.list_class("ABC")
    with pytest.raises(Refused) as caught:
        desk.enter("ABC", **{"event": split(2, 1)} | terms)
    assert caught.value.field == field


@pytest.mark.long
def test_a_holiday_of_the_venues_calendar_is_refused(demo_desk):
    with pytest.raises(Refused, match="shut on 1 July 2026"):
        demo_desk.enter("HOU", split(1, 4), effective_date="2026-07-01")


def test_a_stale_form_is_refused(desk):
    desk.list_class("ABC")
    action = desk.enter("ABC", split(2, 1))
    opened = action.draft.edit
    desk.revise(action, position_limit="500")
    with pytest.raises(Conflict, match="Somebody changed"):
        drafting.revise(
            actor=desk.operator, action=action, terms=action.draft.terms, now=desk.now, edit=opened
        )


def test_colliding_strikes_block_until_they_are_merged(desk):
    desk.list_class("ABC", ["10.01", "10.02"])
    action = desk.enter("ABC", split(2, 1))
    with pytest.raises(Refused, match="Strikes collide"):
        desk.submit(action)
    desk.submit(
        desk.revise(action, overrides=[{"what": "merge", "class": "ABC", "reason": "Thin."}])
    )
    assert action.status == "awaiting"


def test_a_hold_blocks_submission_until_it_is_lifted(desk):
    desk.list_class("ABC")
    action = desk.enter("ABC", split(2, 1))
    annotating.place_hold(action=action, code="sources", text=Text("Two sources disagree."))
    with pytest.raises(Refused, match="Two sources disagree"):
        desk.submit(action)
    annotating.lift_hold(action=action, code="sources")
    assert desk.submit(action).status == "awaiting"


def test_the_database_refuses_to_change_a_submitted_revision_or_a_decision(desk, submitted):
    approve(desk, submitted)
    for change in (
        lambda: Revision.objects.update(terms={}),
        lambda: Decision.objects.update(digest=""),
    ):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            change()


def test_a_new_symbol_is_reserved_at_sign_off_and_freed_by_cancelling(desk, submitted):
    approve(desk, submitted)
    second = desk.enter("ABC", split(1, 5), effective_date="2026-06-01")

    def symbol():
        return desk.report(second)["parts"][0]["classes"][0]["after"]["symbol"]

    assert symbol() == "ABC2"
    drafting.cancel(actor=desk.operator, action=submitted, reason="Called off.", now=desk.now)
    assert (submitted.status, desk.apply(submitted)) == ("awaiting", "skipped")
    approve(desk, submitted)
    assert (submitted.status, symbol()) == ("cancelled", "ABC1")


def test_an_action_that_members_never_heard_of_is_cancelled_at_once(desk, submitted):
    drafting.cancel(actor=desk.operator, action=submitted, reason="Entered twice.", now=desk.now)
    assert submitted.status == "cancelled"
    with pytest.raises(Conflict):
        desk.revise(submitted)


@pytest.mark.parametrize(
    ("event", "day", "flagged"),
    [
        (split(3, 1), "2026-01-19", True),
        ({"kind": "stock_dividend", "new": "1", "held": "1"}, "2026-02-16", True),
        (split(2, 1), None, True),
        (split(3, 1), "2026-02-16", False),
        (split(2, 1), "2026-09-16", False),
    ],
)
def test_a_second_action_that_looks_like_the_same_event_is_flagged(desk, event, day, flagged):
    desk.list_class("ABC")
    first = desk.enter("ABC", split(2, 1))
    names = [
        w["name"] for w in desk.report(desk.enter("ABC", event, effective_date=day))["warnings"]
    ]
    assert (f"possible_duplicate:{first.reference}" in names) == flagged


@pytest.mark.long
def test_the_two_wrong_figures_of_the_real_notices_show_up(demo_desk):
    from exdate.demo import events

    desk = demo_desk
    wtn = desk.enter("WTN", **events.wtn(EFFECTIVE))
    tzq = desk.enter(
        "TZH", parent=desk.run("TZH", **events.tzq(EFFECTIVE)), **events.tzq_cash_in_lieu(EFFECTIVE)
    )
    printed = [
        (wtn, "WTN:shares:WLT", "11.45", "differs"),
        (wtn, "WTN:cash", "1034.5", "rounded"),
        (tzq, "TZQ:cash_in_lieu:XTR", "6.74", "differs"),
        (tzq, "TZQ:cash_in_lieu:TZC", "18.36", "same"),
    ]
    for action, key, value, verdict in printed:
        annotating.enter_outside_figure(
            actor=desk.operator, action=action, key=key, value=value, source="Vendor", now=desk.now
        )
        assert figures.comparisons(action, desk.report(action))[-1].verdict == verdict
    warnings = [w for action in (wtn, tzq) for w in desk.report(action)["warnings"]]
    assert [say(w["text"]) for w in warnings if w["code"] == "published_figure_differs"] == [
        "A published figure differs from ours (WTN: shares of WLT, with any fraction)."
        " We have 1.14501827, against 11.45 from “Vendor”.",
        "A published figure differs from ours (TZQ: cash in lieu of XTR)."
        " We have $6.80, against $6.74 from “Vendor”.",
    ]
