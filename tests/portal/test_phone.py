"""The menu and a statement on a narrow screen."""

import pytest
from django.urls import reverse

from tests.notices.reading import published
from tests.portal.support import client_of, member
from tests.support.browser import assert_accessible

WIDTH = 360
OUT_OF_VIEW = """selector => [...document.querySelectorAll(selector)].filter((each) => {
  const box = each.getBoundingClientRect();
  return !box.width || box.left < 0 || box.right > innerWidth || each.scrollWidth > box.width + 1;
}).map((each) => each.textContent)"""


@pytest.mark.slow
def test_every_link_of_the_menu_and_every_figure_of_a_statement_is_in_view(
    desk, live_server, new_page
):
    desk.list_class("ABC", ["1250.50"], rulebook="eurex")
    action = desk.run("ABC", {"kind": "cash_distribution", "amount": "3", "cum_price": "50"})
    (notice,) = published(desk, action)
    statement = reverse("portal:statement", args=[action.pk])
    for user, address, figures in (
        (desk.operator, notice.get_absolute_url(), ".notice td"),
        (member("ALDER"), statement, "main td"),
    ):
        page = new_page(viewport={"width": WIDTH, "height": 740})
        cookies = client_of(user).cookies.items()
        page.context.add_cookies(
            [{"name": name, "value": c.value, "url": live_server.url} for name, c in cookies]
        )
        page.goto(live_server.url + address)
        assert page.evaluate(OUT_OF_VIEW, ".menu a") == []
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH
        assert page.locator(figures).count() > 10
        assert_accessible(page)
    assert page.evaluate(OUT_OF_VIEW, "main td") == []
    page.goto(live_server.url + reverse("portal:statements"))
    assert page.locator("main td").count() == 6
    assert page.evaluate(OUT_OF_VIEW, "main td") == []
    assert_accessible(page)
