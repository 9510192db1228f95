"""Each kind of row is spoiled in turn, in one history, and ``verify`` must name it."""

# ruff: noqa: E501  (a table reads best with one case to a line)

import io
import re
from hashlib import sha256

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from adjustments.book import sql
from tests.assurance.history import faults, long_history, tamper, undone
from tests.desk_support import Desk

pytestmark = pytest.mark.django_db


def of(symbol):
    return f"(SELECT s.id FROM book_series s JOIN book_contractclass c ON c.id = s.contract_class_id WHERE c.symbol = '{symbol}')"


def entry(verb):
    return f"(SELECT MIN(sequence) FROM members_auditentry WHERE verb = '{verb}')"


# {first} and the like are postings, {action} is the first action's id, and {name} its reference.
CASES = {
    "an audit entry altered": (f"UPDATE members_auditentry SET actor_name = 'x' WHERE sequence = {entry('action.approved')}", "does not match its hash"),
    "an audit entry removed": (f"DELETE FROM members_auditentry WHERE sequence = {entry('action.revised')}", "are missing"),
    "the trail cut short": ("DELETE FROM members_auditentry WHERE sequence = (SELECT sequence FROM members_audithead)", "but its head records"),
    "a revision's terms": ("UPDATE workflow_revision SET terms = REPLACE(terms, 'Circular 7', 'Circular 8') WHERE action_id = {action}", "{name}: revision 2 is not what"),
    "a revision's authors": ("UPDATE workflow_revision SET author_ids = '[]' WHERE action_id = {action}", "{name}: revision 1 is not what"),
    "a revision made unreadable": ("UPDATE workflow_revision SET report = 'x' WHERE action_id = {action}", "cannot be read"),
    "a sign-off's hash": ("UPDATE workflow_decision SET digest = 'x' WHERE verdict = 'approved'", "{name}: the sign-off of revision 2 is not"),
    "a sign-off's report": ("UPDATE workflow_decision SET report = REPLACE(report, '5.00', '5.50') WHERE verdict = 'approved'", "{name}: the sign-off of revision 2 is not"),
    "a sign-off's signer": ("UPDATE workflow_decision SET actor_id = (SELECT id FROM members_user WHERE username = 'operator')", "not signed off by a second person"),
    "a return removed": ("DELETE FROM workflow_decision WHERE verdict = 'returned'", "(action.returned) is missing"),
    "an applied report": ("UPDATE workflow_application SET report = REPLACE(report, 'Circular 7', '') WHERE action_id = {action}", "{name}: the applied report is not"),
    "an application removed": ("DELETE FROM workflow_application WHERE action_id = {action}", "but no action was applied"),
    "an action's status": ("UPDATE workflow_action SET status = 'approved' WHERE id = {action}", "{name}: it was changed outside Exdate. [status]"),
    "an action removed": ("DELETE FROM workflow_action WHERE id = {action}", "{name} is in the audit trail, but is missing"),
    "a document's bytes": ("UPDATE workflow_attachment SET content = SUBSTR(content, 2), size = size - 1", "the document issuer.txt is not"),
    "a document removed": ("DELETE FROM workflow_attachment WHERE filename = 'issuer.txt'", "(action.attached) is missing"),
    "a comment": ("UPDATE workflow_comment SET text = 'Not checked.'", "{name}: comment"),
    "an announcement": ("UPDATE inbox_delivery SET content = SUBSTR(content, 2)", "abc.fin does not match"),
    "a journalled quantity": ("UPDATE book_positionchange SET long_before = 9 WHERE posting_id = {first} AND long_before > 0", "{name}: the recorded positions did not move"),
    "both sides of an old journal row": ("UPDATE book_positionchange SET long_before = 9, long_after = 18 WHERE posting_id = {first}", "{name}: the record of its changes does not match its seal"),
    "old journal rows removed": ("DELETE FROM book_positionchange WHERE posting_id = {first} AND long_before > 0", "{name}: the record of its changes does not match its seal"),
    "a quantity too large to multiply": ("UPDATE book_positionchange SET long_before = 9223372036854775807 WHERE posting_id = {second}", "the record of its changes does not match its seal"),
    "a merged journal row": ("UPDATE book_positionchange SET short_before = 11 WHERE posting_id = {merger} AND short_after = 0", "did not move by the contract factor"),
    "a reversal's quantity": ("UPDATE book_positionchange SET long_before = 1 WHERE posting_id = {reversal}", "do not mirror"),
    "a reversal's strike": ("UPDATE book_serieschange SET strike_before = 1 WHERE posting_id = {reversal}", "do not mirror"),
    "a journalled strike": ("UPDATE book_serieschange SET strike_before = strike_before + 1 WHERE posting_id = {first}", "{name}: its recorded changes differ from the report"),
    "a journalled payment": ("UPDATE book_serieschange SET cash = -cash WHERE posting_id = {equalised}", "differ from the report that was applied. [EQU]"),
    "a journalled class": ("UPDATE book_classchange SET before = REPLACE(before, '100', '200') WHERE posting_id = {first}", "{name}: its recorded changes differ from the report"),
    "a position": (f"UPDATE book_position SET short = short + 1 WHERE short > 0 AND series_id IN {of('ABC')}", "its positions were changed"),
    "a position removed": (f"DELETE FROM book_position WHERE long > 0 AND series_id IN {of('MRG')}", "its positions were changed"),
    "a position after a reversal": (f"UPDATE book_position SET long = long * 3 WHERE series_id IN {of('UND')}", "its positions were changed"),
    "a position after an import": (f"UPDATE book_position SET long = long * 2 WHERE series_id IN {of('IMP')}", "its positions were changed"),
    "a position in a merged series": ("INSERT INTO book_position (series_id, account_id, long, short) SELECT s.id, a.id, 1, 1 FROM book_series s, book_account a WHERE s.state = 'merged'", "its positions were changed"),
    "a strike, even after an import": (f"UPDATE book_series SET strike = strike + 1 WHERE id IN {of('IMP')}", "its series were changed"),
    "a reference price": (f"UPDATE book_series SET price = 1 WHERE id IN {of('ABC')}", "its series were changed"),
    "a multiplier": ("UPDATE book_contractclass SET multiplier = '101' WHERE symbol = 'ABC'", "[multiplier: 100 → 101]"),
    "a deliverable": ("UPDATE book_contractclass SET deliverable = REPLACE(deliverable, '100', '10') WHERE symbol = 'IMP'", "outside Exdate. [deliverable: "),
    "a class's index": ("DELETE FROM book_holding WHERE contract_class_id IN (SELECT id FROM book_contractclass WHERE symbol = 'IMP')", "IMP: it is not indexed"),
    "a class removed": ("DELETE FROM book_contractclass WHERE symbol = 'IMP'", "the class is missing"),
    "a seal removed": ("DELETE FROM book_seal", "the class has no seal"),
    "a series removed": (f"DELETE FROM book_series WHERE id IN {of('IMP')}", "they are missing, but have positions"),
    "the copy of a series": ("UPDATE book_seriesrecord SET \"right\" = 'C'", "they are not as they were listed"),
    "the copy of an account": ("UPDATE book_accountrecord SET code = 'x'", "they are not as they were opened"),
    "an action's classes": ("DELETE FROM workflow_action_classes WHERE action_id = {action}", "{name}: it was changed outside Exdate. [classes]"),
    "a notice's file": ("UPDATE notices_noticefile SET content = SUBSTR(content, 2) WHERE format = 'pdf'", "CDCC-2026-001.fr.pdf does not match its hash"),
    "a notice's file, with its hash": (f"UPDATE notices_noticefile SET content = SUBSTR(content, 1, 0), size = 0, sha256 = '{sha256().hexdigest()}' WHERE format = 'csv'", "CDCC-2026-001.en.csv does not match its hash"),
    "a notice's file removed": ("DELETE FROM notices_noticefile WHERE format = 'json'", "CDCC-2026-001.en.json is missing"),
    "a notice's page": ("UPDATE notices_notice SET content = REPLACE(content, 'ABC', 'ABD')", "Notice CDCC-2026-001: its text is not"),
    "a notice unpublished": ("UPDATE notices_notice SET published_at = NULL WHERE sequence = 2", "CDCC-2026-002: the audit trail disagrees"),
    "a notice removed": ("DELETE FROM notices_notice WHERE sequence = 3", "CDCC, 2026: these notice numbers are missing: 3."),
    "a number used twice": ("UPDATE notices_notice SET number = 'CDCC-2026-001' WHERE sequence = 2", "two notices have one number"),
    "the counter turned back": ("UPDATE notices_numberrun SET last = 1", "would give a number twice"),
}  # fmt: skip


@pytest.fixture(scope="module")
def history(django_db_setup, django_db_blocker):
    """Built once, in a transaction that each test's own is nested in."""
    with django_db_blocker.unblock(), undone():
        yield long_history(Desk())


@pytest.mark.long
def test_the_honest_history_passes(history):
    output = io.StringIO()
    call_command("verify", stdout=output)
    assert "ok    Adjustments to the book (7)" in output.getvalue()
    assert "WRONG" not in output.getvalue()


@pytest.mark.long
@pytest.mark.parametrize("case", CASES)
def test_verify_names_a_tampered_row(history, case):
    postings = {key: action.application.posting_id for key, action in vars(history).items()}
    names = {"action": history.first.pk, "name": history.first.reference, **postings}
    statement, expected = (text.format(**names) for text in CASES[case])
    with undone():
        tamper(statement)
        assert expected in "\n".join(faults())


def test_verify_notices_that_a_table_has_lost_its_trigger(history):
    table = " ON book_positionchange" if connection.vendor == "postgresql" else ""
    with undone():
        sql.execute(f"DROP TRIGGER book_positionchange_no_delete{table}")
        assert faults() == ["The table book_positionchange is no longer append-only."]


def test_the_command_fails_and_names_the_class(history):
    output = io.StringIO()
    with undone():
        tamper(f"UPDATE book_position SET long = long + 1 WHERE series_id IN {of('ABC')}")
        with pytest.raises(CommandError, match="Faults found: 1") as failure:
            call_command("verify", stdout=output)
    assert failure.value.returncode == 1
    assert "WRONG Classes, series, positions and accounts" in output.getvalue()
    assert re.search(r"ABC #\d+: its positions were changed", output.getvalue())
