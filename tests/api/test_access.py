"""Tokens, sessions and rate limits. Who may call what is in tests/access."""

import time

import pytest
from django.test import Client
from rest_framework.settings import api_settings

from members.logins import sessions
from members.models import ApiToken
from tests.api.client import Api, read


def test_a_token_opens_only_what_its_logins_roles_do(desk, operator):
    assert Api().refusal("GET", "actions/") == (401, "not_authenticated", "")
    assert operator.send("GET", "actions/").status_code == 200
    desk.operator.grants.all().delete()
    assert operator.send("GET", "actions/").status_code == 403


def test_a_token_stops_working_when_it_expires_or_its_firm_is_shut_out(alder, operator, desk):
    ApiToken.objects.filter(user=desk.operator).update(expiry=desk.now)
    assert operator.refusal("GET", "me/") == (401, "not_authenticated", "")
    assert alder.get("me/")["member"] == "ALDER"
    alder.user.member.active = False
    alder.user.member.save()
    assert alder.refusal("GET", "me/") == (401, "not_authenticated", "")


@pytest.mark.parametrize(
    "header", ["Token", "Token a b", "Token \xff\xfe", "Basic b3BlcmF0b3I6c2VjcmV0"]
)
def test_neither_a_password_nor_a_mangled_token_gets_in(desk, header):
    response = Api().send("GET", "me/", headers={"Authorization": header})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Token")


@pytest.fixture
def session(desk):
    client = Client(enforce_csrf_checks=True)
    client.force_login(desk.operator, "members.logins.backends.PasswordBackend")
    assert read(client.get("/api/v1/me/"))["username"] == "operator"
    return client


def test_a_session_writes_only_with_its_csrf_token(session):
    security = {"symbol": "A", "name": "A", "currency": "CAD"}
    assert session.post("/api/v1/securities/", security, "application/json").status_code == 403
    headers = {"X-CSRFToken": str(session.get("/api/v1/docs/").context["csrf_token"])}
    made = session.post("/api/v1/securities/", security, "application/json", headers=headers)
    assert made.status_code == 201


def test_an_idle_session_is_over(session, settings):
    stored = session.session
    stored[sessions.LAST_ACTIVE] = time.time() - settings.EXDATE_IDLE_MINUTES * 60 - 5
    stored.save()
    assert session.get("/api/v1/me/").status_code == 401


def test_where_a_second_factor_is_required_nothing_opens_without_it(session, operator, settings):
    settings.EXDATE_PRODUCTION = True
    response = session.get("/api/v1/actions/")
    assert (response.status_code, read(response)["code"]) == (403, "second_factor_required")
    assert session.get("/api/v1/docs/").status_code == 302
    operator.get("actions/", expect=401)
    stored = session.session
    stored[sessions.VERIFIED] = True
    stored.save()
    assert session.get("/api/v1/actions/").status_code == 200


def test_each_login_has_its_own_rate_limit(operator, approver, settings):
    settings.EXDATE_API_RATE = 2
    assert [operator.send("GET", "me/").status_code for _ in range(3)] == [200, 200, 429]
    assert operator.refusal("GET", "me/") == (429, "throttled", "")
    assert 0 < int(operator.send("GET", "me/")["Retry-After"]) <= 60
    assert approver.get("me/")["username"] == "approver"


def test_wrong_tokens_count_against_an_address_that_the_caller_cannot_choose(db, settings):
    settings.EXDATE_API_RATE = 2
    assert api_settings.NUM_PROXIES == settings.EXDATE_PROXIES == 0
    tries = [{"Authorization": "Token abc", "X-Forwarded-For": f"192.0.2.{n}"} for n in range(3)]
    assert [Api().send("GET", "me/", headers=h).status_code for h in tries] == [401, 401, 429]
