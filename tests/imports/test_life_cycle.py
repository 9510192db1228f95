import threading

import pytest
from django.core.exceptions import PermissionDenied
from django.db import OperationalError, connection

from adjustments.book.models import ContractClass
from adjustments.imports import claims, position_sql, tasks, verbs, worker
from adjustments.imports.models import Import
from adjustments.imports.positions import PositionLoader
from common.refusals import Conflict, Refused
from members.models import AuditEntry, Member
from tests.imports.books import NOW, ROWS, held, load, person, preview, sent, worked

pytestmark = pytest.mark.usefixtures("listed")


def confirmed(job, **given):
    return verbs.confirm(actor=None, job=job, now=NOW, **given)


def trail(job):
    return list(
        AuditEntry.objects.filter(subject=f"import:{job.pk}").values_list("verb", flat=True)
    )


def after(monkeypatch, owner, name, then):
    """Have ``then`` run each time that the function has done its work."""
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: (real(*args), then()))


def test_the_sweep_stands_in_for_lost_messages_and_repeats_load_once():
    job = verbs.upload(**sent(ROWS, actor=person("operator")))
    tasks.sweep()
    confirmed(job)
    tasks.sweep()
    tasks.run(job.pk)
    assert held() == set(ROWS)
    assert trail(job) == ["import.uploaded", "import.ready", "import.confirmed", "import.loaded"]
    with pytest.raises(Conflict):
        confirmed(job)


def test_a_load_reminds_the_workflow(monkeypatch):
    reminded = []
    monkeypatch.setattr(worker, "remind", lambda task: reminded.append(task.name))
    load(ROWS)
    assert reminded == ["workflow.sweep"]


@pytest.mark.parametrize("role", ["approver", "auditor", "member"])
def test_only_operators_and_administrators_import(role):
    actor = person(role)
    with pytest.raises(PermissionDenied):
        verbs.upload(**sent(ROWS, actor=actor))
    with pytest.raises(PermissionDenied):
        verbs.confirm(actor=actor, job=preview(ROWS), now=NOW)


def test_a_file_that_is_empty_or_too_large_is_not_kept(settings):
    settings.EXDATE_MAX_UPLOAD_MB = 1
    for content, cause in [("", "empty"), ("x\n" * 600_000, "larger than 1 MB")]:
        with pytest.raises(Refused, match=cause):
            verbs.upload(**sent(content))
    assert not Import.objects.filter(kind="positions").exists()


def test_a_preview_that_no_longer_holds_goes_back_for_review():
    job = preview(ROWS)
    seen = job.step
    load(ROWS[:1])
    job = worked(confirmed(job, step=seen))
    assert (job.status, job.code, job.summary["added"]) == ("ready", "book_changed", 3)
    assert held() == set(ROWS[:1])
    with pytest.raises(Conflict, match="preview has changed"):
        confirmed(job, step=seen)
    assert worked(confirmed(job, step=job.step)).status == "loaded"


def test_a_refused_file_can_be_checked_again():
    job = load([ROWS[0].replace("M1", "M3")])
    Member.objects.create(code="M3", name="Firm M3")
    job = worked(verbs.check_again(actor=None, job=job, now=NOW))
    assert (job.status, job.bad_rows.count(), held()) == ("ready", 0, set())


def test_a_file_discarded_while_it_is_read_is_not_loaded(monkeypatch):
    job = confirmed(preview(ROWS))
    after(monkeypatch, PositionLoader, "read", lambda: verbs.discard(actor=None, job=job, now=NOW))
    assert (worked(job).status, held()) == ("discarded", set())


def test_a_class_renamed_while_the_file_is_read_is_matched_again(monkeypatch):
    moved = ContractClass.objects.filter(symbol="HOU")
    after(monkeypatch, PositionLoader, "read", lambda: moved.update(symbol="HOU2"))
    assert (load(ROWS).code, held()) == ("bad_rows", set())


def raising(error):
    def fail():
        raise error

    return fail


def test_a_fault_after_writing_leaves_the_book_as_it_was(monkeypatch):
    after(monkeypatch, position_sql, "write_changes", raising(KeyError("slip")))
    job = load(ROWS)
    assert (job.status, held()) == ("failed", set())
    assert "slip" in job.message


def test_a_database_fault_is_tried_again_but_not_for_ever(monkeypatch):
    monkeypatch.setattr(worker, "MAX_ATTEMPTS", 2)
    after(monkeypatch, position_sql, "write_changes", raising(OperationalError("gone")))
    job, statuses = confirmed(preview(ROWS)), []
    for _sweep in range(3):
        tasks.sweep()
        statuses.append(Import.objects.get(pk=job.pk).status)
    assert (statuses, held()) == (["loading", "loading", "failed"], set())


def test_others_see_progress_and_keep_off_while_the_transaction_is_open(monkeypatch):
    job, seen = confirmed(preview(ROWS)), []

    def look():
        seen.extend([claims.percent_done(job.pk), worker.work(import_id=job.pk, now=NOW)])
        connection.close()

    def from_another_connection():
        thread = threading.Thread(target=look)
        thread.start()
        thread.join()

    after(monkeypatch, position_sql, "write_changes", from_another_connection)
    assert worked(job).status == "loaded"
    assert seen == [99, False]
    assert claims.percent_done(job.pk) is None
