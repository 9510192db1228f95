"""A member's day in Chromium, and the desk's view of it."""

import json
import zipfile

from playwright.sync_api import expect
from pypdf import PdfReader

from notices.delivery import notice_mail
from tests.desk_support import Desk
from tests.engine.documents import cash, split
from tests.portal.support import member, publish
from tests.support.browser import assert_accessible


def log_in(page, address, username):
    page.goto(address)
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill("secret")
    page.keyboard.press("Enter")


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.path()


def test_a_member_finds_reads_and_acknowledges_a_notice_and_takes_its_statement(
    live_server, new_page
):
    desk = Desk()
    member("ALDER")
    desk.list_class("ABC", ["10"])
    desk.list_class("XYZ", ["20"], rulebook="eurex", currency="EUR")
    consolidation = publish(desk, desk.run("ABC", split(1, 4)))
    dividend = publish(desk, desk.run("XYZ", cash("4.74", ordinary="0.76", cum_price="37.90")))
    notice_mail.queue_notices(desk.now)
    page, complaints = new_page(), []
    page.on(
        "console", lambda line: "Content Security" in line.text and complaints.append(line.text)
    )

    def follow(name, **options):
        page.get_by_role("link", name=name, **options).first.click()
        page.wait_for_load_state()
        assert_accessible(page)

    log_in(page, live_server.url, "member-alder")
    follow("2 notices touch your positions")
    page.get_by_label(f"Select notice {dividend.number}").check()
    page.get_by_label("Format").select_option("pdf")
    with zipfile.ZipFile(download(page, page.get_by_role("button", name="Download as ZIP"))) as got:
        assert {name.split(".")[0] for name in got.namelist()} == {f"EUREX/{dividend.number}"}

    page.get_by_label("Search").fill("abc1")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    follow(consolidation.number)
    follow("Français", exact=True)
    pdf = PdfReader(download(page, page.get_by_role("link", name="Download PDF")))
    assert "janvier 2026" in pdf.pages[0].extract_text()
    page.get_by_role("button", name="Acknowledge this notice").click()
    expect(page.get_by_text("Acknowledged by member-alder")).to_be_visible()
    follow("See your accounts before and after")
    expect(page.locator("table.statement td.changed").first).to_have_text("ABC1")

    follow("Statements")
    follow(dividend.action.reference)
    expect(page.locator(".stat")).to_contain_text("13.00Net payment in EUR: the firm pays")
    follow("Payments by account")
    file = download(page, page.get_by_role("link", name="JSON"))
    assert json.loads(file.read_text())["totals"] == {"EUR": "-13.00"}
    follow("Notices")
    follow("Atom feed")

    page = new_page()
    log_in(page, f"{live_server.url}/notices/", "operator")
    follow("1 of 2")
    expect(page.locator("tbody tr").first).to_contain_text("BIRCH")
    follow("Outbox")
    follow("[Your positions]")
    assert complaints == []
