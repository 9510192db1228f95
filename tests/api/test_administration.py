import io

import segno

from notices.delivery.models import Mail
from tests.api.client import Api
from tests.desk_support import make_user


def test_a_new_approver_waits_for_an_existing_one(administrator, approver, mailoutbox):
    person = {"username": "second", "email": "second@example.org", "roles": ["approver"]}
    made = administrator.post("users/", person)
    assert (made["link_sent"], mailoutbox[0].to) == (True, ["second@example.org"])
    at = f"users/{made['user']['id']}/"
    renamed = administrator.patch(at, {"last_name": "Approver"})
    assert (renamed["roles"], renamed["approver_proposed"]) == ([], True)
    (proposal,) = approver.rows("approver-proposals/")
    approver.post(f"approver-proposals/{proposal['id']}/confirm/", expect=204)
    assert administrator.get(at)["roles"] == ["approver"]
    assert (
        administrator.refusal("PATCH", at, {"roles": [], "version": renamed["version"]})[0] == 409
    )

    assert administrator.post(f"{at}reset-second-factor/")["roles"] == []
    (proposal,) = approver.rows("approver-proposals/")
    approver.post(f"approver-proposals/{proposal['id']}/decline/")
    assert administrator.post(f"{at}unlock/")["approver_proposed"] is False


def test_an_administrator_cannot_make_themselves_an_approver_or_a_member_staff(
    administrator, alder
):
    own = f"users/{administrator.user.pk}/"
    refusal = administrator.refusal("PATCH", own, {"roles": ["administrator", "approver"]})
    assert refusal == (400, "own_approver_role", "roles")
    assert administrator.refusal("PATCH", own, {"is_active": False})[1] == "last_administrator"
    assert administrator.refusal("PATCH", own, {"password": "x"})[::2] == (400, "password")
    theirs = f"users/{alder.user.pk}/"
    assert administrator.refusal("PATCH", theirs, {"roles": ["auditor"]})[::2] == (400, "roles")


def test_deactivating_a_firm_keeps_its_details_and_shuts_its_users_out(administrator, alder):
    firm = administrator.patch(f"members/{alder.user.member_id}/", {"active": False})
    assert (firm["name"], firm["active"]) == ("ALDER", False)
    alder.get("notices/", expect=401)
    (entry,) = administrator.rows("audit/?verb=member.changed")
    assert entry["details"] == {"changes": {"active": [True, False]}}


def test_a_logo_and_the_texts_are_changed_apart(administrator, desk):
    at, picture = f"venues/{desk.venue().pk}/letterhead/", io.BytesIO()
    segno.make("logo").save(picture, kind="png")
    blank = administrator.get(at)
    assert blank["defaults"]["en"]["name"] == "Test cdcc venue"
    change = {"edit": blank["edit"], "texts": {"fr": {"name": "Chambre d’essai"}}}
    administrator.put(at, change)
    assert administrator.refusal("PUT", at, change) == (409, "stale", "")
    assert administrator.refusal("PUT", f"{at}logo/", file=("a.png", b"no"))[::2] == (400, "file")
    saved = administrator.put(f"{at}logo/", file=("a.png", picture.getvalue()))
    assert saved["texts"]["fr"] == {"name": "Chambre d’essai"}
    assert administrator.download(f"{at}logo/") == picture.getvalue()
    administrator.delete(f"{at}logo/")
    administrator.get(f"{at}logo/", expect=404)


def test_failed_mail_is_listed_and_tried_again(desk):
    failed = {
        "status": "failed",
        "failure": "Refused.",
        "queued_at": desk.now,
        "retry_at": desk.now,
    }
    first, _ = (Mail.objects.create(key=key, kind="notice", **failed) for key in "ab")
    caller = Api(make_user("administrator", "administrator"))
    assert caller.post(f"outbox/{first.pk}/retry/")["status"] == "waiting"
    assert len(caller.rows("outbox/?status=failed")) == 1
    caller.post("outbox/retry/")
    assert caller.rows("outbox/?status=failed") == []
