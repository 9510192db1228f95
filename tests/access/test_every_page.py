import pytest
from django.conf import settings
from django.test import Client

from tests.access.routes import addresses, all_routes
from tests.access.table import WHO_MAY
from tests.support.browser import assert_accessible

# What a page needs in its address before it shows all that it has.
QUERIES = {"desk:search": "?q=HOU", "desk:lookup": "?symbol=HOU"}
ROLES = ("anonymous", "member", "approver", "operator", "administrator")


@pytest.mark.on_sqlite
def test_axe_finds_nothing_serious_on_any_page_and_no_script_fails(
    transactional_db, users, live_server, new_page
):
    pages, clients, errors, seen = {}, {}, [], set()
    for role in ROLES:
        pages[role], clients[role] = new_page(), Client()
        pages[role].on("pageerror", errors.append)
        pages[role].on("console", lambda line: line.type == "error" and errors.append(line.text))
        if role in users:
            clients[role].force_login(users[role], "members.logins.backends.PasswordBackend")
            name = settings.SESSION_COOKIE_NAME
            cookie = {"name": name, "value": clients[role].cookies[name].value}
            pages[role].context.add_cookies([cookie | {"url": live_server.url}])

    where = addresses()
    for route in (route for route in all_routes() if len(route.methods) > 1):
        role = next(role for role in ROLES if role in WHO_MAY[route.name])
        address = where[route.name] + QUERIES.get(route.name, "")
        response = clients[role].get(address)
        if response.status_code == 200 and response.getvalue()[:15].lower() == b"<!doctype html>":
            pages[role].goto(live_server.url + address)
            assert_accessible(pages[role])
            assert not errors, (address, errors)
            seen.add(route.name.split(":")[0])
    areas = "members notices portal delivery desk night actions setup imports inbox api status"
    assert seen == set(areas.split())
