"""The auditor's day."""

import zipfile

from django.urls import reverse
from playwright.sync_api import expect

from tests.assurance.history import announced_split, publish
from tests.desk_support import Desk, make_user
from tests.support.browser import assert_accessible


def test_an_auditor_follows_an_action_and_takes_its_evidence_away(live_server, page, tmp_path):
    desk = Desk()
    action = announced_split(desk)
    publish(desk)
    make_user("auditor", "auditor")
    page.goto(live_server.url + reverse("actions:list"))
    page.get_by_label("Username").fill("auditor")
    page.get_by_label("Password").fill("secret")
    page.keyboard.press("Enter")
    page.get_by_role("link", name=action.reference).first.click()
    expect(page.get_by_role("link", name="Reverse")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("link", name="Evidence ZIP").click()
    assert download.value.suggested_filename == f"{action.reference}-evidence.zip"
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path)

    page.get_by_role("link", name="Audit trail").first.click()
    expect(page.locator("tbody tr").first).to_contain_text("auditor")
    assert_accessible(page)

    page.goto((tmp_path / "summary.html").as_uri())
    expect(page.get_by_text("Checked at export")).to_be_visible()
    expect(page.get_by_role("row", name="Signed off approver")).to_be_visible()
    assert_accessible(page)
