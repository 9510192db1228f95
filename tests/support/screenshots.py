"""What scripts/screenshots runs: each role at work in the demo."""

import re
import subprocess
import tempfile

from playwright.sync_api import sync_playwright

from tests.support.browser import FLAGS, chromium_path
from tests.support.environment import ROOT
from tests.support.installation import Installation

IMAGES = ROOT / "docs" / "images"


def take_all(browser, demo):
    def log_in(role):
        page, login = browser.new_page(viewport={"width": 1360, "height": 800}), demo.login(role)
        page.goto(demo.address)
        page.locator("[name=username]").fill(login["username"])
        page.locator("[name=password]").fill(login["password"])
        page.keyboard.press("Enter")
        page.locator(".sidebar").wait_for()
        return page

    def take(page, name, address=None):
        if address:
            assert page.goto(demo.address + address).ok
        page.screenshot(path=IMAGES / f"{name}.png")

    approver = log_in("approver")
    take(approver, "today")
    approver.get_by_role("link", name="Review").last.click()
    document = approver.locator("pre").inner_text()
    terms = dict(re.findall(r"^(price of \w+|effective date): (\S+)", document, re.MULTILINE))
    for label, value in terms.items():
        approver.get_by_label(label).fill(value)
    approver.get_by_role("button", name="Check and continue").click()
    approver.get_by_role("checkbox").check()
    approver.evaluate("scrollTo(0, 0)")
    take(approver, "approver")
    approver.get_by_role("button", name="Sign off and publish").click()
    link = approver.get_by_role("link", name="PDF EN").first.get_attribute("href")
    pdf = approver.request.get(demo.address + link).body()
    first_page = ["pdftoppm", "-png", "-r", "80", "-singlefile", "-", IMAGES / "notice"]
    subprocess.run(first_page, input=pdf, check=True)

    operator = log_in("operator")
    operator.goto(f"{demo.address}/actions/new/?security=HOU&kind=split")
    operator.get_by_label("Effective date").fill(terms["effective date"])
    operator.get_by_label("New shares").fill("1")
    operator.get_by_label("For old shares").fill("4")
    operator.locator("#preview").get_by_text("HOU3").first.wait_for()
    operator.wait_for_timeout(1500)  # for the preview to fade in
    take(operator, "operator")

    take(log_in("member"), "member")
    take(log_in("administrator"), "administrator", "/setup/")
    take(log_in("auditor"), "auditor", "/audit/")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(folder) as installation,
        sync_playwright() as playwright,
    ):
        chromium = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        take_all(chromium, installation.start())
