import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.db.models import F

from adjustments.imports.models import Import
from adjustments.workflow.models import Action
from exdate.api import tasks
from exdate.api.models import KEY_LIFE, IdempotencyKey
from members.logins import passwords
from members.models import AuditEntry, User
from tests.api.client import SPLIT, Api, read
from tests.desk_support import make_user

KEY = {"Idempotency-Key": "first"}
ENTRY = {"security": "ABC", "terms": SPLIT}
PERSON = {"username": "auditor", "email": "auditor@example.org", "roles": ["auditor"]}
pytestmark = pytest.mark.usefixtures("abc")


def at_once(count, request):
    start = threading.Barrier(count)

    def run(index):
        try:
            start.wait(30)
            return request(index)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def test_a_repeat_gets_the_first_answer_even_after_things_have_moved_on(operator):
    first = operator.send("POST", "actions/", ENTRY, headers=KEY)
    operator.post(f"actions/{read(first)['id']}/cancel/", {"reason": "Called off."})
    again = operator.send("POST", "actions/", dict(reversed(ENTRY.items())), headers=KEY)
    assert (again.status_code, again.content) == (201, first.content)
    assert [r.get("Idempotent-Replayed") for r in (first, again)] == [None, "true"]
    assert Action.objects.count() == 1


def test_a_key_used_for_other_content_or_at_another_address_is_a_conflict(operator):
    operator.post("actions/", ENTRY, headers=KEY)
    for path, body in [("actions/", ENTRY | {"unfinished": True}), ("securities/", ENTRY)]:
        refusal = operator.refusal("POST", path, body, headers=KEY)
        assert refusal == (409, "key_reused", "Idempotency-Key")
    assert Action.objects.count() == 1


def test_an_upload_is_told_apart_by_its_bytes_and_is_still_kept_whole(operator):
    form = {"kind": "positions", "as_of": "2026-01-15"}
    first = operator.post("imports/", form, file=("a.csv", b"one"), headers=KEY)
    assert operator.post("imports/", form, file=("a.csv", b"one"), headers=KEY) == first
    operator.post("imports/", form, file=("a.csv", b"two"), headers=KEY, expect=409)
    assert Import.objects.get().size == 3


def test_keys_belong_to_one_login_which_must_still_hold_the_role(operator):
    other = Api(make_user("other", "operator"))
    made = [each.post("actions/", ENTRY, headers=KEY)["id"] for each in (operator, other)]
    assert len(set(made)) == 2
    other.user.grants.update(role="auditor")
    other.post("actions/", ENTRY, headers=KEY, expect=403)


def test_an_expired_key_is_new_again_and_the_sweep_forgets_only_those(operator):
    operator.post("actions/", ENTRY, headers=KEY)
    operator.post("actions/", ENTRY, headers={"Idempotency-Key": "second"})
    IdempotencyKey.objects.update(created_at=F("created_at") - KEY_LIFE)
    operator.post("actions/", ENTRY, headers=KEY)
    tasks.sweep()
    assert (Action.objects.count(), IdempotencyKey.objects.get().key) == (3, "first")


@pytest.mark.parametrize("key", ["", "two words", "é", "k" * 256])
def test_a_key_that_is_not_plain_is_refused(operator, key):
    refusal = operator.refusal("POST", "actions/", ENTRY, headers={"Idempotency-Key": key})
    assert refusal == (400, "invalid_input", "Idempotency-Key")


def test_a_refused_keying_is_audited_once_however_often_it_is_repeated(operator, approver):
    action = operator.submitted("ABC", SPLIT)
    wrong = {"event.new": "3", "event.old": "1", "effective_date": "2026-01-16"}
    request = (f"actions/{action['id']}/sign-off/", approver.signing(action, wrong))
    errors = [approver.post(*request, headers=KEY, expect=400) for _ in range(2)]
    assert [error["code"] for error in errors] == ["rekey_mismatch"] * 2
    assert AuditEntry.objects.filter(verb="action.rekey_mismatch").count() == 1


def test_a_failure_after_the_write_leaves_neither_it_nor_the_key(operator, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("exdate.api.resources.actions.spoken", lambda _: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            operator.post("actions/", ENTRY, headers=KEY)
    assert (Action.objects.count(), IdempotencyKey.objects.count()) == (0, 0)
    assert operator.post("actions/", ENTRY, headers=KEY)["status"] == "draft"


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("headers", "actions"), [(KEY, 1), ({}, 4)], ids=["keyed", "control"])
def test_racing_repeats_write_once(operator, headers, actions):
    replies = at_once(4, lambda _: operator.post("actions/", ENTRY, headers=headers))
    assert len({reply["id"] for reply in replies}) == Action.objects.count() == actions


@pytest.mark.django_db(transaction=True)
def test_of_two_requests_racing_for_one_key_the_second_is_a_conflict(operator):
    bodies = [ENTRY, ENTRY | {"unfinished": True}]
    replies = at_once(2, lambda n: operator.send("POST", "actions/", bodies[n], headers=KEY))
    assert sorted(reply.status_code for reply in replies) == [201, 409]
    assert Action.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_racing_invitations_send_one_link_which_no_reply_holds(administrator, mailoutbox):
    replies = at_once(3, lambda _: administrator.post("users/", PERSON, headers=KEY))
    assert replies == [replies[0]] * 3
    (mail,) = mailoutbox
    user_part = passwords.link_for(User.objects.get(username="auditor")).rsplit("/", 2)[0]
    secret = mail.body.partition(f"{user_part}/")[2].partition("/")[0]
    assert len(secret) > 30
    assert secret.encode() not in bytes(IdempotencyKey.objects.get().reply)


def test_stepwise_work_whose_first_try_died_is_taken_up(administrator, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("members.users.create_user", lambda **_: sys.exit())
        with pytest.raises(SystemExit):
            administrator.post("users/", PERSON, headers=KEY)
    assert IdempotencyKey.objects.update(created_at=F("created_at") - KEY_LIFE / 2) == 1
    assert administrator.post("users/", PERSON, headers=KEY)["user"]["username"] == "auditor"
