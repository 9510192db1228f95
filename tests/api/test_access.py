import re
import time

import pytest
from django.test import Client
from rest_framework.settings import api_settings

from exdate.api.urls import OPERATIONS
from members.logins import sessions
from members.models import ApiToken
from members.roles import Role
from tests.api.client import Api, read
from tests.desk_support import make_user

STAFF = "operator approver auditor administrator"
OPEN_TO_THE_PUBLIC = "list_notices download_notices get_notice download_notice"
# Written out apart from the operations' own declarations, from what the pages allow.
WHO_MAY = {
    f"{STAFF} member": f"""{OPEN_TO_THE_PUBLIC} calculate get_me get_schema list_statements
        get_statement list_statement_lines list_statement_payments download_statement""",
    STAFF: """list_rulebooks get_rulebook list_actions get_action get_action_report list_revisions
        download_draft_notice download_evidence list_comments list_attachments download_attachment
        list_figures list_outside_figures list_adjustments list_series_changes
        list_position_changes list_acknowledgements get_agenda list_follow_ups get_calendar search
        list_securities get_security list_classes get_class list_class_history list_series
        look_up_series get_series get_series_terms list_series_history list_positions list_imports
        download_import_template get_import list_import_problems list_import_differences
        list_import_imbalances list_announcements get_announcement download_announcement
        list_venues get_venue list_closures list_mail get_mail list_audit_entries""",
    "operator": """preview_new_action create_action preview_action revise_action discard_draft
        submit_action withdraw_action cancel_action reverse_action follow_up_action
        receive_announcements start_draft_from_announcement accept_announcement
        set_announcement_aside""",
    "approver": """sign_off_action return_action list_approver_proposals confirm_approver
        decline_approver""",
    "operator approver": """retry_action create_comment create_attachment create_outside_figure
        delete_outside_figure""",
    "operator administrator": """create_security update_security create_class update_class
        create_import answer_import confirm_import check_import_again discard_import""",
    "operator approver administrator": "retry_mail retry_all_mail",
    "administrator": """create_venue update_venue create_closure delete_closure get_letterhead
        replace_letterhead download_logo replace_logo delete_logo list_members create_member
        get_member update_member list_users create_user get_user update_user send_password_link
        unlock_user reset_second_factor""",
    "member": "acknowledge_notice",
}
ROLES_OF = {name: roles.split() for roles, names in WHO_MAY.items() for name in names.split()}


def admitted(caller, refusal):
    """The operations that let the caller in. Nothing has the id that it asks for."""
    return {
        each.handler.__name__
        for each in OPERATIONS
        if caller.send(each.method, re.sub("<.*?>", "999999", each.path)).status_code != refusal
    }


def test_the_table_has_every_operation():
    assert sorted(each.handler.__name__ for each in OPERATIONS) == sorted(ROLES_OF)


@pytest.mark.parametrize("role", [*Role.values, "none"])
def test_each_role_gets_in_where_its_pages_let_it_and_nowhere_else(db, role):
    caller = Api(make_user("caller", "auditor" if role == "none" else role))
    if role == "none":
        caller.user.grants.all().delete()
    assert admitted(caller, 403) == {name for name, roles in ROLES_OF.items() if role in roles}


def test_without_a_login_only_public_notices_open_and_only_when_set(db, settings):
    assert admitted(Api(), 401) == set()
    settings.EXDATE_PUBLIC_NOTICES = True
    assert admitted(Api(), 401) == set(OPEN_TO_THE_PUBLIC.split())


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
