import io
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from common.refusals import Conflict, Refused
from members import approvers, audit, users
from members.models import ApproverRequest, Member, RoleGrant, User
from tests.members.people import PASSWORD, create, enrol, log_in, person, roles_of, update

pytestmark = pytest.mark.django_db


@pytest.fixture
def administrator():
    return person("administrator", "administrator")


@pytest.fixture
def approver():
    return person("approver", "approver")


def confirm(actor, user):
    request = ApproverRequest.objects.get(user=user)
    approvers.confirm_approver(actor=actor, request_id=request.pk, now=timezone.now())


def test_nobody_gives_themselves_the_approver_role(administrator):
    with pytest.raises(Refused, match="yourself"):
        update(administrator, administrator, roles=["administrator", "approver"])


def test_only_the_first_approver_ever_needs_no_confirmation(administrator):
    first = create(administrator, "first", "approver")
    assert roles_of(first) == {"approver"}
    update(administrator, first, roles=[])
    second = create(administrator, "second", "approver")
    assert roles_of(second) == set()
    call_command("confirm_approver", "second", stdout=io.StringIO())
    assert roles_of(second) == {"approver"}


def test_a_second_login_cannot_make_its_creator_the_first_approver(administrator):
    deputy = create(administrator, "deputy", "administrator")
    update(deputy, administrator, roles=["administrator", "approver"])
    assert roles_of(administrator) == {"administrator"}
    with pytest.raises(PermissionDenied):
        confirm(deputy, administrator)


def test_an_approver_cannot_confirm_a_login_that_they_could_be_behind(approver):
    both = person("both", "administrator", "approver")
    candidate = create(create(both, "deputy", "administrator"), "candidate", "approver")
    with pytest.raises(Refused, match="Another approver"):
        confirm(both, candidate)
    confirm(approver, candidate)
    assert roles_of(candidate) == {"approver"}


def test_handling_an_approvers_address_or_authenticator_suspends_the_role(administrator, approver):
    other = person("other", "approver")
    update(administrator, approver, email="elsewhere@example.test")
    assert roles_of(approver) == set()
    seen = ApproverRequest.objects.get().pk
    update(administrator, approver, email="third@example.test")
    with pytest.raises(Conflict):
        approvers.confirm_approver(actor=other, request_id=seen, now=timezone.now())
    confirm(other, approver)
    enrol(other)
    users.reset_second_factor(actor=administrator, user=other, now=timezone.now())
    assert (roles_of(approver), roles_of(other)) == ({"approver"}, set())


@pytest.mark.parametrize(
    ("name", "fields", "field"),
    [
        ("second", {"email": "Administrator+two@example.test"}, "email"),
        ("ADMINISTRATOR", {"email": "new@example.test"}, "username"),
        ("second", {"first_name": "a\0"}, "first_name"),
        ("second", {"last_name": "\ud800"}, "last_name"),
        ("second", {"email": ""}, "email"),
    ],
)
def test_a_doubled_or_unreadable_login_is_refused_at_its_field(administrator, name, fields, field):
    with pytest.raises(Refused) as refusal:
        create(administrator, name, "operator", **fields)
    assert (refusal.value.field, User.objects.count()) == (field, 1)


def test_a_members_login_never_holds_a_staff_role(administrator):
    firm = Member.objects.create(code="M1", name="Fictional")
    user = create(administrator, "firm", "member", member=firm)
    with pytest.raises(Refused, match="staff role"):
        update(administrator, user, roles=["member", "auditor"])
    RoleGrant.objects.create(user=user, role="auditor")
    assert roles_of(user) == {"member"}


@pytest.mark.parametrize("change", [{"roles": []}, {"is_active": False}])
def test_the_last_administrator_stays(administrator, change):
    with pytest.raises(Refused, match="last administrator"):
        update(administrator, administrator, **change)
    other = person("other", "administrator")
    update(other, administrator, **change)
    with pytest.raises(PermissionDenied):
        update(administrator, other, **change)


@pytest.mark.on_postgres
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("locking", "left"), [(True, 1), (False, 0)], ids=["locked", "control"])
def test_two_administrators_cannot_remove_each_other_at_once(monkeypatch, locking, left):
    pair = [person(name, "administrator") for name in ("one", "two")]
    both_inside = threading.Barrier(2)

    def meet(*_):
        # With the lock on, the other never arrives.
        with suppress(threading.BrokenBarrierError):
            both_inside.wait(timeout=0.3 if locking else 30)

    def count_then_meet(count=users._administrators_left):
        found = count()
        meet()
        return found

    def remove(actor, user):
        with suppress(PermissionDenied):
            update(actor, user, roles=[])
        connection.close()

    # The audit chain's own lock would also make the two take turns.
    monkeypatch.setattr(audit, "record", lambda **_: None)
    monkeypatch.setattr(users, "_administrators_left", count_then_meet)
    if not locking:
        monkeypatch.setattr(approvers, "lock_roles", meet)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(remove, pair, reversed(pair)))
    assert RoleGrant.objects.count() == left


def test_role_changes_are_audited_and_a_stale_form_is_refused(administrator):
    user = create(administrator, "clerk", "operator")
    version = users.version_of(user)
    update(administrator, user, roles=["auditor"], version=version)
    entry = audit.entries_about(user).last()
    assert entry.actor == administrator
    assert entry.details == {"added": ["auditor"], "removed": ["operator"]}
    with pytest.raises(Conflict):
        update(administrator, user, roles=["operator"], version=version)


def test_the_first_administrator_comes_from_a_command(client, monkeypatch):
    arguments = ["create_administrator", "root", "root@example.test", "--password-stdin"]
    monkeypatch.setattr("sys.stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    with pytest.raises(CommandError, match="too short"):
        call_command(*arguments)
    call_command(*arguments, stdout=io.StringIO())
    log_in(client, "root")
    assert client.get(reverse("members:users")).status_code == 200
    with pytest.raises(CommandError, match="already"):
        call_command("create_administrator", "second", "second@example.test")


def test_a_command_lets_the_only_administrator_back_in(client, administrator):
    enrol(administrator)
    output = io.StringIO()
    call_command("recover_login", "administrator", stdout=output)
    assert "New password" in client.get(output.getvalue().split()[-1], follow=True).text
    assert log_in(client, "administrator").url == "/"


def test_an_administrator_adds_a_firm_and_invites_its_user(client, administrator, mailoutbox):
    client.force_login(administrator)
    client.post(reverse("members:new_firm"), {"code": "M1", "name": "Fictional"})
    assert "Another" in client.post(reverse("members:new_firm"), {"code": "m1", "name": "x"}).text
    data = {"username": "firm", "email": "firm@example.test", "language": "fr"}
    client.post(reverse("members:new_user"), data | {"member": Member.objects.get().pk})
    user = User.objects.get(username="firm")
    assert (user.roles, user.has_usable_password()) == ({"member"}, False)
    assert mailoutbox[0].subject == "Choisissez votre mot de passe Exdate"


def test_a_refusal_names_the_role_that_is_needed(client, approver):
    client.force_login(approver)
    response = client.get(reverse("members:users"))
    assert (response.status_code, "roles: Administrator" in response.text) == (403, True)
    assert reverse("members:firms") not in response.text
