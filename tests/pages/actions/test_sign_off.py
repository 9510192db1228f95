import re

import pytest

from adjustments.engine.text import Text
from adjustments.workflow import annotating, drafting
from adjustments.workflow.models import Action
from exdate.demo.stages import stage_events
from members import audit
from tests.desk_support import make_user
from tests.pages.actions.pages import Person

KEYED = {"event.new": "2", "event.old": "1", "effective_date": "2026-01-16"}


def status_of(action):
    return Action.objects.get(pk=action.pk).status


@pytest.mark.long
def test_an_author_is_told_why_they_may_not_sign_even_with_the_role(desk, split, approver):
    both = Person(make_user("both", "operator", "approver"))
    both.open("edit", split).press("save")
    desk.submit(split)
    assert not both.open("detail", split).offers("Review for sign-off")
    assert approver.open("detail", split).offers("Review for sign-off")
    page = both.open("sign_off", split)
    assert page.status == 403
    assert "You wrote or edited this revision, so somebody else must sign it off." in page.text

    borrowed = approver.review(split)
    borrowed.client = both.client
    assert borrowed.press("sign", {"acknowledged": "no_document"}).status == 403
    assert status_of(split) == "awaiting"


@pytest.mark.parametrize("role", ["operator", "auditor", "administrator"])
def test_other_staff_are_told_which_role_signs(desk, split, role):
    page = Person(make_user("other", role)).open("sign_off", desk.submit(split))
    assert page.status == 403
    assert "This needs one of these roles: Approver." in page.text


def test_the_keying_step_gives_no_answer_away_and_a_mismatch_stops_it(desk, approver):
    desk.list_class("ABC")
    action = desk.submit(desk.enter("ABC", {"kind": "cash_distribution", "amount": "1.2345"}))
    first = approver.open("sign_off", action)
    wrong = first.press("check", {"event.amount": "12.5", "effective_date": "2026-01-16"})
    for secret in ("2345", "8.77", "2026-01-16", "January"):
        assert secret not in first.response.text
    assert "2345" not in wrong.response.text
    assert wrong.errors == {"event.amount": "This differs."}
    assert not wrong.tree.xpath("//*[@name='digest']")
    assert audit.entries_about(action).last().verb == "action.rekey_mismatch"
    assert "8.77" in wrong.press("check", {"event.amount": "1,23450"}).marked


def test_the_keying_step_cannot_be_skipped(desk, split, approver):
    review = approver.review(desk.submit(split))
    signed = {"do": "sign", "digest": review.value("digest"), "acknowledged": "no_document"}
    approver.client.post(review.url, signed)
    approver.client.post(review.url, signed | KEYED | {"event.new": "3"})
    assert status_of(split) == "awaiting"
    approver.client.post(review.url, signed | KEYED)
    assert status_of(split) == "approved"


def test_with_keying_switched_off_the_review_comes_first(desk, split, approver, settings):
    settings.EXDATE_REKEY = False
    page = approver.open("sign_off", desk.submit(split))
    assert "No warnings" in page.text
    page.press("Sign off and publish the notice")
    assert status_of(split) == "approved"


@pytest.mark.long
def test_each_warning_needs_its_own_tick_and_overrides_come_first(desk, split, approver):
    override = {"what": "method", "value": "package", "reason": "The exchange asked."}
    twin = desk.enter("ABC", {"kind": "stock_dividend", "new": "1", "held": "1"})
    review = approver.review(desk.submit(desk.revise(split, overrides=[override])))
    names = review.tree.xpath("//input[@name='acknowledged']/@value")
    assert names == ["override:1", f"possible_duplicate:{twin.reference}", "no_document"]
    assert "The exchange asked." in review.texts("//label[contains(@class, 'bad')]//strong")[0]
    assert review.follow("Open it in a new tab").action == twin

    refused = review.press("sign", {"acknowledged": names[:2]})
    assert "Tick each warning" in refused.text
    assert refused.tree.xpath("//input[@name='acknowledged'][@checked]/@value") == names[:2]
    assert status_of(split) == "awaiting"
    refused.press("sign", {"acknowledged": names})
    assert Action.objects.get(pk=split.pk).sign_off.acknowledged == names


@pytest.mark.long
def test_a_review_overtaken_by_a_new_revision_signs_nothing(desk, split, approver):
    review = approver.review(desk.submit(split))
    drafting.withdraw(actor=desk.operator, action=split, now=desk.now)
    desk.submit(desk.revise(split, position_limit="500"))
    again = review.press("sign", {"acknowledged": "no_document"})
    assert "The action changed after it was shown to you." in again.text
    assert "Changes since revision 1 Position limit, adjusted classes now 500" in again.text
    assert not again.tree.xpath("//input[@name='acknowledged'][@checked]")
    assert "changed after it was shown" in review.press("return", {"reason": "No."}).text
    assert status_of(split) == "awaiting"


@pytest.mark.long
def test_the_second_of_two_approvers_is_told_that_it_is_decided(desk, split, approver):
    late = Person(make_user("second", "approver")).review(desk.submit(split))
    approver.sign(split)
    assert "Somebody may have just decided it." in late.press("sign").text


def test_a_return_needs_a_reason_which_the_operator_reads(desk, split, operator, approver):
    keying = approver.open("sign_off", desk.submit(split))
    assert keying.press("return").errors == {"reason": "This field is required."}
    keying.press("return", {"reason": "The circular says <b>3</b> for 1."})
    page = operator.open("detail", split)
    assert "approver returned revision 1: The circular says <b>3</b> for 1." in page.text
    assert page.follow("Revise the terms").value("event.new") == "2"


def test_a_held_action_can_only_be_returned(desk, split, approver):
    annotating.place_hold(action=desk.submit(split), code="x", text=Text("This is required."))
    review = approver.review(split)
    assert not review.offers("Sign off and publish the notice")
    assert review.offers("Return to the operators")


@pytest.mark.long
def test_the_demos_published_errors_show_and_its_documents_hold_the_answers(demo_desk, approver):
    stage_events(operator=demo_desk.operator, approver=demo_desk.approver, now=demo_desk.now)
    wtn, tzq = Action.objects.filter(status="awaiting").order_by("pk")
    for action, figures in ((wtn, ["11.45018272", "1.14501827"]), (tzq, ["6.74", "6.80"])):
        keying = approver.open("sign_off", action)
        answers = re.findall(r": (\S+)$", keying.tree.xpath("//pre")[0].text, re.MULTILINE)
        names = keying.tree.xpath("//input[@type='text']/@name")
        review = keying.press("check", dict(zip(names, answers, strict=True)))
        assert review.texts("//*[@id='figures']//tbody//td")[1:] == [*figures, "Differs"]
