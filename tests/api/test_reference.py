import re

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from adjustments.workflow.models import Action
from exdate.api.urls import OPERATIONS
from tests.api import world
from tests.api.client import Api
from tests.support.browser import assert_accessible


@pytest.mark.long
def test_the_schema_is_valid_and_has_every_operation(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    named = re.findall(r"operationId: (\w+)", (tmp_path / "schema.yml").read_text())
    assert sorted(named) == sorted(each.handler.__name__ for each in OPERATIONS)


@pytest.mark.long
def test_no_list_makes_more_queries_for_more_rows(demo_desk):
    users = world.populate(demo_desk)
    reader = Api(users["administrator"])
    users["administrator"].grants.create(role="approver")
    hou = Action.objects.get(security__symbol="HOU").pk
    revised = Action.objects.get(security__symbol="SMPL").pk
    ready, _, refused = sorted(reader.column("imports/", "id"))
    lists = [
        *("actions", "notices", "securities", "classes", "series", "positions", "imports"),
        *("announcements", "venues", "closures", "members", "users", "approver-proposals"),
        *("outbox", "audit", "adjustments"),
        *(f"actions/{revised}/{part}" for part in ("comments", "revisions")),
        *(f"adjustments/{hou}/{part}" for part in ("series", "positions")),
        *(f"imports/{ready}/{part}" for part in ("differences", "imbalances")),
        f"imports/{refused}/problems",
    ]
    paths = [f"{path}/?" for path in lists]
    paths += [f"statements/{part}?member=ALDER&" for part in ("", f"{hou}/lines/")]
    for path in paths:
        size, counts = "limit" if path == "adjustments/?" else "page_size", []
        for most in (1, 1000):
            with CaptureQueriesContext(connection) as queries:
                shown = len(reader.rows(f"{path}{size}={most}"))
            counts.append(len(queries))
        assert shown > 1, path
        assert counts[0] == counts[1] <= 12, (path, counts)


def test_the_reference_works_offline_under_the_strict_policy(page, live_server, client, desk):
    client.force_login(desk.operator, "members.logins.backends.PasswordBackend")
    cookie = {"name": "sessionid", "value": client.cookies["sessionid"].value}
    page.context.add_cookies([cookie | {"url": live_server.url}])
    asked, complaints = [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
    response = page.goto(f"{live_server.url}/api/v1/docs/")
    assert "unsafe" not in response.headers["content-security-policy"]
    calculator = page.locator("#operations-Calculator-calculate")
    calculator.locator(".opblock-summary-control").click()
    calculator.get_by_role("button", name="Try it out").click()
    calculator.get_by_role("button", name="Execute").click()
    assert '"16.00"' in calculator.locator(".live-responses-table .response").inner_text()
    # So long a list is drawn only as far as it is scrolled.
    seen = set()
    for _screen in range(200):
        seen.update(page.locator(".opblock").evaluate_all("all => all.map(one => one.id)"))
        if len(seen) == len(OPERATIONS):
            break
        page.evaluate("window.scrollBy(0, 400)")
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 20)))")
    assert len(seen) == len(OPERATIONS)
    assert complaints == []
    assert all(url.startswith((live_server.url, "data:")) for url in asked)
    assert_accessible(page)
