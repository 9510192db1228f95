import pytest
from django.core.exceptions import PermissionDenied

from adjustments.inbox.answering import accept, set_aside, start_draft
from adjustments.inbox.comparing import changes
from adjustments.inbox.queue import needing_attention
from adjustments.workflow import drafting
from adjustments.workflow.models import Action
from common.refusals import Conflict, Refused
from tests.formats.iso.messages import EX_DATE, OTHER, cash, mt, option, shares, split
from tests.formats.iso.test_outward import written
from tests.inbox.steps import (
    DIVIDEND,
    NOW,
    VENDOR,
    list_class,
    outcome_of,
    send,
    sign_off,
    terms_of,
)
from tests.members.people import person


@pytest.fixture
def action(operator):
    return send(split()).action


def replacement(ratio="3,/1,", **changes):
    return send(split(ratio, **{"function": "REPL", "reference": "MSG2", **changes}))


def assert_held(operator, action, words):
    with pytest.raises(Refused, match=words) as refusal:
        drafting.submit(actor=operator, action=action, now=NOW)
    assert refusal.value.code == "on_hold"


def test_a_replacement_proposes_terms_and_keeps_what_staff_added(operator, action):
    added = terms_of(action) | {"position_limit": "500"}
    drafting.revise(actor=operator, action=action, terms=added, now=NOW)
    message = replacement()
    assert (message.outcome, changes(message, action)) == ("replaces", [("event.new", "2", "3")])
    assert terms_of(action) == added
    assert_held(operator, action, "New terms are proposed")
    action = accept(actor=operator, announcement=message, now=NOW)
    assert terms_of(action) == added | {"event": {"kind": "split", "new": "3", "old": "1"}}
    assert action.sources["event.new"]["announcement"] == message.pk
    assert (action.holds.count(), action.attachments.count()) == (0, 2)


def test_a_replacement_of_signed_off_terms_is_a_new_revision_that_needs_a_sign_off(
    operator, action
):
    sign_off(operator, action)
    action = accept(actor=operator, announcement=replacement(), now=NOW)
    assert (action.draft.number, action.draft.author_ids) == (2, [operator.pk])
    assert action.sign_off.revision.terms["event"]["new"] == "2"


def test_accepting_withdraws_a_revision_that_awaits_sign_off(operator, action):
    drafting.submit(actor=operator, action=action, now=NOW)
    action = accept(actor=operator, announcement=replacement(), now=NOW)
    assert (action.status, action.draft.terms["event"]["new"]) == ("draft", "3")


def test_a_source_can_take_back_its_date(operator, action):
    message = replacement("2,/1,", details=":98B::XDTE//UKWN")
    assert changes(message, action) == [("effective_date", "2027-01-15", None)]
    assert "effective_date" not in terms_of(accept(actor=operator, announcement=message, now=NOW))


def test_a_replacement_can_drop_cash_and_change_a_security(operator):
    list_class("XYZ", OTHER)
    stock = shares(":92D::NEWO//1,/2,", isin=OTHER)
    action = send(mt("MRGR", option(stock, cash(":90B::OFFR//ACTU/USD4,")))).action
    message = send(mt("MRGR", option(stock), function="REPL"))
    accept(actor=operator, announcement=message, now=NOW)
    assert terms_of(action)["event"] == {"kind": "merger", "securities": {"XYZ": "0.5"}}


def test_a_replacement_of_another_kind_takes_the_actions_place(operator, action):
    message = send(mt("MRGR", option(cash(":90B::OFFR//ACTU/CAD9,"), kind="CASH"), function="REPL"))
    assert accept(actor=operator, announcement=message, now=NOW).kind == "merger"
    assert Action.objects.get(pk=action.pk).status == "cancelled"


def test_only_the_latest_replacement_is_asked_about(action):
    first, second = replacement(), replacement("4,/1,", reference="MSG3")
    assert (outcome_of(first), list(needing_attention())) == ("superseded", [second])
    assert replacement("2,/1,", reference="MSG4").outcome == "agrees"
    assert not action.holds.exists()


def test_a_replacement_supplies_what_the_first_message_lacked(share):
    first = send(mt("SPLF", option(shares(":92K::NEWO//UKWN"))))
    assert (replacement().outcome, outcome_of(first)) == ("drafted", "superseded")


def test_messages_out_of_order_do_not_undo_later_news(share):
    action = replacement().action
    assert (send(split()).outcome, terms_of(action)["event"]["new"]) == ("superseded", "3")
    cancellation = send(split(function="WITH", event="EV9"))
    assert send(split(event="EV9", details=":98A::XDTE//20270615")).action.holds.count() == 1
    assert outcome_of(cancellation) == "cancels"


@pytest.mark.parametrize(
    "text",
    [
        split("4,/2,", **VENDOR),
        split(details=":98B::XDTE//UKWN", **VENDOR),
        mt("BONU", option(shares(":92D::ADEX//1,/1,")), **VENDOR),
    ],
    ids=range(3),
)
def test_a_second_source_that_means_the_same_confirms(action, text):
    message = send(text)
    assert (message.outcome, message.action, action.holds.count()) == ("agrees", action, 0)


@pytest.mark.parametrize(
    "text",
    [
        split("3,/1,", **VENDOR),
        split(details=":98A::XDTE//20270118", **VENDOR),
        split("3,/1,", event="EV2"),
    ],
    ids=["ratio", "date", "one sender under two references"],
)
@pytest.mark.parametrize("theirs", [True, False])
def test_sources_that_disagree_block_submission_until_one_is_chosen(operator, action, text, theirs):
    before, message = terms_of(action), send(text)
    assert_held(operator, action, "Two sources give different terms")
    if theirs:
        accept(actor=operator, announcement=message, now=NOW)
    else:
        set_aside(actor=operator, announcement=message, reason="See the circular.", now=NOW)
    assert (terms_of(action) != before) == theirs
    assert send(text.replace("NEWM", "RMDR")).outcome == "agrees"
    assert drafting.submit(actor=operator, action=action, now=NOW).number == 1


def test_a_disagreement_ends_when_the_first_source_comes_round(operator, action):
    theirs = send(split("3,/1,", **VENDOR))
    accept(actor=operator, announcement=replacement(), now=NOW)
    assert (outcome_of(theirs), action.holds.count()) == ("agrees", 0)


def test_a_message_is_held_against_an_action_entered_by_hand(operator, share):
    terms = {"event": {"kind": "split", "new": "5", "old": "1"}, "effective_date": "2027-01-15"}
    action = drafting.enter(actor=operator, security=share, terms=terms, now=NOW)
    assert (send(split()).outcome, action.holds.count()) == ("disagrees", 1)


@pytest.mark.parametrize(
    "text",
    [
        split(event="EV2", details=":98A::XDTE//20270118"),
        split(details=":98A::XDTE//20270615", **VENDOR),
    ],
    ids=["another reference", "months later"],
)
def test_another_event_on_the_same_share_gets_its_own_draft(action, text):
    assert send(text).action not in (None, action)


@pytest.mark.parametrize("form", ["CANC", "WITH", "seev.039"])
def test_a_cancellation_asks_staff_to_cancel(operator, action, form):
    xml = written({"kind": "split"}, cancellation=True) if form == "seev.039" else None
    message = send(xml or split(function=form))
    send(split(function="RMDR"))
    assert_held(operator, action, "has cancelled the event")
    with pytest.raises(Refused, match="required"):
        accept(actor=operator, announcement=message, now=NOW)
    assert (
        accept(actor=operator, announcement=message, reason="Off.", now=NOW).status == "cancelled"
    )


def test_cancelling_what_members_know_of_needs_an_approver(operator, action):
    sign_off(operator, action)
    action = accept(
        actor=operator, announcement=send(split(function="WITH")), reason="Off.", now=NOW
    )
    assert (action.status, action.pending.cancels) == ("awaiting", True)


def test_a_dividend_that_turns_out_ordinary_asks_to_cancel(operator):
    start_draft(actor=operator, announcement=send(DIVIDEND), special=True, now=NOW)
    text = DIVIDEND.replace("NEWM", "REPL").replace(EX_DATE, f"{EX_DATE}\n:22F::DIVI//REGR")
    assert send(text).outcome == "cancels"


def test_a_question_about_a_cancelled_action_needs_no_answer(operator, action):
    replacement()
    drafting.cancel(actor=operator, action=action, reason="Off.", now=NOW)
    assert not needing_attention().exists()


def test_news_of_an_applied_action_is_raised_but_cannot_change_it(operator, action):
    Action.objects.update(status="applied")
    message = replacement()
    assert (list(needing_attention()), action.holds.count()) == ([message], 0)
    with pytest.raises(Conflict, match="can no longer be changed"):
        accept(actor=operator, announcement=message, now=NOW)


def test_an_answer_is_an_operators_given_once_and_on_the_terms_shown(operator, action):
    message = replacement()
    with pytest.raises(PermissionDenied):
        accept(actor=person("approver", "approver"), announcement=message, now=NOW)
    with pytest.raises(Conflict, match="Somebody changed"):
        accept(actor=operator, announcement=message, edit=7, now=NOW)
    accept(actor=operator, announcement=message, edit=1, now=NOW)
    with pytest.raises(Conflict, match="has been answered"):
        set_aside(actor=operator, announcement=message, reason="No.", now=NOW)


def test_a_reminder_without_terms_leaves_a_replacement_to_be_answered(operator, action):
    message = replacement()
    reminder = send(mt("SPLF", function="RMDR", reference="MSG3", details=""))
    assert (outcome_of(message), reminder.outcome) == ("replaces", "agrees")
    assert_held(operator, action, "New terms are proposed")
