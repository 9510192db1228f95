"""Numbers, stages, and publishing exactly once."""

import hashlib
import io
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from threading import Barrier

import pytest
from django.db import DatabaseError, connection, transaction
from django.template import Context, Template
from lxml import etree
from pypdf import PdfReader

from adjustments.book.models import Series
from adjustments.workflow import drafting, previews, signing
from common.refusals import Conflict
from exdate.operations.monitoring import gauges
from members import audit
from members.models import AuditEntry
from notices import issuing, tasks
from notices.letterheads import save_letterhead
from notices.models import Notice, NoticeFile
from notices.signals import notice_published
from tests.notices.reading import assert_says, csv_of, file_of, json_of, pdf_text, published

SPLIT = {"kind": "split", "new": "3", "old": "2"}


def signed(desk, share="ABC", rulebook="cdcc", **terms):
    desk.list_class(share, rulebook=rulebook)
    return desk.approve(desk.enter(share, SPLIT, **terms))


def trouble():
    return Template("{% load notices %}{% notice_trouble %}").render(Context())


@pytest.mark.long
def test_numbers_run_without_gaps_for_each_venue_and_year(desk):
    signed(desk, "AAA")
    with transaction.atomic():
        signed(desk, "BBB")
        transaction.set_rollback(True)
    signed(desk, "CCC", "occ")
    # It is still the old year in Toronto.
    desk.now = datetime(2027, 1, 1, 4, tzinfo=UTC)
    signed(desk, "DDD", effective_date=None)
    desk.now += timedelta(hours=2)
    signed(desk, "EEE", effective_date=None)
    assert list(Notice.objects.order_by("pk").values_list("number", flat=True)) == [
        "CDCC-2026-001",
        "OCC-2026-001",
        "CDCC-2026-002",
        "CDCC-2027-001",
    ]


@pytest.mark.long
def test_a_security_on_two_venues_gets_a_notice_from_each_about_its_own_classes(desk):
    desk.list_class("OTHER", share="ABC", rulebook="eurex")
    canadian, german = published(desk, signed(desk))
    assert [(n.languages, [c.symbol for c in n.classes.all()]) for n in (canadian, german)] == [
        (["en", "fr"], ["ABC"]),
        (["en"], ["OTHER"]),
    ]
    assert "OTHER" not in pdf_text(canadian)
    assert " ABC1 " in canadian.symbols


def test_the_files_are_stored_with_hashes_that_the_audit_trail_names(desk):
    (notice,) = published(desk, signed(desk))
    hashes = {f.filename: hashlib.sha256(f.content).hexdigest() for f in notice.files.all()}
    (entry,) = audit.entries_about(notice)
    assert json.loads(entry.details_json)["files"] == hashes
    assert {f.filename: f.sha256 for f in notice.files.all()} == hashes
    with pytest.raises(DatabaseError), transaction.atomic():
        Notice.objects.update(content={})


def test_a_pdf_is_tagged_and_names_its_language_and_title(desk):
    (notice,) = published(desk, signed(desk))
    reader = PdfReader(io.BytesIO(file_of(notice, "pdf", "fr")))
    assert (reader.root_object["/Lang"], "/StructTreeRoot" in reader.root_object) == ("fr-CA", True)
    assert b"pdfuaid:part" in reader.root_object["/Metadata"].get_data()
    assert reader.metadata.title.startswith("CDCC-2026-001")
    assert "PROJET" not in pdf_text(notice, "fr")


def test_a_sign_off_sends_its_reminder_on_commit_and_the_sweep_sends_it_again(
    desk, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr(tasks.publish_notice, "apply_async", lambda ids, **_: sent.extend(ids))
    with django_capture_on_commit_callbacks(execute=True):
        signed(desk)
        assert sent == []
    with django_capture_on_commit_callbacks(execute=True):
        tasks.sweep()
    assert sent == [Notice.objects.get().pk] * 2
    assert [tasks.publish_notice(pk) for pk in sent] == [issuing.PUBLISHED, issuing.SKIPPED]
    assert NoticeFile.objects.count() == 12


@pytest.mark.django_db(transaction=True)
def test_two_workers_that_both_render_a_notice_publish_it_once(desk, monkeypatch):
    signed(desk, rulebook="occ")
    pk, claimed, rendered, render = (
        Notice.objects.get().pk,
        Barrier(2),
        Barrier(2),
        issuing.files_of,
    )

    def in_step(*arguments, **options):
        files = render(*arguments, **options)
        if Notice.objects.get().attempts == 1:
            claimed.wait(60)
        rendered.wait(60)
        return files

    def work(late):
        try:
            if late:
                claimed.wait(60)
            return issuing.publish(notice_id=pk, now=desk.now + timedelta(minutes=late))
        finally:
            connection.close()

    monkeypatch.setattr(issuing, "files_of", in_step)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(work, (0, 1))) == [issuing.PUBLISHED, issuing.SKIPPED]
    assert (NoticeFile.objects.count(), Notice.objects.get().attempts) == (6, 2)
    assert AuditEntry.objects.filter(verb="notice.published").count() == 1


def test_a_worker_that_dies_while_storing_leaves_nothing_and_the_next_try_succeeds(desk):
    signed(desk, rulebook="occ")

    def die(**_):
        raise SystemExit

    notice_published.connect(die)
    try:
        with pytest.raises(SystemExit):
            issuing.publish_due(now=desk.now)
    finally:
        notice_published.disconnect(die)
    assert (NoticeFile.objects.count(), Notice.objects.pending().get().attempts) == (0, 1)
    assert issuing.publish_due(now=desk.now) == []
    assert issuing.publish_due(now=desk.now + timedelta(seconds=5)) == [issuing.PUBLISHED]


@pytest.mark.long
def test_a_notice_that_keeps_failing_is_shown_and_holds_up_only_its_own_successor(
    desk, monkeypatch
):
    broken = signed(desk, "BAD", "occ", effective_date=None)
    desk.approve(desk.revise(broken, position_limit="10"))
    sound, render = signed(desk, "GOOD", "occ", effective_date=None), issuing.files_of

    def failing(edition, *arguments, **options):
        if edition.number == "OCC-2026-001":
            raise OSError("No <fonts>")
        return render(edition, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(issuing, "files_of", failing)
        for hour in range(issuing.TRIES):
            assert trouble() == ""
            issuing.publish_due(now=desk.now + timedelta(hours=hour))
    assert [notice.action for notice in Notice.objects.published()] == [sound]
    assert "OCC-2026-001" in trouble()
    assert "OSError: No &lt;fonts&gt;" in trouble()
    assert list(gauges._pending_since()) == [desk.now] * 2

    assert issuing.publish_due(now=desk.now + timedelta(days=1)) == [issuing.PUBLISHED] * 2
    assert trouble() == ""


@pytest.mark.long
def test_series_that_come_after_sign_off_bring_an_update_in_the_wording_signed_off(desk):
    action = signed(desk)
    desk.add_series(Series.objects.first().contract_class, "30")
    save_letterhead(actor=None, venue=desk.venue(), texts={"en": {"name": "Later"}}, now=desk.now)
    desk.apply(action)
    first, update = published(desk, action)
    assert (update.stage, update.previous, update.application) == (
        "update",
        first,
        action.application,
    )
    assert "$30.00" not in pdf_text(first)
    assert_says(
        update,
        en=["Old strikes added: $30.00.", "$30.00 $20.00", "tables are final", "Test cdcc venue"],
    )


@pytest.mark.long
def test_an_update_lists_each_term_that_changed_and_no_other(desk):
    action = signed(desk)
    desk.approve(desk.revise(action, position_limit="5000", effective_date="2026-01-19"))
    changes = published(desk, action)[1].content["en"]["sections"][0]["blocks"][0]
    assert [(row["label"], row["before"], row["after"]) for row in changes["rows"]] == [
        ("Effective date", "16 January 2026", "19 January 2026"),
        ("ABC: Position and exercise limit", "—", "5,000 contracts"),
    ]


@pytest.mark.long
def test_a_cancellation_gives_its_reason_no_new_terms_and_a_seev_039(desk):
    action = signed(desk)
    drafting.cancel(actor=desk.operator, action=action, reason="The vote failed.", now=desk.now)
    first, notice = published(desk, desk.approve(action))
    assert (notice.stage, notice.previous) == ("cancellation", first)
    assert notice.title.endswith("Split, 3 for 2 (cancellation)")
    assert_says(
        notice,
        en=["Cancels Notice CDCC-2026-001", "Reason: The vote failed.", "keep their terms"],
        fr=["Annule Avis CDCC-2026-001"],
    )
    assert "ABC1" not in pdf_text(notice)
    assert [one["after"] for one in json_of(notice)["classes"]] == [None]
    assert [(row["record"], row["new_class"]) for row in csv_of(notice)] == [("class", "")]
    assert "seev.039" in etree.fromstring(file_of(notice, "xml")).tag


@pytest.mark.long
def test_a_reversal_links_to_the_notice_that_it_undoes_and_turns_its_table_round(desk):
    action = signed(desk)
    desk.apply(action)
    (notice,) = published(desk, desk.reverse(action))
    assert notice.parent == action.notices.get()
    assert_says(notice, en=["Reverses Notice CDCC-2026-001", "ABC1 → ABC", "$6.67 $10.00"])
    assert notice.parent.get_absolute_url().encode() in file_of(notice, "html")


@pytest.mark.long
def test_a_book_that_came_in_adjusted_has_its_terms_recorded(desk):
    action = signed(desk)
    desk.finish(desk.revise(action, book="already_adjusted"))
    assert_says(published(desk, action)[1], en=["already held as adjusted", "Replaces Notice"])


def test_the_sign_off_names_the_wording_but_not_the_series(desk):
    listed = desk.list_class("ABC")
    action = desk.submit(desk.enter("ABC", SPLIT, reference_price="15"))

    def digest():
        report = desk.report(action)
        return previews.digest_of(action=action, revision=action.pending, report=report)

    shown = digest()
    desk.add_series(listed, "16")
    desk.add_series(listed, "17", contracts=0)
    assert digest() == shown
    texts = {"fr": {"escrow": "Acceptés."}}
    save_letterhead(actor=None, venue=desk.venue(), texts=texts, now=desk.now)
    with pytest.raises(Conflict, match="changed after it was shown"):
        signing.approve(actor=desk.approver, action=action, digest=shown, now=desk.now)
