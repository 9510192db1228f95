"""An administrator's day in Chromium, on a real installation that starts with nothing."""

import re

from playwright.sync_api import expect

from tests.support.browser import assert_accessible

PASSWORD = "a long enough phrase"
POSITIONS = b"""member,account,class,expiry,strike,right,long,short
ALDER,0001,ABC,2036-06-20,4.00,P,10,0
ALDER,0002,ABC,2036-06-20,4.00,P,0,10
"""
WORKER = 120_000


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).first.click()


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.click()
    assert_accessible(page)


def fill(page, **values):
    for name, value in values.items():
        field = page.locator(f"main [name='{name}']")
        if field.evaluate("element => element.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)


def accept_invitation(page, link, username):
    page.goto(link)
    fill(page, password=PASSWORD, again=PASSWORD)
    press(page, "Set password")
    fill(page, username=username, password=PASSWORD)
    press(page, "Log in")
    return page


def link_in(text):
    return re.search(r"http\S+/password/set/\S+/", text)[0]


def test_the_checklist_leads_from_an_empty_database_to_a_first_notice(embedded, new_page):
    home = embedded.start(demo=False).address
    assert "create_administrator" in embedded.output
    embedded.environment["EXDATE_BASE_URL"] = home
    printed = embedded.run("create_administrator", "administrator", "admin@example.org").stdout
    page = accept_invitation(new_page(), link_in(printed), "administrator")
    assert_accessible(page)

    def step(page, title, *, after):
        page.goto(home)
        expect(page.locator("#checklist .done")).to_have_count(after)
        follow(page, title)

    step(page, "Add a venue", after=0)
    fill(page, code="NORTH", name="North Example Clearing", rulebook="cdcc", calendar="XTSE")
    press(page, "Save the venue")
    expect(page.locator("#id_time_zone_error")).to_be_visible()
    assert_accessible(page)
    fill(page, time_zone="America/Toronto")
    press(page, "Save the venue")
    assert_accessible(page)
    follow(page, "Extra closures")
    fill(page, day="2035-07-04", reason="Moving house")
    press(page, "Add the closure")
    expect(page.get_by_role("cell", name="Moving house")).to_be_visible()

    step(page, "Fill in the letterhead", after=1)
    page.locator("main input[type=text]").first.fill("North Example Clearing House")
    press(page, "Save letterhead")

    people = {}
    for role in ("operator", "approver"):
        step(page, "Invite an operator and an approver", after=2)
        fill(page, username=role, email=f"{role}@example.org")
        page.check(f"[name=roles][value={role}]")
        press(page, "Add and invite")
        people[role] = accept_invitation(new_page(), link_in(page.inner_text("main")), role)

    step(page, "Add a clearing member", after=3)
    fill(page, code="ALDER", name="Alder Example Securities")
    with page.expect_navigation():
        page.keyboard.press("Enter")

    step(page, "Add a security", after=4)
    fill(page, symbol="ABC", name="ABC Example Corp.", currency="CAD")
    press(page, "Save the security")

    step(page, "List a class", after=5)
    fill(page, venue="NORTH", symbol="ABC", underlying="ABC")
    press(page, "Save the class")

    step(page, "Load positions", after=6)
    upload = {"name": "positions.csv", "mimeType": "text/csv", "buffer": POSITIONS}
    page.set_input_files("[name=file]", upload)
    fill(page, as_of="2026-01-15")
    press(page, "Check the file")
    page.get_by_role("button", name="Load into the book").click(timeout=WORKER)
    expect(page.locator(".badge", has_text="Loaded")).to_be_visible(timeout=WORKER)

    terms = {"new": "1", "old": "4", "effective_date": "2026-01-16"}
    operator, approver = people["operator"], people["approver"]
    step(operator, "Enter a corporate action", after=7)
    fill(operator, security="ABC")
    operator.check("[name=kind][value=split]")
    press(operator, "Continue to the terms")
    for name, value in terms.items():
        operator.locator(f"main input[name$='{name}']").first.fill(value)
    press(operator, "Save the draft")
    press(operator, "Submit for sign-off")

    step(approver, "Sign it off", after=8)
    for name, value in terms.items():
        approver.locator(f"main input[name$='{name}']").first.fill(value)
    press(approver, "Check and continue")
    for box in approver.locator("[name=acknowledged]").all():
        box.check()
    approver.click("button[value=sign]")
    expect(approver.get_by_role("link", name="PDF FR").first).to_be_visible(timeout=WORKER)
    expect(approver.locator(".badge", has_text="Applied").first).to_be_visible(timeout=WORKER)

    page.goto(home)
    expect(page.locator("#checklist")).to_have_count(0)
    assert_accessible(page)
    page.fill("#site-search", "abc")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert_accessible(page)
    follow(page, re.compile(r"^NORTH-\d{4}-001$"))
    expect(page.locator("main")).to_contain_text("North Example Clearing House")

    for name in ("Calendar", "Audit trail", "Book", "Rulebooks", "Book", "ABC", "ABC1"):
        follow(page, re.compile(f"^{name}$"))
    follow(page, re.compile("^Positions$"))
    follow(page, "Series look-up")
    fill(page, symbol="ABC   360620P00004000")
    press(page, "Find series")
    fill(page, price_ABC="9")
    press(page, "Work it out")
    expect(page.locator("h1")).to_have_text("ABC1 20 June 2036 16.00 Put")
    expect(page.locator("dt:text('Intrinsic value') + dd")).to_have_text("$175.00")
    page.set_viewport_size({"width": 390, "height": 800})
    assert_accessible(page)
