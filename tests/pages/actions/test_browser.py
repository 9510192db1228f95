"""What only a browser shows: fields that appear as one types, and a form without JavaScript."""

from playwright.sync_api import expect

from adjustments.workflow.models import Action
from tests.support.browser import assert_accessible

PATIENCE = 60_000


def open_form(page, live_server, kind):
    page.goto(f"{live_server.url}/actions/new/?security=ABC&kind={kind}")
    page.get_by_label("Username").fill("operator")
    page.get_by_label("Password").fill("secret")
    page.keyboard.press("Enter")
    page.get_by_label("Effective date").fill("2026-01-16")


def test_fields_appear_as_the_terms_call_for_them(live_server, desk, page):
    desk.list_class("ABC", ["10"], rulebook="euronext")
    open_form(page, live_server, "merger")
    page.get_by_label("Cash per old share").fill("12")
    page.get_by_label("10.00 Call").fill("2,15")
    expect(page.locator("#preview")).to_contain_text("$215.00", timeout=PATIENCE)
    expect(page.get_by_label("10.00 Call")).to_be_focused()

    page.get_by_text("Overrides and colliding strikes").click()
    overrides = page.locator("#rows-overrides")
    expect(overrides.get_by_label("Reason")).to_be_hidden()
    page.locator("[name=overrides-0-what]").select_option("method")
    expect(page.locator("[name=overrides-0-method]")).to_be_visible()
    expect(overrides.get_by_label("Old strike")).to_be_hidden()
    assert_accessible(page)


def test_terms_are_entered_and_previewed_without_javascript(live_server, desk, new_page):
    desk.list_class("ABC")
    page = new_page(java_script_enabled=False)
    open_form(page, live_server, "spin_off")
    page.locator("#rows-event-securities").get_by_role("button", name="Add a row").click()
    for row, (symbol, count) in enumerate([("one", "0,5"), ("two", "1/4")]):
        page.locator(f"[name='event.securities-{row}-key']").fill(symbol)
        page.locator(f"[name='event.securities-{row}-value']").fill(count)
    page.get_by_role("button", name="Update the preview").click()
    expect(page.locator(".sides")).to_contain_text("25 shares of TWO", timeout=PATIENCE)
    page.get_by_role("button", name="Save the draft").click()
    page.get_by_role("button", name="Submit for sign-off").wait_for()
    assert Action.objects.get().draft.terms["event"]["securities"] == {"ONE": "0.5", "TWO": "1/4"}
