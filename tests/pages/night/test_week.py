"""A week of daily files in Chromium, with real workers. WEEK_CHAIN names a chain to use instead."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.pages.night import week
from tests.pages.night.support import columns, unzipped
from tests.pages.setup.test_browser import fill, press
from tests.support.browser import assert_accessible

WORKER = 240_000
NIGHT = f"/nights/WEST/{week.LAST_CUM}/"
SET_UP = f"""
from decimal import Decimal
from django.utils import timezone
from adjustments.book import reference
from adjustments.book.models import ContractClass, Security, Venue
from members.models import Member, User

by = dict(actor=None, now=timezone.now())
venue = Venue(code="WEST", name="West Example", rulebook="occ", time_zone="America/New_York")
share = Security(symbol="SEVN", name="Seven Example Inc.", currency="USD")
reference.save_venue(venue=venue, **by)
reference.save_security(security=share, **by)
listed = ContractClass(venue=venue, symbol="SEVN", underlying=share, multiplier=Decimal(100))
reference.save_class(contract_class=listed, **by)
Member.objects.bulk_create(Member(code=code, name=code) for code in {week.FIRMS})
for role in ("operator", "approver"):
    User.objects.create_user(role, role + "@example.org", "secret").grants.create(role=role)
"""


def logged_in(page, home, username):
    page.set_default_timeout(WORKER)
    page.goto(home)
    fill(page, username=username, password="secret")
    press(page, "Log in")
    return page


def shows(page, where, text):
    expect(page.locator(where).first).to_contain_text(text, timeout=WORKER)


@pytest.mark.slow
def test_a_split_goes_through_a_week_with_a_corrected_and_an_unadjusted_file(
    embedded, new_page, tmp_path
):
    chain = week.read_chain(path) if (path := os.getenv("WEEK_CHAIN")) else week.made_up_chain()
    book, home = week.Book("SEVN", chain), embedded.start(demo=False).address
    embedded.python(SET_UP)
    operator, approver = (logged_in(new_page(), home, role) for role in ("operator", "approver"))

    def load(day, content, outcome="Loaded"):
        operator.goto(f"{home}/imports/new/?kind=positions")
        upload = {"name": f"{day}.csv", "mimeType": "text/csv", "buffer": content}
        operator.set_input_files("[name=file]", upload)
        fill(operator, as_of=str(day))
        press(operator, "Check the file")
        if outcome != "Refused":
            operator.get_by_role("button", name="Load into the book").click()
        shows(operator, "main .badge", outcome)

    def handed_over():
        operator.goto(home + NIGHT)
        with operator.expect_download() as download:
            operator.get_by_role("button", name="Hand over", exact=True).click()
        shows(operator, "#standing", "This night is complete")
        return unzipped(Path(download.value.path()).read_bytes())

    def reconciles(content, day):
        (tmp_path / "check.csv").write_bytes(content)
        return "No breaks" in embedded.run("reconcile", "check.csv", "--as-of", day).stderr

    load(week.DAYS[0], book.file())
    print(f"\n{len(chain)} series, {len(book.held)} positions, open interest {book.open_interest}")
    terms = {"new": "7", "old": "1", "effective_date": str(week.EX_DAY)}
    operator.goto(f"{home}/actions/new/?security=SEVN&kind=split")
    for name, value in terms.items():
        operator.locator(f"main input[name$='{name}']").first.fill(value)
    press(operator, "Save the draft")
    press(operator, "Submit for sign-off")
    approver.goto(home + NIGHT)
    approver.get_by_role("link", name="Review").click()
    for name, value in terms.items():
        approver.locator(f"main input[name$='{name}']").first.fill(value)
    press(approver, "Check and continue")
    for box in approver.locator("[name=acknowledged]").all():
        box.check()
    approver.click("button[value=sign]")
    shows(approver, "main", "Nothing else awaits your sign-off.")

    # The last cum day's file comes without one firm, and is corrected after the hand-over.
    book.trade(week.LAST_CUM)
    load(week.LAST_CUM, book.file(without="DOGWOOD"))
    operator.goto(home + NIGHT)
    shows(operator, "#turns", "Applied")
    shows(operator, "#unbalanced", "SEVN")
    assert_accessible(operator)
    handed_over()
    unadjusted = book.file()
    load(week.LAST_CUM, unadjusted)
    approver.goto(home)
    approver.locator("#unsettled").get_by_role("link", name="Open").click()
    press(approver, "Sign off")
    operator.goto(home + NIGHT)
    shows(operator, "#turns", "Restated")
    files = handed_over()
    book.split()
    assert set(columns(files["differences.csv"], "member")) == {"DOGWOOD"}
    assert sum(map(int, columns(files["positions.csv"], "long"))) == book.open_interest
    assert reconciles(book.file(), week.EX_DAY)
    assert reconciles(files["positions.csv"], week.LAST_CUM)
    print(f"After the split: {len(book.held)} positions, open interest {book.open_interest}")

    # The ex-date's file comes from a source that missed the split.
    load(week.EX_DAY, unadjusted, "Refused")
    operator.goto(home + NIGHT)
    shows(operator, "#next-file", "Did not agree, and is held")
    assert reconciles(book.file(), week.EX_DAY)
    for day in week.DAYS[2:]:
        book.trade(day)
        load(day, book.file())
    operator.goto(home + NIGHT)
    shows(operator, "#next-file", "Agreed with the adjusted book")
    shows(operator, "#standing", "This night is complete")
    assert reconciles(book.file(), week.DAYS[-1])
    embedded.run("verify")
    print(f"At the end of the week: open interest {book.open_interest}")
