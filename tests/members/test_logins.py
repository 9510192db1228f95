import re
import time
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db import OperationalError, connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from django.views.defaults import server_error
from rest_framework.exceptions import AuthenticationFailed

from common.refusals import Refused
from members.logins import limits, sessions, tokens
from members.logins.passwords import link_for
from members.models import ApiToken, Member, User
from tests.members.people import PASSWORD, app_code, enrol, is_in, log_in, person

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true", "HX-Current-URL": "http://testserver/audit/"}
NEW_PASSWORD = {"password": "another long phrase", "again": "another long phrase"}


@pytest.fixture
def operator():
    return person("operator", "operator")


def owner_of(secret):
    return tokens.TokenAuthentication().authenticate_credentials(secret.encode())[0]


def token_for(user):
    return tokens.create_token(actor=user, name="feed", days=1, now=timezone.now())


def sit_idle(client, minutes):
    session = client.session
    session[sessions.LAST_ACTIVE] -= minutes * 60
    session.save()


@pytest.mark.parametrize(
    ("target", "lands"),
    [("", "/"), ("/audit/", "/audit/"), ("//elsewhere.test/", "/"), ("members:users", "/")],
)
def test_login_leads_only_to_our_own_pages(client, operator, target, lands):
    assert log_in(client, "operator", query=f"?next={target}").url == lands
    client.post(reverse("members:logout"))
    assert not is_in(client)


def test_five_wrong_passwords_lock_a_login_from_any_address_for_a_while(client, operator):
    for attempt in range(5):
        log_in(client, "operator", "wrong", REMOTE_ADDR=f"192.0.2.{attempt}")
    assert log_in(client, "operator").status_code == 429
    assert log_in(Client(), person("auditor", "auditor").username).status_code == 302
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert log_in(client, "operator").status_code == 302


def test_an_administrator_sees_and_lifts_a_lock_out(client, operator):
    for _ in range(5):
        log_in(Client(), "operator", "wrong")
    client.force_login(person("administrator", "administrator"))
    assert "Locked out" in client.get(reverse("members:user", args=[operator.pk])).text
    client.post(reverse("members:help_user", args=[operator.pk]), {"step": "unlock"})
    assert log_in(Client(), "operator").status_code == 302


def test_an_address_that_keeps_failing_is_slowed_down(client, operator, monkeypatch):
    monkeypatch.setattr(limits, "FAILED_LOGINS", limits.RateLimit("login", 2, minutes=10**6))
    statuses = [log_in(client, f"nobody{n}").status_code for n in range(3)]
    assert statuses == [200, 200, 429]
    assert log_in(client, "operator", REMOTE_ADDR="192.0.2.9").status_code == 302


@pytest.mark.parametrize(("proxies", "address"), [(0, "127.0.0.1"), (1, "192.0.2.2")])
def test_only_our_own_proxies_are_believed(rf, settings, proxies, address):
    settings.EXDATE_PROXIES = proxies
    request = rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.2"})
    assert limits.client_address(request) == address


def test_a_password_alone_does_not_log_in_somebody_with_an_authenticator(client, operator):
    enrol(operator)
    verify = log_in(client, "operator").url
    assert not is_in(client)
    code = app_code(steps_ahead=1)
    client.post(verify, {"code": code})
    assert is_in(client)
    again = Client()
    assert "has been used" in again.post(log_in(again, "operator").url, {"code": code}).text


def test_a_recovery_code_works_once(operator):
    code, results = enrol(operator)[0], []
    for client in (Client(), Client()):
        client.post(log_in(client, "operator").url, {"code": code.upper()})
        results.append(is_in(client))
    assert results == [True, False]


def test_wrong_codes_lock_the_login_even_between_right_passwords(client, operator):
    enrol(operator)
    for _ in range(5):
        client.post(log_in(client, "operator").url, {"code": "wrong"})
    response = client.post(reverse("members:verify"), {"code": app_code(steps_ahead=1)})
    assert (response.status_code, is_in(client)) == (429, False)


def test_in_production_staff_enrol_before_anything_else(client, operator, settings):
    earlier = token_for(operator)
    settings.EXDATE_PRODUCTION = True
    with pytest.raises(AuthenticationFailed):
        owner_of(earlier)
    with pytest.raises(Refused, match="authenticator"):
        token_for(operator)
    other = Client()
    for each in (client, other):
        log_in(each, "operator")
    page = client.get(reverse("members:new_token")).url
    key = re.search(r"<code>([A-Z2-7 ]+)</code>", client.get(page).text)[1]
    assert len(key.replace(" ", "")) == 32
    data = {"current_password": PASSWORD, "first_code": "wrong"}
    assert "not right" in client.post(page, data).text
    data["first_code"] = app_code(client.session["authenticator_key"])
    assert len(client.post(page, data).context["codes"]) == 10
    assert is_in(client)
    assert other.get(reverse("members:account")).url.startswith(reverse("members:login"))


def test_in_production_members_need_no_authenticator_and_demo_logins_fail(client, settings):
    person("firm", "member", member=Member.objects.create(code="M1", name="Fictional"))
    demo = person("demo", "member", is_demo=True)
    assert is_in(client) is False
    settings.EXDATE_PRODUCTION = True
    log_in(client, "firm")
    assert is_in(client)
    assert log_in(client, demo.username).status_code == 200


def test_a_token_needs_the_password_and_code_is_kept_hashed_and_expires(client, operator):
    code = enrol(operator)[0]
    client.force_login(operator)
    data = {"name": "feed", "days": 30, "current_password": PASSWORD, "code": "wrong"}
    client.post(reverse("members:new_token"), data)
    client.post(reverse("members:new_token"), data | {"code": code, "current_password": "wrong"})
    assert not ApiToken.objects.exists()
    secret = client.post(reverse("members:new_token"), data | {"code": code}).context["secret"]
    assert owner_of(secret) == operator
    assert secret not in str(list(ApiToken.objects.values()))
    ApiToken.objects.update(expiry=timezone.now() - timedelta(seconds=1))
    with pytest.raises(AuthenticationFailed):
        owner_of(secret)


def test_only_its_owner_revokes_a_token(client, operator):
    secret, left = token_for(operator), []
    for user in (person("auditor", "auditor"), operator):
        client.force_login(user)
        client.post(reverse("members:revoke_token"), {"key": secret[:15]})
        left.append(ApiToken.objects.count())
    assert left == [1, 0]


def test_deactivating_a_firm_ends_its_sessions_and_tokens(client):
    user = person("firm", "member", member=Member.objects.create(code="M1", name="Fictional"))
    secret = token_for(user)
    client.force_login(user)
    Member.objects.update(active=False)
    assert not is_in(client)
    with pytest.raises(AuthenticationFailed):
        owner_of(secret)


def test_polling_does_not_keep_a_session_alive_but_opening_a_page_does(client, operator):
    client.force_login(operator)
    sit_idle(client, 20)
    assert is_in(client)
    assert time.time() - client.session[sessions.LAST_ACTIVE] < 600
    sit_idle(client, 20)
    assert "Audit trail" in client.get("/audit/", headers=HTMX).text
    sit_idle(client, 20)
    assert client.get("/audit/", headers=HTMX)["HX-Redirect"] == "/login/?next=/audit/"
    assert not is_in(client)


def test_a_page_whose_work_is_done_answers_though_its_activity_cannot_be_noted(
    client, operator, monkeypatch
):
    client.force_login(operator)
    sit_idle(client, 1)

    def locked(*args, **kwargs):
        raise OperationalError("database is locked")

    monkeypatch.setattr(Session, "save", locked)
    assert "Audit trail" in client.get("/audit/").text


def test_a_reset_link_works_once_and_leaves_the_authenticator_on(client, operator, mailoutbox):
    enrol(operator)
    for email in ("nobody@example.test", "OPERATOR@example.test"):
        assert client.post(reverse("members:reset_password"), {"email": email}).url == "/login/"
    [mail] = mailoutbox
    link = re.search(r"/password/set/\S+", mail.body)[0]
    page = client.get(link).url
    assert "too short" in client.post(page, {"password": "short", "again": "short"}).text
    client.post(page, NEW_PASSWORD)
    assert "has been used" in client.get(link).text
    assert log_in(client, "operator", NEW_PASSWORD["password"]).url == reverse("members:verify")


def test_a_password_link_opens_in_its_owners_language(client, operator):
    operator.language = "fr"
    operator.save()
    link = urlsplit(link_for(operator)).path
    assert '<html lang="en"' in client.get(link[:-3] + "/", follow=True).text
    assert '<html lang="fr"' in client.get(link, follow=True).text
    assert '<html lang="fr"' in client.get(reverse("members:login")).text


def test_resets_are_limited_by_login_and_by_address(client, operator, mailoutbox, monkeypatch):
    monkeypatch.setattr(limits.RateLimit, "_key", lambda self, who: f"{self.name}{who}")
    url, data = reverse("members:reset_password"), {"email": operator.email}
    statuses = [client.post(url, data).status_code for _ in range(11)]
    assert (len(mailoutbox), statuses[-2:]) == (3, [302, 429])


def test_a_new_password_ends_other_sessions_and_tokens(client, operator):
    other = Client()
    for each in (client, other):
        each.force_login(operator)
    token_for(operator)
    client.post(reverse("members:change_password"), {"current_password": PASSWORD, **NEW_PASSWORD})
    assert (is_in(client), is_in(other), ApiToken.objects.count()) == (True, False, 0)


def test_the_language_chosen_before_or_after_login_is_kept_on_the_user(client, operator):
    client.post(reverse("members:language"), {"language": "fr"})
    assert "Mot de passe" in client.get(reverse("members:login")).text
    log_in(client, "operator")
    page = client.get(reverse("members:account")).text
    assert "Votre compte" in page
    assert ">English<" in page
    client.post(reverse("members:language"), {"language": "en"})
    assert User.objects.get().language == "en"


def test_unreadable_and_oversized_requests_are_refused_with_the_cause(client, settings):
    settings.EXDATE_MAX_UPLOAD_MB = 1
    response = client.post("/login/", {"username": "x" * 2**20})
    assert (response.status_code, "limit of 1 MB" in response.text) == (413, True)
    assert client.get("/audit/?q=%00").status_code == 400


def test_an_unknown_host_name_is_refused_with_the_setting_that_admits_it(client):
    response = client.get("/login/", headers={"Host": "desk.example.org"})
    assert (response.status_code, "EXDATE_ALLOWED_HOSTS" in response.text) == (400, True)
    assert "Null characters" in log_in(client, "a\0b").text


def test_error_pages_need_no_login_and_no_request(rf):
    assert "Page not found" in Client().get("/no/such/page/").text
    assert "form has expired" in Client(enforce_csrf_checks=True).post("/login/").text
    assert "Something went wrong" in server_error(rf.get("/")).text


def test_pages_carry_a_strict_policy(client):
    response = client.get("/login/")
    policy = response["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert response["X-Frame-Options"] == "DENY"


def test_noting_activity_writes_the_session_once_and_renews_its_cookie(client, operator):
    client.force_login(operator)
    usual = client.session.session_key
    sit_idle(client, 1)
    with CaptureQueriesContext(connection) as queries:
        cookie = client.get("/audit/").cookies["sessionid"]
    assert sum('UPDATE "django_session"' in query["sql"] for query in queries) == 1
    assert (cookie.value, cookie["max-age"], cookie["httponly"]) == (usual, 12 * 3600, True)
    assert time.time() - client.session[sessions.LAST_ACTIVE] < 30
