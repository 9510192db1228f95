"""Each column of the book and of an approved action is edited in turn, and ``verify`` must fail."""

import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, models

from adjustments.book import reference, sql
from adjustments.book.models import Account, ContractClass, Position, Series
from adjustments.workflow.models import Action
from members import audit
from members.models import AuditEntry, AuditHead, Member
from notices.portal.statements import statement_for
from tests.assurance.history import faults, load_positions, tamper, undone
from tests.desk_support import Desk
from tests.engine.documents import cash, split

pytestmark = pytest.mark.django_db

# Columns that no check covers, each with the reason why it need not.
EXCEPTIONS = {
    "Action.sources": "It says which message a term came from. The terms themselves are sealed.",
    "Action.waiting": "The next sweep works it out again.",
    "Action.attempts": "It only paces the tries, each of which checks the sign-off.",
    "Action.retry_at": "The same.",
    "Action.failure": "It is the last error's text, which the audit trail also has.",
}
COLUMNS = {
    f"{model.__name__}.{field.name}": field
    for model in (ContractClass, Series, Position, Account, Action)
    for field in model._meta.concrete_fields
}


@pytest.fixture(scope="module")
def book(django_db_setup, django_db_blocker):
    """A class that was never adjusted, with an approved action; and an applied one elsewhere."""
    with django_db_blocker.unblock(), undone():
        desk = Desk()
        desk.list_class("EQU", ["20"], rulebook="eurex")
        desk.applied = desk.run("EQU", cash("4.74", ordinary="0.76", cum_price="37.90"))
        desk.listed = desk.list_class("ABC")
        desk.approved = desk.approve(desk.enter("ABC", split(2, 1)))
        assert faults() == []
        yield desk


def edit(row, field):
    """Give one column another value of its own kind, so that the row can still be read."""
    old = getattr(row, field.attname)
    if field.name == "right":  # the put of this strike exists
        new = ""
    elif field.choices:
        new = next(value for value, _label in field.choices if value != old)
    elif isinstance(field, models.BooleanField):
        new = not old
    elif isinstance(field, models.DateTimeField):
        new = (old or row.created_at) + timedelta(hours=1)
    elif isinstance(field, models.DateField):
        new = old + timedelta(days=1) if old else "2030-01-01"
    elif isinstance(old, str):
        new = f"X{old[1:]}"
    elif isinstance(old, dict):
        new = old | {"cash": "1.00"}
    elif isinstance(old, list):
        new = [*old, "2030-01-18"]
    elif field.is_relation or field.primary_key:
        new = (old or 0) + 1000
    else:
        new = (old or 0) + 1
    keys = getattr(row._meta.pk, "fields", [row._meta.pk])
    where = " AND ".join(f"{key.column} = {getattr(row, key.attname)}" for key in keys)
    column = connection.ops.quote_name(field.column)
    tamper(
        f"UPDATE {row._meta.db_table} SET {column} = %s WHERE {where}",
        [field.get_db_prep_save(new, connection)],
    )


@pytest.mark.long
def test_each_exception_is_a_column():
    assert EXCEPTIONS.keys() <= COLUMNS.keys()


@pytest.mark.long
@pytest.mark.parametrize("column", [name for name in COLUMNS if name not in EXCEPTIONS])
def test_an_edit_to_any_column_fails(book, column):
    field = COLUMNS[column]
    position = Position.objects.filter(series__contract_class=book.listed).first()
    row = {
        ContractClass: ContractClass.objects.get(pk=book.listed.pk),
        Series: position.series,
        Position: position,
        Account: position.account,
        Action: Action.objects.get(pk=book.approved.pk),
    }[field.model]
    with undone():
        edit(row, field)
        assert faults()


def test_contracts_moved_between_accounts_fail(book):
    with undone():
        tamper("UPDATE book_position SET long = short, short = long")
        assert len(faults()) == 2


def test_a_past_statement_stays_as_it_was(book):
    def read():
        statement = statement_for(Member.objects.get(code="ALDER"), book.applied.pk)
        return list(statement.lines()), statement.terms(), statement.totals

    before = read()
    assert before[0]
    assert before[2]
    with undone():
        tamper("UPDATE book_contractclass SET currency = 'JPY', symbol = symbol || 'X'")
        tamper("UPDATE book_series SET \"right\" = '', state = 'closed'")
        tamper("UPDATE book_account SET code = 'x' || id, member_id = 0")
        assert read() == before


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE book_position SET short = 11 WHERE short > 0 AND series_id IN (SELECT id FROM"
        " book_series WHERE contract_class_id = {0})",
        "UPDATE book_series SET price = 7 WHERE contract_class_id = {0}",
        "UPDATE book_contractclass SET prices_as_of = '2026-01-14' WHERE id = {0}",
    ],
)
def test_later_work_covers_no_edit_and_resealing_is_recorded(book, statement):
    with undone():
        tamper(statement.format(book.listed.pk))
        assert book.apply(Action.objects.get(pk=book.approved.pk)) == "applied"
        load_positions(book, "ABC", "5", 33)
        listed = ContractClass.objects.get(pk=book.listed.pk)
        listed.position_limit = 500
        reference.save_class(actor=None, contract_class=listed, now=book.now)
        (fault,) = faults()
        assert fault.startswith(f"ABC #{listed.pk}: ")

        call_command("reseal", listed.pk, reason="Mended by hand.", stdout=io.StringIO())
        assert faults() == []
        assert audit.entries_about(listed).last().details == {"reason": "Mended by hand."}


def test_resealing_refuses_a_class_that_there_never_was(book):
    with pytest.raises(CommandError, match="There is no class #999"):
        call_command("reseal", 999, reason="None.")


def test_an_account_has_a_record_from_the_moment_that_it_is_opened(book):
    account = book.account("CEDAR", "77")
    rows = sql.fetch("SELECT member_id, code FROM book_accountrecord WHERE id = %s", [account.pk])
    assert rows == [(account.member_id, "77")]


def verified(*arguments):
    output = io.StringIO()
    call_command("verify", *arguments, stdout=output)
    return output.getvalue()


def test_a_rewritten_trail_fails_against_a_head_kept_elsewhere(book):
    kept = verified().split("--head ")[1].split()[0]
    with undone():
        book.list_class("NEW")
        verified("--head", kept)
        verified("--head", kept.partition(":")[2])
        previous = ""
        tamper("UPDATE members_auditentry SET actor_name = 'x' WHERE sequence = 1")
        for entry in AuditEntry.objects.all():
            previous = audit.digest_of(entry, previous=previous)
            tamper(
                "UPDATE members_auditentry SET digest = %s WHERE sequence = %s",
                [previous, entry.sequence],
            )
        AuditHead.objects.update(digest=previous)
        verified()
        with pytest.raises(CommandError, match="Faults found: 1"):
            verified("--head", kept)


def test_a_head_that_is_mistyped_is_refused(book):
    with pytest.raises(CommandError, match="as verify printed it"):
        verified("--head", "12:abc")
