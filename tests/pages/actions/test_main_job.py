"""The main job, in Chromium against a real installation with its own worker."""

import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible

PATIENCE = 120_000
NEXT_TRADING_DAY = """
from adjustments.book import calendars, models
hou = models.ContractClass.objects.get(symbol="HOU", active=True)
print(calendars.trading_day_after(hou.venue, hou.positions_as_of))
"""


@pytest.mark.main_job
@pytest.mark.poppler
def test_hou_goes_from_the_operator_to_a_members_french_pdf(installation, new_page):
    installation.start()
    effective, blocked = installation.python(NEXT_TRADING_DAY), []

    def log_in(role):
        page, login = new_page(), installation.login(role)
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda m: "Content Security" in m.text and blocked.append(m.text))
        page.goto(installation.address)
        page.locator("[name=username]").fill(login["username"])
        page.locator("[name=password]").fill(login["password"])
        page.keyboard.press("Enter")
        page.locator(".sidebar").wait_for()
        return page

    operator = log_in("operator")
    enter_hou(operator, effective)
    address = operator.url

    assert operator.goto(f"{address}sign-off/").status == 403
    expect(operator.get_by_text("somebody else must sign it off")).to_be_visible()
    operator.goto(address)
    operator.get_by_label("Comment").fill("Half a thought")
    operator.evaluate("window.neverReloaded = true")

    approver = log_in("approver")
    approver.goto(address)
    sign_off(approver, effective)

    expect(operator.locator("h1 .badge")).to_have_text("Applied", timeout=PATIENCE)
    expect(operator.locator("#announcer")).to_have_text("Applied. The book is adjusted.")
    expect(operator.locator("#state").get_by_role("link", name="HOU3")).to_be_visible()
    expect(operator.get_by_role("link", name="PDF FR")).to_be_visible(timeout=PATIENCE)
    expect(operator.get_by_label("Comment")).to_have_value("Half a thought")
    assert operator.evaluate("window.neverReloaded")
    assert_accessible(operator)

    member = log_in("member")
    member.goto(f"{installation.address}/notices/?q=HOU2")
    member.locator("tbody a").first.click()
    member.locator(".tabs").get_by_role("link", name="Français").click()
    with member.expect_download() as download:
        member.locator("a.primary[href*='/fr/pdf/']").click()
    pdf = ["pdftotext", "-layout", download.value.path(), "-"]
    text = " ".join(subprocess.run(pdf, capture_output=True, text=True, check=True).stdout.split())
    for figure in ("HOU2", "HOU3", "12,5", "440447118", "175,00 $", "487,50 $", "2,25 $", "28,00"):
        assert figure in text
    assert blocked == []


def enter_hou(page, effective):
    page.get_by_role("link", name="Enter a corporate action").click()
    page.get_by_label("Security", exact=True).fill("HOU")
    page.get_by_label("Split or consolidation").check()
    assert_accessible(page)
    page.get_by_role("button", name="Continue to the terms").click()
    page.get_by_label("New shares").fill("1")
    page.get_by_label("For old shares").fill("4")
    page.get_by_label("Effective date").fill(effective)
    preview = page.locator("#preview")
    expect(preview.locator(".class h3").last).to_contain_text("HOU1 → HOU3", timeout=PATIENCE)

    page.get_by_text("New securities and identifiers").click()
    page.get_by_label("CUSIP").fill("440447118")
    page.get_by_text("Value check and examples").click()
    page.get_by_label("Share price before").fill("2,25")
    examples = page.locator("#rows-example_strikes")
    examples.get_by_role("button", name="Add a row").click()
    expect(examples.get_by_label("Class").last).to_be_focused(timeout=PATIENCE)
    for row, (symbol, strike) in enumerate([("HOU", "4"), ("HOU1", "12")]):
        examples.get_by_label("Class").nth(row).select_option(symbol)
        examples.get_by_role("textbox").nth(row).fill(strike)
    expect(preview.locator(".value-check").last).to_contain_text("$487.50", timeout=PATIENCE)
    assert_accessible(page)
    page.keyboard.press("Enter")

    circular = f"One new unit for four old, from {effective}.".encode()
    page.get_by_label("The issuer’s document").set_input_files(
        {"name": "circular.txt", "mimeType": "text/plain", "buffer": circular}
    )
    page.get_by_role("button", name="Attach the document").click()
    page.get_by_role("link", name="circular.txt").wait_for()
    page.get_by_role("button", name="Submit for sign-off").click()
    page.get_by_text("It is submitted for sign-off.").wait_for()


def sign_off(page, effective):
    page.get_by_role("link", name="Review for sign-off").click()
    page.get_by_text("One new unit for four old").wait_for()
    page.get_by_label("New shares").fill("1")
    page.get_by_label("For old shares").fill("4")
    page.get_by_label("Effective date").fill(effective)
    assert_accessible(page)
    page.get_by_role("button", name="Check and continue").click()
    page.get_by_text("No warnings").wait_for()
    assert_accessible(page)
    page.get_by_role("button", name="Sign off and publish the notice").click()
    page.get_by_text("It is signed off. Its notice").wait_for()
