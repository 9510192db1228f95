import io
import zipfile
from copy import deepcopy

import pytest
from django.db import transaction
from django.test import Client
from django.urls import reverse

from adjustments.workflow.models import Action
from members.logins.tokens import create_token
from tests.access.routes import addresses, all_routes
from tests.access.table import ANYONE, NOTICES, WHO_MAY
from tests.desk_support import make_user

# No such key, logo or address exists.
NOTHING_THERE = {"portal:personal_feed", "api:download_logo", "api:nowhere"}


class Caller:
    def __init__(self, user=None):
        self.client = Client()
        if user:
            self.client.force_login(user, "members.logins.backends.PasswordBackend")

    def ask(self, method, address):
        """The response and its bytes. Whatever the request changed is undone, even a logout."""
        cookies = deepcopy(self.client.cookies)
        with transaction.atomic():
            body = "" if method == "GET" else "{}"
            response = self.client.generic(method, address, body, "application/json")
            content = response.getvalue()
            transaction.set_rollback(True)
        self.client.cookies = cookies
        return response, content

    def read(self, address):
        return unpacked(self.ask("GET", address)[1])


def is_refused(response):
    to_login = response.get("Location", "").startswith(reverse("members:login") + "?next=")
    return to_login or response.status_code in (401, 403)


def unpacked(content):
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def test_the_table_has_every_route_and_no_other():
    assert sorted(route.name for route in all_routes()) == sorted(WHO_MAY)


@pytest.mark.slow
def test_every_route_admits_the_roles_in_the_table_and_shows_no_firm_anothers_data(users, desk):
    everyone = users | {"roleless": make_user("roleless"), "anonymous": None}
    callers = {role: Caller(user) for role, user in everyone.items()}
    assert set(callers) == set(ANYONE.split())
    birch = make_user("only-birch-login", "member", firm="BIRCH")
    create_token(actor=birch, name="only-birch-token", days=1, now=desk.now)
    drafted = Action.objects.get(security__symbol="WTN").security.name.encode()

    admitted, missing, shown_to_birch = {}, set(), set()
    where, insider = addresses(), Caller(birch)
    for route in all_routes():
        address, admitted[route.name] = where[route.name], set()
        for role, caller in callers.items():
            answers = [caller.ask(method, address)[0] for method in route.methods]
            if any(not is_refused(one) and one.status_code != 405 for one in answers):
                admitted[route.name].add(role)
            # Staff must name a firm to find a statement.
            if answers[0].status_code == 404 and "statement" not in route.name:
                missing.add(route.name)
        if "GET" not in route.methods:
            continue
        if b"only-birch" in insider.read(address):
            shown_to_birch.add(route.name)
        for query in ("", "?member=BIRCH"):
            for outsider in ("member", "anonymous"):
                content = callers[outsider].read(address + query)
                assert b"only-birch" not in content, (route.name, query)
                assert drafted not in content, (route.name, query)

    assert admitted == WHO_MAY
    assert missing == NOTHING_THERE
    # The marks are found where they should be, so their absence above means something.
    assert shown_to_birch >= {
        "members:account",
        "portal:statement",
        "portal:statement_file",
        "api:list_statement_lines",
        "api:download_statement",
    }
    assert drafted in callers["auditor"].read(where["actions:detail"])


@pytest.mark.long
def test_the_public_setting_opens_notices_and_nothing_else(users, settings):
    settings.EXDATE_PUBLIC_NOTICES, where, stranger = True, addresses(), Caller()
    opened = {
        route.name
        for route in all_routes()
        if not is_refused(stranger.ask(route.methods[0], where[route.name])[0])
    }
    always = {name for name, who in WHO_MAY.items() if "anonymous" in who}
    assert opened - always == set(NOTICES.split())
