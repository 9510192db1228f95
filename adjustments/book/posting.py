"""Writes an adjustment to the book and its journal. The caller holds the classes' locks."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from adjustments.book import journal_sql, outcome, sql
from adjustments.book.classes import State, set_state, state_of, store_class
from adjustments.book.models import ClassChange, ContractClass, Posting, Security, SecurityChange
from adjustments.book.moves import CLOSED, MERGED, OPEN, ClassMove


class BrokenInvariant(Exception):
    """The book would not add up. The transaction must be rolled back."""


def post(
    *,
    moves: Sequence[ClassMove],
    securities: Sequence[Security],
    effective_date: date,
    now: datetime,
) -> Posting:
    """``securities`` are new ones to add, and known ones carrying their new identifiers."""
    posting = Posting.objects.create(effective_date=effective_date, posted_at=now)
    for security in securities:
        _store_security(posting, security)
    changes: list[tuple[ContractClass, State]] = []
    for group in outcome.groups_of(moves):
        rows = _series_rows(posting, group)
        sql.insert_rows("book_serieschange", journal_sql.SERIES_COLUMNS, rows)
        for move in group.moves:
            after = outcome.class_after(move, group.generation, effective_date, _security_named)
            changes.append((move.contract_class, state_of(after)))
    expected = journal_sql.open_interest_promised(posting.pk)
    journal_sql.journal_positions(posting.pk)
    journal_sql.write_positions(posting.pk)
    journal_sql.write_series(posting.pk)
    if (found := journal_sql.open_interest_found(posting.pk)) != expected:
        raise BrokenInvariant(f"Open interest (long, short) should be {expected} but is {found}.")
    changes += [
        _standard_class(move, effective_date) for move in moves if move.result.standard_symbol
    ]
    _write_classes(posting, changes)
    return posting


def reverse(*, original: Posting, now: datetime) -> Posting:
    """Put back all that a posting changed. The caller has checked that nothing came after it."""
    posting = Posting.objects.create(
        effective_date=original.effective_date, posted_at=now, reverses=original
    )
    for change in original.security_changes.select_related("security"):
        security = change.security
        security.isin, security.cusip = change.isin_before, change.cusip_before
        _store_security(posting, security)
    journal_sql.journal_reversal(posting.pk, original.pk)
    journal_sql.write_positions(posting.pk)
    journal_sql.write_series(posting.pk)
    changes = []
    for step in original.class_changes.select_related("contract_class"):
        # What an administrator has amended since, such as a limit, is not the reversal's to undo.
        undone = {name: old for name, old in step.before.items() if old != step.after[name]}
        changes.append((step.contract_class, state_of(step.contract_class) | undone))
    _write_classes(posting, changes)
    return posting


def _series_rows(posting: Posting, group: outcome.Group) -> Iterator[tuple[Any, ...]]:
    by_class, merged = group.series(posting.effective_date)
    regrouped = {*merged, *merged.values()}
    posting_id, home_id, generation = posting.pk, group.home.pk, group.generation
    for move, moves in zip(group.moves, by_class, strict=True):
        source = move.contract_class
        source_id = source.pk
        for m in moves:
            if m.cash is None:
                raise BrokenInvariant(f"Series {m.series_id} lacks the price for its payment.")
            state = MERGED if m.series_id in merged else m.state
            yield (
                posting_id,
                m.series_id,
                source_id,
                home_id if m.state == OPEN else source_id,
                source.generation,
                generation if state == OPEN else source.generation,
                m.expiry_before,
                m.expiry_after,
                m.strike_before,
                m.strike_after,
                m.price_before,
                m.price_after,
                OPEN,
                state,
                merged.get(m.series_id),
                m.factor,
                m.cash,
                state == CLOSED or m.series_id in regrouped,
            )


def _security_named(symbol: str) -> Security:
    return Security.objects.get(symbol=symbol)


def _standard_class(move: ClassMove, effective_date: date) -> tuple[ContractClass, State]:
    """It becomes active with the rest."""
    new = outcome.standard_class(move, effective_date, _security_named)
    new.active = False
    new.save()
    return new, state_of(new) | {"active": True}


def _write_classes(posting: Posting, changes: list[tuple[ContractClass, State]]) -> None:
    # One class may take the symbol that another is leaving, so all let go of theirs first.
    ContractClass.objects.filter(pk__in=[c.pk for c, _ in changes]).update(active=False)
    for contract_class, after in changes:
        ClassChange.objects.create(
            posting=posting,
            contract_class=contract_class,
            symbol_before=contract_class.symbol,
            before=state_of(contract_class),
            after=after,
        )
        set_state(contract_class, after)
        store_class(contract_class)


def _store_security(posting: Posting, security: Security) -> None:
    stored = Security.objects.select_for_update(no_key=True).filter(symbol=security.symbol).first()
    if stored is None:
        security.save()
        return
    if security.is_right:
        Security.objects.filter(pk=stored.pk).update(is_right=True, lapses_on=security.lapses_on)
    if (stored.isin, stored.cusip) != (security.isin, security.cusip):
        SecurityChange.objects.create(
            posting=posting,
            security=stored,
            isin_before=stored.isin,
            isin_after=security.isin,
            cusip_before=stored.cusip,
            cusip_after=security.cusip,
        )
        Security.objects.filter(pk=stored.pk).update(isin=security.isin, cusip=security.cusip)
