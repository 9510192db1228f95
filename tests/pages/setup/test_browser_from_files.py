"""A new customer with three files of their own reaches a first notice, in Chromium."""

import gzip

import pytest
from playwright.sync_api import expect

from tests.pages.setup.test_browser import WORKER, accept_invitation, fill, follow, link_in, press
from tests.support.browser import assert_accessible

MEMBERS = "Member ID,Legal name,E-mail\n0042,Alder Example,ops@example.org\n0077,Birch Example,\n"
CLASSES = "Class,Underlying,Currency,Contract size\nABC,ABC,CAD,100\n"
POSITIONS = """End of day positions
REC_TYP|CLR_FIRM|ACCT_TYP|SUB_ACCT|PROD|MAT_DT|STRK_PX|PC_IND|NET_QTY
POS|0042|C|AAA|ABC|20360620|00004000|0|10
POS|0042|C|BBB|ABC|20360620|00004000|0|5
TRD|0042|C|BBB|ABC|20360620|00004000|0|5
POS|0077|F||ABC|20360620|00004000|0|-15
"""
HEADINGS = {
    "member-from0": "CLR_FIRM",
    "account-from0": "ACCT_TYP",
    "class-from0": "PROD",
    "expiry-from0": "MAT_DT",
    "strike-from0": "STRK_PX",
    "right-from0": "PC_IND",
    "quantity-from0": "NET_QTY",
    "filter0-heading": "REC_TYP",
    "filter0-values": "POS",
    "name": "Back office",
}
MORE = {"account-from1": "SUB_ACCT", "strike-scale": "0.001", "right-values": "0 = P\n1 = C"}


def send(page, name, content, **fields):
    page.set_input_files("[name=file]", {"name": name, "mimeType": "text/csv", "buffer": content})
    fill(page, **fields)
    press(page, "Check the file")


def load(page):
    page.get_by_role("button", name="Load into the book").click(timeout=WORKER)
    expect(page.locator("h1 .badge", has_text="Loaded")).to_be_visible(timeout=WORKER)


@pytest.mark.slow
def test_three_files_lead_from_an_empty_installation_to_a_first_notice(embedded, new_page):
    home = embedded.start(demo=False).address
    embedded.environment["EXDATE_BASE_URL"] = home
    printed = embedded.run("create_administrator", "administrator", "admin@example.org").stdout
    page = accept_invitation(new_page(), link_in(printed), "administrator")

    def step(page, title):
        page.goto(home)
        with page.expect_navigation():
            page.get_by_role("link", name=title).first.click()

    step(page, "Add a venue")
    fill(page, code="NORTH", name="North Example Clearing", rulebook="cdcc", calendar="XTSE")
    fill(page, time_zone="America/Toronto")
    press(page, "Save the venue")
    people = {}
    for role in ("operator", "approver"):
        step(page, "Invite an operator and an approver")
        fill(page, username=role, email=f"{role}@example.org")
        page.check(f"[name=roles][value={role}]")
        press(page, "Add and invite")
        people[role] = accept_invitation(new_page(), link_in(page.inner_text("main")), role)

    step(page, "Load members from a file")
    send(page, "members.csv", MEMBERS.encode())
    load(page)
    step(page, "Load classes from a file")
    send(page, "classes.csv", CLASSES.encode(), as_of="2026-01-15")
    load(page)

    step(page, "Load positions")
    send(page, "eod.dat.gz", gzip.compress(POSITIONS.encode()), as_of="2026-01-15")
    expect(page.locator("main")).to_contain_text("not recognised: REC_TYP", timeout=WORKER)
    follow(page, "Say which column is which")
    expect(page.get_by_role("cell", name="00004000").first).to_be_visible()
    fill(page, **HEADINGS)
    for name, value in MORE.items():
        page.locator(f"details:has([name='{name}']) > summary").click()
        fill(page, **{name: value})
    assert_accessible(page)
    press(page, "Save and read the file")
    load(page)
    expect(page.locator("main")).to_contain_text("Rows that the layout passes over: 1.")

    terms = {"new": "1", "old": "4", "effective_date": "2026-01-16"}
    operator, approver = people["operator"], people["approver"]
    step(operator, "Enter a corporate action")
    fill(operator, security="ABC")
    operator.check("[name=kind][value=split]")
    press(operator, "Continue to the terms")
    for name, value in terms.items():
        operator.locator(f"main input[name$='{name}']").first.fill(value)
    press(operator, "Save the draft")
    press(operator, "Submit for sign-off")
    step(approver, "Sign it off")
    for name, value in terms.items():
        approver.locator(f"main input[name$='{name}']").first.fill(value)
    press(approver, "Check and continue")
    for box in approver.locator("[name=acknowledged]").all():
        box.check()
    approver.click("button[value=sign]")
    expect(approver.get_by_role("link", name="PDF FR").first).to_be_visible(timeout=WORKER)
    expect(approver.locator(".badge", has_text="Applied").first).to_be_visible(timeout=WORKER)

    page.goto(home)
    for name in ("Book", "ABC", "ABC1", "Positions"):
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).first.click()
    expect(page.get_by_role("row").filter(has_text="C/BBB")).to_contain_text("0042")
