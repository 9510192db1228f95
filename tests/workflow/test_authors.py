"""Nobody signs off the work of a login that they could be behind."""

import io

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from adjustments.workflow import authors
from exdate.demo.stages import sign_off
from members import audit, users
from tests.api.client import Api
from tests.desk_support import make_user
from tests.engine.documents import split


@pytest.fixture
def boss(desk):
    desk.list_class("ABC")
    return make_user("boss", "administrator", "approver")


def create(desk, actor, name, *roles):
    email = f"{name}@example.org"
    return users.create_user(actor=actor, username=name, email=email, roles=roles, now=desk.now)


def readdress(desk, actor, user, email):
    same = {"first_name": "", "last_name": "", "is_active": True, "roles": ["operator"]}
    users.update_user(actor=actor, user=user, email=email, now=desk.now, **same)


def submitted_by(desk, operator):
    desk.operator = operator
    return desk.submit(desk.enter("ABC", split(2, 1)))


@pytest.mark.parametrize("how", ["created", "readdressed", "through another"])
def test_the_work_of_a_login_that_one_set_up_needs_somebody_else(desk, boss, how):
    if how == "readdressed":
        clerk = make_user("clerk", "operator")
        readdress(desk, boss, clerk, "mine@example.org")
    else:
        maker = boss if how == "created" else create(desk, boss, "deputy", "administrator")
        clerk = create(desk, maker, "clerk", "operator")
    action = submitted_by(desk, clerk)
    with pytest.raises(
        PermissionDenied, match="work by clerk, a login that you created"
    ) as refusal:
        sign_off(boss, action, desk.now)
    assert "confirm_login" not in str(refusal.value)
    assert authors.signers(action.pending) == [desk.approver]
    assert authors.barred(boss, [action.pending]) == {action.pk}
    assert desk.approve(action).status == "approved"


def test_with_nobody_else_it_says_so_and_the_server_has_a_recorded_way_through(desk, boss, client):
    desk.approver.grants.all().delete()
    clerk = create(desk, boss, "clerk", "operator")
    action = submitted_by(desk, clerk)
    client.force_login(boss, "members.logins.backends.PasswordBackend")
    for said in (
        client.get(f"/actions/{action.pk}/").text,
        Api(boss).get(f"actions/{action.pk}/report/")["objection"],
    ):
        assert "This installation has nobody else who may" in said
        assert "exdate confirm_login clerk --reason" in said

    with pytest.raises(CommandError, match="required"):
        call_command("confirm_login", "clerk", reason=" ")
    call_command("confirm_login", "clerk", reason="Met in person.", stdout=io.StringIO())
    assert audit.entries_about(clerk).last().details == {"reason": "Met in person."}
    assert authors.objection(boss, action.pending) == ""
    readdress(desk, boss, clerk, "mine@example.org")
    assert "nobody else" in authors.objection(boss, action.pending)


def test_the_way_through_never_lets_an_author_sign(desk):
    desk.list_class("ABC")
    both = make_user("both", "operator", "approver")
    action = submitted_by(desk, both)
    call_command("confirm_login", "both", reason="Tried.", stdout=io.StringIO())
    with pytest.raises(PermissionDenied, match="You wrote or edited"):
        sign_off(both, action, desk.now)


def test_a_first_administrator_sets_up_a_desk_that_works(desk):
    desk.list_class("ABC")
    desk.approver.grants.all().delete()
    first = users.create_administrator(username="first", email="first@example.org", now=desk.now)
    desk.approver = create(desk, first, "checker", "approver")
    assert desk.finish(submitted_by(desk, create(desk, first, "clerk", "operator")))
