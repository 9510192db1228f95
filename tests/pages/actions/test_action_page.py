"""The list, an action's page, and the steps that start from it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from adjustments.book import posting
from adjustments.book.models import ContractClass
from adjustments.pages.actions.urls import urlpatterns
from adjustments.workflow import annotating, applying
from adjustments.workflow.models import Action
from tests.desk_support import LAST_CUM, book_state, make_user
from tests.pages.actions.pages import Page, Person

READERS = {"operator", "approver", "auditor", "administrator"}
ANNOTATORS = {"operator", "approver"}
ROLES = {
    **dict.fromkeys(["list", "detail", "revisions", "series", "attachment"], READERS),
    **dict.fromkeys(["comment", "attach", "add_figure", "remove_figure", "retry"], ANNOTATORS),
    **{name: {"operator"} for name in ("new", "edit", "follow_up", "cancel", "reverse")},
    **{name: {"operator"} for name in ("submit", "withdraw", "discard", "amend", "choose_book")},
    "sign_off": {"approver"},
}


@pytest.mark.long
def test_each_route_lets_in_only_its_roles(desk, split):
    assert set(ROLES) == {route.name for route in urlpatterns}
    desk.submit(split)
    clients = {role: Person(make_user(f"a-{role}", role)).client for role in READERS}
    clients["member"] = Person(make_user("a-member", "member", firm="ALDER")).client
    for route in urlpatterns:
        values = {"pk": split.pk, "kind": "csv", "attachment_pk": 0, "figure_pk": 0}
        url = reverse(
            f"actions:{route.name}", kwargs={k: values[k] for k in route.pattern.converters}
        )
        admitted = {role for role, client in clients.items() if client.get(url).status_code != 403}
        assert admitted == ROLES[route.name], route.name
        assert Client().get(url).url.startswith(reverse("members:login"))
    assert Action.objects.get().status == "awaiting"


@pytest.mark.long
def test_the_list_is_searched_filtered_sorted_and_exported(desk, split, operator):
    desk.list_class("XYZ", rulebook="occ")
    other = desk.run("XYZ", {"kind": "cash_distribution", "amount": "1"})

    def found(**query):
        return operator.open("list", **query).texts("//tbody/tr/td[2]")

    assert found() == ["XYZ", "ABC"]
    assert found(sort="security__symbol") == ["ABC", "XYZ"]
    assert found(q=other.reference.lower()) == found(venue="OCC") == found(q="xyz") == ["XYZ"]
    assert found(status="open") == found(kind="split") == ["ABC"]
    assert found(since="2026-01-17") == []
    exported = operator.open("list", status="applied", export="csv").response.text.splitlines()
    assert len(exported) == 2
    assert exported[1].startswith(f"{other.reference},XYZ,")


def test_the_lists_queries_do_not_grow_with_it(desk, split, operator):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            operator.open("list")
        return len(captured)

    operator.open("list")
    one = queries()
    for amount in "123":
        desk.enter("ABC", {"kind": "cash_distribution", "amount": amount})
    assert queries() == one <= 8


def test_the_page_says_what_it_waits_for_and_gives_the_deadline_at_the_venue(desk, split, operator):
    ContractClass.objects.update(positions_as_of=LAST_CUM.replace(day=14))
    (state,) = operator.open("detail", desk.approve(split)).texts("//*[@id='state']")
    assert "The positions of ABC for 15 January 2026 are not loaded." in state
    assert "Deadline 16 January 2026, 09:30 EST Overdue" in state


@pytest.mark.long
def test_an_open_page_hears_nothing_until_something_changes(desk, split, operator):
    (url,) = operator.open("detail", desk.approve(split)).tree.xpath("//*[@id='poll']/@hx-get")

    def poll():
        return Page(operator.client, operator.client.get(url, headers={"HX-Request": "true"}))

    assert poll().status == 204
    desk.apply(split)
    page = poll()
    assert page.texts("//*[@id='announcer']") == ["Applied. The book is adjusted."]
    assert "Series concerned 4" in page.text
    (replaced,) = page.tree.xpath("//*[@id='poll']/@hx-select-oob")
    for selector in replaced.split(","):
        assert page.tree.xpath("//*[@id=$id]", id=selector[1:].partition(":")[0]), selector


def test_a_failure_shows_its_cause_and_can_be_tried_again(desk, split, operator, monkeypatch):
    monkeypatch.setattr(posting, "post", lambda **_: 1 / 0)
    desk.approve(split)
    for _ in range(applying.TRIES):
        desk.apply(split)
        desk.now = split.retry_at
    page = operator.open("detail", split)
    assert "It could not be applied" in page.text
    assert "ZeroDivisionError: division by zero" in page.texts("//*[@id='state']")[0]
    assert page.press("Try again now").action.status == "approved"


def test_a_draft_changed_since_the_page_was_shown_is_not_submitted(desk, split, operator):
    page = operator.open("detail", split)
    desk.revise(split, position_limit="500")
    assert "Somebody changed these terms" in page.press("Submit for sign-off").text
    assert Action.objects.get().status == "draft"


@pytest.mark.long
def test_the_history_has_each_step_with_comments_and_what_changed(split, operator):
    page = (
        operator.open("detail", split).press("Submit for sign-off").press("Withdraw from sign-off")
    )
    page = page.follow("Edit the terms").press("save", {"event.new": "2,5"})
    assert page.press("Add the comment").errors == {"text": "This field is required."}
    page = page.press("Add the comment", {"text": "<script>See the circular</script>"})
    assert page.texts("//*[@id='timeline']/li/strong") == [
        "Comment",
        "Revision 2 saved",
        "Revision 1 withdrawn",
        "Revision 1 submitted",
        "Action entered",
    ]
    assert "<script>See the circular</script>" in page.text
    assert page.texts("//*[@id='timeline']//ul/li") == ["New shares was 2 now 2.5"]
    assert page.follow("Compare revisions").texts("//tbody/tr/*") == ["New shares", "2", "2.5"]


def test_a_document_is_attached_and_only_ever_downloaded(split, operator, monkeypatch):
    page = operator.open("detail", split)
    monkeypatch.setattr(annotating, "MAX_ATTACHMENT_MB", 1)
    large = SimpleUploadedFile("large.pdf", bytes(2**20 + 1))
    assert "larger than 1 MB" in page.press("Attach the document", {"file": large}).errors["file"]
    file = SimpleUploadedFile("circular.html", b"<script>1</script>", "text/html")
    download = page.press("Attach the document", {"file": file}).follow("circular.html").response
    assert download.content == b"<script>1</script>"
    assert download["Content-Type"] == "application/octet-stream"
    assert download["Content-Disposition"] == 'attachment; filename="circular.html"'


def test_a_figure_published_elsewhere_is_compared_and_can_be_removed(split, operator):
    page = operator.open("detail", split)
    figure = {"key": "ABC:strike:10.00", "source": "A vendor"}
    assert list(page.press("Compare it with ours", figure | {"value": "x"}).errors) == ["value"]
    page = page.press("Compare it with ours", figure | {"value": "5,10"})
    assert page.texts("//*[@id='figures']//tbody//td")[1:4] == ["5.10", "5.00", "Differs"]
    assert "Differs" not in page.press("Remove ABC: new strike for 10").text


def test_a_draft_is_cancelled_at_once(split, operator):
    form = operator.open("detail", split).follow("Cancel the action")
    page = form.press("Cancel the action", {"reason": "Entered twice."})
    assert page.action.status == "cancelled"
    assert "can no longer be changed" in operator.open("edit", split).text


@pytest.mark.long
def test_a_published_action_is_cancelled_only_by_a_sign_off(desk, split, operator, approver):
    form = operator.open("cancel", desk.approve(split))
    page = form.press("Submit the cancellation for sign-off", {"reason": "The issuer withdrew."})
    assert "Its cancellation awaits an approver. The issuer withdrew." in page.text
    assert approver.review(split).offers("Cancel the action and publish the notice")
    assert "It was cancelled" in approver.sign(split).text


@pytest.mark.long
def test_a_draft_beside_signed_off_terms_shows_its_changes_and_can_be_discarded(
    desk, split, operator
):
    page = operator.open("edit", desk.approve(split)).press("save", {"event.new": "4"})
    assert "Changes from the signed-off terms New shares was 2 now 4" in page.text
    assert page.press("Discard the draft").action.current_revision.terms["event"]["new"] == "2"


@pytest.mark.long
def test_a_reversal_is_returned_reworded_signed_off_and_restores_the_book(
    desk, split, operator, approver, finish
):
    before = book_state()
    form = operator.open("detail", desk.finish(split)).follow("Reverse the action")
    reversal = form.press("Submit the reversal for sign-off", {"reason": "Oops."}).action
    review = approver.review(reversal)
    assert review.offers("Sign off and reverse the action")
    review.press("return", {"reason": "Say more."})
    finish(operator.open("edit", reversal).fill({"reason": "The ratio was wrong."}))
    assert book_state() == before
    page = operator.open("detail", split)
    assert page.follow(f"{reversal.reference} · Reversal").action == reversal
    assert "It was applied, and then reversed." in page.text


@pytest.mark.long
def test_a_refused_reversal_names_what_depends_on_it_and_offers_a_correction(desk, split, operator):
    form = operator.open("reverse", desk.finish(split))
    later = desk.run("ABC", {"kind": "cash_distribution", "amount": "1"}, book="as_it_stands")
    refused = form.press("Submit the reversal for sign-off", {"reason": "Oops."})
    assert f"the later action {later.reference} depends on it" in refused.text
    assert not refused.offers("Submit the reversal for sign-off")
    assert "ABC · Correction" in refused.follow("Enter a correction").text
    assert Action.objects.count() == 2


@pytest.mark.parametrize("applied", [False, True])
def test_a_follow_up_that_is_not_owed_says_so(desk, split, operator, applied):
    page = operator.open("follow_up", desk.finish(split) if applied else split)
    assert ("has left no follow-up" if applied else "Only an applied action") in page.text


def test_the_terms_are_folded_away_only_from_somebody_who_must_key_them(
    desk, split, operator, approver, settings
):
    def folded(person):
        inside = "//details[@class='covered'][not(@open)]//*[@id='report' or @id='summary']"
        return len(person.open("detail", split).tree.xpath(inside)) == 2

    assert not folded(approver)
    desk.submit(split)
    assert folded(approver)
    assert not folded(operator)
    settings.EXDATE_REKEY = False
    assert not folded(approver)


def test_a_step_that_the_timeline_has_no_words_for_takes_the_audit_trails(desk, split, client):
    client.force_login(desk.operator)
    client.get(reverse("assurance:evidence", args=[split.pk])).getvalue()
    page = client.get(reverse("actions:detail", args=[split.pk])).text
    assert "Evidence of an action downloaded" in page
    assert "action.exported" not in page
