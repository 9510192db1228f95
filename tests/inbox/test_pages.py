import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template import Context, Template
from django.urls import reverse

from adjustments.workflow import drafting
from adjustments.workflow.models import Action
from tests.formats.iso.messages import OTHER, mt, option, shares, split
from tests.inbox.steps import DIVIDEND, NOW, VENDOR, outcome_of, send, terms_of
from tests.members.people import PASSWORD, person
from tests.support.browser import assert_accessible


@pytest.fixture
def logged_in(client, operator):
    client.force_login(operator)
    return client


def upload(client, content):
    file = SimpleUploadedFile("batch.fin", content.encode())
    return client.post(reverse("inbox:upload"), {"file": file}, follow=True).text


def test_an_upload_lists_each_message_with_its_reason(logged_in):
    page = upload(logged_in, split() + DIVIDEND.replace("EV1", "EV2") + split("<b>"))
    assert "Draft created (1) · Terms missing (1) · Cannot be read (1)" in page
    assert "Still needed: whether the payment is special." in page
    assert "NEWO//&lt;b&gt;" in page
    assert "Already received (1)" in upload(logged_in, split())
    assert "holds no MT564" in upload(logged_in, "Dear desk")
    assert "Its terms are in" not in logged_in.get(reverse("inbox:list"), {"show": "open"}).text


def test_the_inbox_speaks_french_of_messages_received_in_english(logged_in, operator):
    message = send(split("2.5"))
    operator.language = "fr"
    operator.save()
    page = logged_in.get(message.get_absolute_url(), headers={"Accept-Language": "fr"}).text
    assert "Ligne 23, champ 92D::NEWO" in page


def test_an_operator_names_a_new_security_and_goes_on_to_the_draft(logged_in):
    url = send(mt("SOFF", option(shares(":92D::ADEX//1,/4,", isin=OTHER)))).get_absolute_url()
    field = f"draft-symbols.{OTHER}"
    assert "Enter a symbol" in logged_in.post(url, {"answer": "draft", field: "a b"}).text
    response = logged_in.post(url, {"answer": "draft", field: "new"})
    action = Action.objects.get()
    assert response.url == reverse("actions:edit", args=[action.pk])
    assert terms_of(action)["event"]["securities"] == {"NEW": "0.25"}


def test_setting_aside_needs_a_reason_and_happens_once(logged_in):
    message = send(DIVIDEND)
    url, answer = message.get_absolute_url(), {"answer": "aside", "aside-reason": "Ordinary."}
    assert "This field is required" in logged_in.post(url, {"answer": "aside"}).text
    assert "Ordinary." in logged_in.post(url, answer, follow=True).text
    assert "has been answered" in logged_in.post(url, answer, follow=True).text
    assert outcome_of(message) == "set_aside"


def test_an_auditor_reads_and_downloads_but_cannot_answer(client, share):
    message = send(DIVIDEND)
    client.force_login(person("auditor", "auditor"))
    assert 'name="answer"' not in client.get(message.get_absolute_url()).text
    assert client.get(reverse("inbox:original", args=[message.pk])).content == DIVIDEND.encode()
    assert client.post(message.get_absolute_url(), {"answer": "aside"}).status_code == 403
    assert client.get(reverse("inbox:detail", args=[10**30])).status_code == 404


def test_the_panel_shows_each_terms_field_and_what_staff_changed(operator):
    def panel():
        template = Template("{% load inbox %}{% inbox_panel action %}")
        return template.render(Context({"action": Action.objects.get()}))

    action = send(split()).action
    assert ":NEWO//2,/1," in panel()
    assert "Changed by staff" not in panel()
    terms = terms_of(action) | {"effective_date": "2027-01-18"}
    drafting.revise(actor=operator, action=action, terms=terms, now=NOW)
    assert panel().count("Changed by staff") == 1


def test_an_operator_chooses_between_two_sources_in_the_browser(live_server, page, operator):
    action = send(split()).action
    page.goto(live_server.url + reverse("inbox:upload"))
    page.get_by_label("Username").fill("operator")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    file = {"name": "v.fin", "mimeType": "text/plain", "buffer": split("3,/1,", **VENDOR).encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Read the file").click()
    row = page.get_by_role("row", name="New shares Differs").inner_text()
    assert ":NEWO//2,/1," in row
    assert ":NEWO//3,/1," in row
    assert_accessible(page)
    page.get_by_role("button", name="Take these terms").click()
    page.get_by_text("The message is accepted.").wait_for()
    assert terms_of(action)["event"]["new"] == "3"
    page.goto(live_server.url + reverse("inbox:list"))
    assert_accessible(page)
