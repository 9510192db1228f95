"""Information, and a new name or identifiers: signed off and numbered, and adjusting nothing."""

import pytest
from django.urls import reverse

from adjustments.book.models import Security
from adjustments.book.seals import seal_as_found
from adjustments.workflow import applying, drafting
from adjustments.workflow.models import Status
from common.refusals import Refused
from exdate.assurance.verifying import verify
from notices.portal import reach
from notices.portal.statements import applications_touching
from tests.desk_support import book_state
from tests.notices.reading import assert_says, csv_of, json_of, pdf_text, published
from tests.pages.actions.pages import Person

INFORMATION, RENAMING = {"kind": "information"}, {"kind": "new_identifiers"}
HALT = {
    "en": {"title": "Trading halt", "background": "Trading is halted pending news."},
    "fr": {"title": "Suspension de la négociation", "background": "Une nouvelle est attendue."},
}
NEW = {"ABC": {"name": "Better Name Inc.", "cusip": "037833100"}}


@pytest.fixture
def desk(desk):
    listed = desk.list_class(
        "ABC", deliverable={"shares": {"ABC": "100"}, "in_lieu": {"ABC": "0.5"}}
    )
    desk.account("CEDAR")
    seal_as_found([listed.pk])
    return desk


def touched(notice):
    reach.catch_up()
    return set(notice.affected.values_list("member__code", flat=True))


@pytest.mark.long
@pytest.mark.parametrize("day", [None, "2026-06-01", "2026-01-02"])
def test_information_goes_out_at_once_whatever_its_date_and_changes_nothing(desk, client, day):
    before = book_state()
    action = desk.run("ABC", INFORMATION, effective_date=day, wording=HALT)
    (notice,) = published(desk, action)
    assert (notice.number, notice.stage, book_state()) == ("CDCC-2026-001", "final", before)
    assert notice.titles["fr"].endswith("Suspension de la négociation")
    assert_says(
        notice,
        en=["FOR INFORMATION", "Trading is halted pending news.", "No contract is adjusted."],
        fr=["Une nouvelle est attendue."],
    )
    assert "To be determined" not in pdf_text(notice)
    assert [(row["record"], row["method"]) for row in csv_of(notice)] == [("class", "none")]
    assert touched(notice) == {"ALDER", "BIRCH"}
    assert [fault for result in verify() for fault in result.faults] == []
    client.force_login(desk.operator)
    for page in (
        reverse("actions:detail", args=[action.pk]),
        notice.get_absolute_url(),
        reverse("desk:home"),
    ):
        assert client.get(page).status_code == 200


@pytest.mark.long
def test_information_neither_waits_for_another_action_nor_holds_one_up(desk):
    desk.list_class("XYZ")
    waiting = desk.submit(desk.enter("XYZ", INFORMATION, wording=HALT))
    split = desk.approve(desk.enter("XYZ", {"kind": "split", "new": "2", "old": "1"}))
    later = {"en": {"title": "Trading resumes", "background": "At noon."}}
    desk.run("XYZ", INFORMATION, effective_date="2026-01-19", wording=later)
    assert desk.apply(split) == applying.APPLIED
    assert desk.finish(waiting).status == Status.APPLIED


@pytest.mark.long
def test_information_cannot_be_reversed_but_can_be_followed(desk):
    first = desk.run("ABC", INFORMATION, wording=HALT)
    with pytest.raises(Refused, match="another notice"):
        drafting.reverse(actor=desk.operator, action=first, reason="Wrong.", now=desk.now)
    second = desk.run("ABC", INFORMATION, wording=HALT, parent=first)
    assert_says(published(desk, second)[0], en=["Follows Notice CDCC-2026-001"])


@pytest.mark.long
def test_new_identifiers_take_effect_on_their_day_and_touch_those_who_hold_the_classes(desk):
    before = book_state()
    early = desk.approve(desk.enter("ABC", RENAMING, effective_date="2026-06-01", securities=NEW))
    assert (desk.apply(early), Security.objects.get().cusip) == (applying.SKIPPED, "")
    desk.finish(desk.revise(early, effective_date="2026-01-16"))
    notice = published(desk, early)[-1]
    assert_says(notice, en=["Name ABC Example Corp. Better Name Inc.", "CUSIP — 037833100"])
    assert json_of(notice)["securities"]["ABC"]["cusip"] == "037833100"
    assert Security.objects.values_list("name", "cusip").get() == ("Better Name Inc.", "037833100")
    assert (book_state(), touched(notice)) == (before, {"ALDER", "BIRCH"})
    assert not applications_touching(desk.account("ALDER").member).exists()

    (undone,) = published(desk, desk.reverse(early))
    assert_says(undone, en=["keeps the name and identifiers that it had before"])
    assert Security.objects.values_list("name", "cusip").get() == ("ABC Example Corp.", "")
    assert touched(undone) == {"ALDER", "BIRCH"}
    assert [fault for result in verify() for fault in result.faults] == []


@pytest.mark.parametrize(
    ("event", "terms", "field"),
    [
        (INFORMATION, {}, "wording.en.title"),
        (INFORMATION, {"wording": {"fr": {"title": "Offre"}}}, "wording.en.background"),
        (INFORMATION, {"wording": HALT, "securities": NEW}, "securities"),
        (INFORMATION, {"wording": HALT, "position_limit": "5"}, "position_limit"),
        (RENAMING, {}, "securities"),
        (RENAMING, {"securities": {"ABC": {"name": "ABC Example Corp."}}}, "securities.ABC"),
    ],
)
def test_one_that_says_nothing_or_would_drop_a_term_is_refused(desk, event, terms, field):
    with pytest.raises(Refused) as refusal:
        desk.enter("ABC", event, **terms)
    assert refusal.value.field == field


@pytest.mark.long
def test_both_are_entered_on_a_form_that_asks_for_little_else(desk):
    operator = Person(desk.operator)
    form = operator.open("new", security="ABC", kind="information")
    assert not form.tree.xpath("//*[@name='position_limit' or @name='undated']")
    words = {"wording.en.title": "Tender offer", "wording.en.background": "It ends in May."}
    saved = form.press("save", words | {"audiences": ["Compliance"]}).action
    assert_says(published(desk, desk.finish(saved))[0], en=["For: Compliance FOR", "Tender offer"])

    named = {"securities-0-name": "Better Name Inc.", "effective_date": "2026-01-16"}
    desk.finish(
        operator.open("new", security="ABC", kind="new_identifiers").press("save", named).action
    )
    assert Security.objects.get().name == "Better Name Inc."
