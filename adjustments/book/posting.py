"""Writes an adjustment to the book and its journal. The caller holds the classes' locks."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Q

from adjustments.book import calendars, journal_sql, outcome, retirement, sql
from adjustments.book.classes import State, set_state, state_of, store_class
from adjustments.book.models import ClassChange, ContractClass, Holding, Posting, Security
from adjustments.book.moves import CLOSED, MERGED, OPEN, ClassMove
from adjustments.book.seals import sealing
from adjustments.book.securities import restore_securities, revive_held, store_securities


class BrokenInvariant(Exception):
    """The book would not add up. The transaction must be rolled back."""


def post(
    *,
    moves: Sequence[ClassMove],
    securities: Sequence[Security],
    effective_date: date,
    now: datetime,
    convert: Callable[[Posting], None] | None = None,
) -> Posting:
    """``securities`` are new ones to add, and known ones carrying their new details.

    An amendment gives ``convert``, which journals and writes the series and positions its own way.
    """
    posting = Posting.objects.create(effective_date=effective_date, posted_at=now)
    _retire_around(moves, securities, effective_date)
    store_securities(posting, securities)
    named = outcome.by_ticker(securities)
    changes: list[tuple[ContractClass, State]] = []
    for group in outcome.groups_of(moves):
        rows = () if convert else series_rows(posting, group)
        sql.insert_rows("book_serieschange", journal_sql.SERIES_COLUMNS, rows)
        for move in group.moves:
            after = outcome.class_after(move, group.generation, effective_date, named.__getitem__)
            changes.append((move.contract_class, state_of(after)))
    with sealing([move.contract_class.pk for move in moves], posting=posting.pk):
        (convert or _multiply)(posting)
        changes += [
            _standard_class(move, effective_date, named.__getitem__)
            for move in moves
            if move.result.standard_symbol
        ]
        _write_classes(posting, changes, list(named.values()))
    return posting


def _multiply(posting: Posting) -> None:
    expected = journal_sql.open_interest_promised(posting.pk)
    journal_sql.journal_positions(posting.pk)
    journal_sql.write_positions(posting.pk)
    journal_sql.write_series(posting.pk)
    if (found := journal_sql.open_interest_found(posting.pk)) != expected:
        raise BrokenInvariant(f"Open interest (long, short) should be {expected} but is {found}.")


def reverse(*, original: Posting, now: datetime) -> Posting:
    """Put back all that a posting changed. The caller has checked that nothing came after it."""
    posting = Posting.objects.create(
        effective_date=original.effective_date, posted_at=now, reverses=original
    )
    revived = restore_securities(posting, original)
    journal_sql.journal_reversal(posting.pk, original.standing.pk)
    with sealing(original.class_changes.values_list("contract_class", flat=True)):
        journal_sql.write_positions(posting.pk)
        journal_sql.write_series(posting.pk)
        venues = {step.contract_class.venue for step in original.class_changes.all()}
        if days := [calendars.trading_day_before(v, original.effective_date) for v in venues]:
            journal_sql.date_restored_prices(posting.pk, max(days))
        changes = []
        for step in original.class_changes.select_related("contract_class"):
            # What an administrator has amended since, such as a limit, is not to be undone.
            undone = {name: old for name, old in step.before.items() if old != step.after[name]}
            changes.append((step.contract_class, state_of(step.contract_class) | undone))
        _write_classes(posting, changes, revived)
    return posting


def series_rows(posting: Posting, group: outcome.Group) -> Iterator[tuple[Any, ...]]:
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


def _standard_class(
    move: ClassMove, effective_date: date, named: outcome.SecurityNamed
) -> tuple[ContractClass, State]:
    """It becomes active with the rest."""
    new = outcome.standard_class(move, effective_date, named)
    new.active = False
    new.save()
    return new, state_of(new) | {"active": True}


def _write_classes(
    posting: Posting, changes: list[tuple[ContractClass, State]], known: list[Security]
) -> None:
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
        contract_class.ended_on = contract_class.ended_on or posting.effective_date
        store_class(contract_class, known)
    revive_held(posting)


def _retire_around(moves: Sequence[ClassMove], securities: Sequence[Security], day: date) -> None:
    """Spent classes let go of the symbols that these moves take, and of their securities."""
    symbols = {s for m in moves for s in (m.result.after.symbol, m.result.standard_symbol) if s}
    holding = Holding.objects.filter(security__in=[s.pk for s in securities if s.pk])
    near = Q(symbol__in=symbols) | Q(pk__in=holding.values("contract_class"))
    others = ContractClass.objects.filter(near).exclude(pk__in=[m.contract_class.pk for m in moves])
    retirement.retire(others, day)
