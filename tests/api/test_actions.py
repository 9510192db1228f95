import pytest

from adjustments.workflow.models import Action
from members.models import AuditEntry
from tests.api.client import SPLIT, Api, run_workers
from tests.desk_support import book_state, make_user

KEYED = {"event.new": "2", "event.old": "1", "effective_date": "2026-01-16"}
pytestmark = pytest.mark.usefixtures("abc")


def split(**event):
    return SPLIT | {"event": SPLIT["event"] | event}


def test_a_preview_writes_nothing(operator):
    entries = AuditEntry.objects.count()
    report = operator.post("actions/preview/", {"security": "ABC", "terms": SPLIT})["report"]
    (one,) = report["parts"][0]["classes"]
    assert [(s["old"], s["new"]) for s in one["strikes"]] == [("10.00", "5.00"), ("20.00", "10.00")]
    assert all(isinstance(step, str) for step in report["parts"][0]["working"])
    assert (Action.objects.count(), AuditEntry.objects.count()) == (0, entries)


@pytest.mark.parametrize("path", ["actions/", "actions/preview/"])
@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"terms": split(new="0")}, "terms.event.new"),
        ({"terms": split(new="1e999999999")}, "terms.event.new"),
        ({"terms": split(kind="dance")}, "terms.event.kind"),
        ({"terms": SPLIT | {"effective_date": "2026-01-17"}}, "terms.effective_date"),
        ({"terms": {"event": {"kind": "reversal"}, "reason": "Wrong."}}, "parent"),
        ({"terms": []}, "terms"),
        ({"security": "NONE"}, "security"),
    ],
)
def test_bad_terms_are_refused_at_their_place_in_the_request(operator, path, given, field):
    body = {"security": "ABC", "terms": SPLIT} | given
    assert operator.refusal("POST", path, body)[::2] == (400, field)
    assert not Action.objects.exists()


def test_an_edit_or_a_submission_of_terms_since_changed_is_refused(operator):
    action = operator.post("actions/", {"security": "ABC", "terms": SPLIT})
    at, seen = f"actions/{action['id']}/", {"edit": action["edit"]}
    operator.put(f"{at}draft/", seen | {"terms": split(new="3")})
    assert operator.refusal("PUT", f"{at}draft/", seen | {"terms": SPLIT}) == (409, "stale", "")
    assert operator.refusal("POST", f"{at}submit/", seen) == (409, "stale", "")
    assert operator.refusal("PUT", f"{at}draft/", {"terms": SPLIT})[::2] == (400, "edit")
    assert operator.get(at)["terms"]["event"]["new"] == "3"


def test_an_unfinished_draft_is_kept_but_cannot_be_submitted(operator):
    body = {"security": "ABC", "terms": {"event": {"kind": "split"}}, "unfinished": True}
    action = operator.post("actions/", body)
    at = f"actions/{action['id']}/"
    assert operator.refusal("GET", f"{at}report/")[::2] == (400, "terms.event.new")
    assert operator.refusal("POST", f"{at}submit/", {"edit": 1})[::2] == (400, "terms.event.new")
    assert operator.post(f"{at}preview/", {"terms": SPLIT})["report"]["complete"] is True


@pytest.mark.long
def test_a_sign_off_needs_the_hash_the_terms_keyed_again_and_each_warning(operator, approver):
    action = operator.submitted("ABC", SPLIT)
    path, right = f"actions/{action['id']}/sign-off/", approver.signing(action, KEYED)
    for wrong, refusal in [
        ({"digest": "0" * 64}, (409, "stale", "")),
        ({"rekeyed": {}}, (400, "rekey_missing", "rekeyed.event.new")),
        ({"acknowledged": []}, (400, "unacknowledged", "acknowledged")),
    ]:
        assert approver.refusal("POST", path, right | wrong) == refusal
    swapped = right | {"rekeyed": KEYED | {"event.new": "1", "event.old": "2"}}
    error = approver.post(path, swapped, expect=400)
    assert error["code"] == "rekey_mismatch"
    assert [each["field"] for each in error["errors"]] == ["rekeyed.event.new", "rekeyed.event.old"]
    assert approver.post(path, right)["status"] == "approved"
    assert approver.refusal("POST", path, right) == (409, "not_pending", "")


def test_an_approver_cannot_sign_off_their_own_work(db):
    both = Api(make_user("both", "operator", "approver"))
    action = both.submitted("ABC", SPLIT)
    error = both.post(f"actions/{action['id']}/sign-off/", both.signing(action, KEYED), expect=403)
    assert "somebody else must sign it off" in error["detail"]


def test_revisions_tell_what_changed_and_what_was_decided(operator, approver):
    action = operator.submitted("ABC", split(new="3"))
    at = f"actions/{action['id']}/"
    assert approver.refusal("POST", f"{at}return/", {"reason": "No.", "revision": 2})[0] == 409
    returned = approver.post(f"{at}return/", {"reason": "It is two for one.", "revision": 1})
    edited = operator.put(f"{at}draft/", {"terms": SPLIT, "edit": returned["edit"]})
    operator.post(f"{at}submit/", {"edit": edited["edit"]})
    assert operator.post(f"{at}withdraw/")["has_draft"] is True
    first, second, third = operator.rows(f"{at}revisions/")
    assert [(d["by"], d["reason"]) for d in first["decisions"]] == [
        ("approver", "It is two for one.")
    ]
    assert second["changes"] == [{"path": "event.new", "before": "3", "after": "2"}]
    assert (second["decisions"][0]["verdict"], third["submitted_at"]) == ("withdrawn", None)
    old = operator.get(f"{at}report/?revision=1")
    assert (old["report"]["terms"]["event"]["new"], old["digest"]) == ("3", None)


@pytest.mark.long
def test_a_published_action_is_cancelled_only_by_a_second_sign_off(operator, approver):
    action = approver.sign_off(operator.submitted("ABC", SPLIT), KEYED)
    at = f"actions/{action['id']}/"
    operator.put(f"{at}draft/", {"terms": split(new="3"), "edit": action["edit"]})
    operator.delete(f"{at}draft/")
    assert operator.post(f"{at}retry/")["terms"] == SPLIT
    assert operator.post(f"{at}cancel/", {"reason": "Called off."})["status"] == "awaiting"
    assert approver.sign_off(action, {})["status"] == "cancelled"


@pytest.mark.long
def test_a_reversal_restores_the_book(operator, approver):
    before = book_state()
    action = approver.sign_off(operator.submitted("ABC", SPLIT), KEYED)
    run_workers()
    assert book_state() != before
    reversal = operator.post(f"actions/{action['id']}/reverse/", {"reason": "Wrong."}, expect=201)
    approver.sign_off(reversal, {})
    run_workers()
    assert book_state() == before
    assert operator.column("actions/?open=false&ordering=id", "status") == ["reversed", "applied"]


def test_comments_documents_and_outside_figures_stay_with_their_action(operator, desk):
    at, other = (f"actions/{desk.enter('ABC', SPLIT['event']).pk}/" for _ in range(2))
    operator.post(f"{at}comments/", {"text": "<b>Checked</b>"})
    assert operator.column(f"{at}comments/", "text") == ["<b>Checked</b>"]
    document = operator.post(f"{at}attachments/", file=("page.html", b"<script></script>"))
    assert operator.download(f"{at}attachments/{document['id']}/") == b"<script></script>"
    operator.get(f"{other}attachments/{document['id']}/", expect=404)

    assert "ABC:strike:10.00" in operator.column(f"{at}figures/", "key")
    figure = operator.post(
        f"{at}outside-figures/", b'{"key": "ABC:strike:10.00", "source": "Vendor", "value": 5.10}'
    )
    (row,) = operator.rows(f"{at}outside-figures/")
    assert (row["value"], row["ours"], row["verdict"]) == ("5.10", "5.00", "differs")
    operator.delete(f"{other}outside-figures/{figure['id']}/", expect=404)
    operator.delete(f"{at}outside-figures/{figure['id']}/")
    assert operator.rows(f"{at}outside-figures/") == []


@pytest.mark.long
def test_the_agenda_the_calendar_and_the_search_find_an_action(operator, approver):
    action = operator.submitted("ABC", SPLIT)

    def sections(caller):
        return {s["key"] for s in caller.get("agenda/")["sections"] if s["items"]}

    assert sections(approver) - sections(operator) == {"to_sign"}
    days = operator.get("calendar/?month=2026-01")["days"]
    assert (len(days), [day["day"] for day in days if day["actions"]]) == (31, ["2026-01-16"])
    approver.sign_off(action, KEYED)
    run_workers()
    found = operator.get("search/?q=abc")
    assert [len(found[key]) for key in ("securities", "classes", "actions", "notices")] == [1] * 4
    assert operator.get(f"search/?q={found['notices'][0]['number']}")["notices"] == found["notices"]
