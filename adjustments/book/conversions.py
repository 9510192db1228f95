"""Converts today's positions to the terms that they should have had. SQL moves every position."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import Any, NamedTuple

from adjustments.book import journal_sql, outcome, posting, sql
from adjustments.book.models import Posting, Security
from adjustments.book.moves import CLOSED, MERGED, OPEN, ClassMove

_JOURNAL = """FROM book_serieschange c JOIN book_positionchange j
    ON j.posting_id = c.posting_id AND j.series_id = c.series_id"""


@dataclass(frozen=True)
class Conversion:
    """One class. ``move.stated`` says what becomes of each series.

    A future's cash is for each contract that it comes to have. Any other cash is for each contract
    that the ``original`` posting found, and goes to those who held it then; unless it ``closes``
    the class, which pays today's holders as any close-out does.
    """

    move: ClassMove
    original: int
    # Contracts after, for each one today.
    factor: Fraction = Fraction(1)
    # Contracts today, for each one before the original posting.
    made: int = 1
    # The series that the original merged others into, and whose positions go back to them.
    parted: frozenset[int] = frozenset()
    # By id, the state and generation of each series that is not open today.
    gone: dict[int, tuple[str, int]] = field(default_factory=dict)
    # The table that has today's positions.
    table: str = "book_position"

    @property
    def reopens(self) -> bool:
        return not self.move.contract_class.active and self.move.result.method != "close_out"

    @property
    def closes(self) -> bool:
        return self.move.contract_class.active and self.move.result.method == "close_out"

    def positions(self) -> str:
        """Rows of source, series, account, long, short and traced; times the factor's numerator."""
        live = [m.series_id for m in self.move.stated or () if m.state == OPEN]
        top = self.factor.numerator
        if self.reopens:
            return f"""SELECT series_id AS source, series_id, account_id, long_before * {top} AS l,
                short_before * {top} AS s, TRUE AS traced FROM book_positionchange
                WHERE posting_id = {self.original} AND series_id IN {sql.ids(live)}"""
        home = "COALESCE(c.merged_into_id, c.series_id)"
        then = f"""{_JOURNAL} WHERE c.posting_id = {self.original}
            AND {home} IN {sql.ids(self.parted)} AND j.long_before + j.short_before > 0"""
        # A position goes back to the one series that it came from, or that anybody held. If it
        # came from several, it can be shared out only as long as it has not changed.
        return f"""
            SELECT series_id AS source, series_id, account_id, long * {top} AS l,
                short * {top} AS s, TRUE AS traced
            FROM {self.table} WHERE series_id IN {sql.ids(set(live) - self.parted)}
            UNION ALL
            SELECT p.series_id, COALESCE(o.origin, sole.origin, p.series_id), p.account_id,
                CASE WHEN o.n > 1 THEN o.l ELSE p.long END * {top},
                CASE WHEN o.n > 1 THEN o.s ELSE p.short END * {top},
                CASE WHEN o.n > 1 THEN o.all_l = p.long AND o.all_s = p.short
                     ELSE COALESCE(o.origin, sole.origin) IS NOT NULL END
            FROM {self.table} p
            LEFT JOIN (
                SELECT {home} AS home, c.series_id AS origin, j.account_id,
                    j.long_before * {self.made} AS l, j.short_before * {self.made} AS s,
                    COUNT(*) OVER w AS n, SUM(j.long_before * {self.made}) OVER w AS all_l,
                    SUM(j.short_before * {self.made}) OVER w AS all_s
                {then} WINDOW w AS (PARTITION BY {home}, j.account_id)
            ) o ON o.home = p.series_id AND o.account_id = p.account_id
            LEFT JOIN (
                SELECT {home} AS home, MIN(c.series_id) AS origin {then}
                GROUP BY 1 HAVING COUNT(DISTINCT c.series_id) = 1
            ) sole ON sole.home = p.series_id
            WHERE p.series_id IN {sql.ids(self.parted)}"""


class Inexact(NamedTuple):
    """A position as it is today. If it is ``traced``, it would come to part of a contract."""

    series_id: int
    member: str
    account: str
    long: int
    short: int
    traced: bool


def inexact(conversion: Conversion, most: int) -> tuple[list[Inexact], int]:
    """The first positions that cannot be converted exactly, and how many there are."""
    bottom = conversion.factor.denominator
    if bottom == 1 and not conversion.parted:
        return [], 0
    rows = sql.fetch(
        f"""SELECT p.series_id, m.code, a.code, p.long, p.short, odd.traced, COUNT(*) OVER ()
        FROM (SELECT DISTINCT source, account_id, traced FROM ({conversion.positions()}) v
              WHERE NOT traced OR l / {bottom} * {bottom} <> l OR s / {bottom} * {bottom} <> s) odd
        JOIN {conversion.table} p ON p.series_id = odd.source AND p.account_id = odd.account_id
        JOIN book_account a ON a.id = p.account_id JOIN members_member m ON m.id = a.member_id
        ORDER BY 2, 3, 1 LIMIT {most}"""
    )
    return [Inexact._make(row[:6]) for row in rows], rows[0][6] if rows else 0


def post(
    *,
    conversions: Sequence[Conversion],
    securities: Sequence[Security],
    effective_date: date,
    now: datetime,
) -> Posting:
    """The caller holds the classes' locks, and has found no position inexact."""
    moves = [conversion.move for conversion in conversions]

    def convert(entry: Posting) -> None:
        journal(entry, outcome.groups_of(moves), conversions)
        journal_sql.write_positions(entry.pk)
        journal_sql.write_series(entry.pk)

    return posting.post(
        moves=moves, securities=securities, effective_date=effective_date, now=now, convert=convert
    )


def journal(
    entry: Posting, groups: Iterable[outcome.Group], conversions: Sequence[Conversion]
) -> None:
    by_class = {conversion.move.contract_class.pk: conversion for conversion in conversions}
    columns = (*journal_sql.SERIES_COLUMNS, "divisor")
    for group in groups:
        sql.insert_rows("book_serieschange", columns, _series_rows(entry, group, by_class))
        members = [by_class[move.contract_class.pk] for move in group.moves]
        expected = [_promised(member) for member in members]
        _journal_positions(entry.pk, members)
        _check_totals(entry.pk, members, expected)


def _series_rows(
    entry: Posting, group: outcome.Group, by_class: dict[int, Conversion]
) -> Iterator[tuple[Any, ...]]:
    stated, merged = group.series(entry.effective_date)
    for move, moves in zip(group.moves, stated, strict=True):
        source = move.contract_class
        conversion = by_class[source.pk]
        top, bottom = conversion.factor.as_integer_ratio()
        for m in moves:
            was, generation = conversion.gone.get(m.series_id, (OPEN, source.generation))
            state, lives = MERGED if m.series_id in merged else m.state, m.state == OPEN
            yield (
                *(entry.pk, m.series_id, source.pk, group.home.pk if lives else source.pk),
                *(generation, group.generation if state == OPEN else generation),
                *(m.expiry_before, m.expiry_after, m.strike_before, m.strike_after),
                *(m.price_before, m.price_after, was, state, merged.get(m.series_id)),
                *(top, m.cash, lives or (was, state) == (OPEN, CLOSED), bottom),
            )


def _journal_positions(posting_id: int, members: list[Conversion]) -> None:
    halves = []
    for one in members:
        ours = f"c.posting_id = {posting_id} AND c.class_before_id = {one.move.contract_class.pk}"
        bottom, is_future = one.factor.denominator, "c.strike_before = 0"
        converted = f"""FROM ({one.positions()}) v
            JOIN book_serieschange c ON c.series_id = v.series_id WHERE {ours}"""
        halves.append(
            f"""SELECT p.series_id, p.account_id, p.long AS lb, p.short AS sb, 0 AS la, 0 AS sa,
                CAST({"NULL" if one.closes else 0} AS bigint) AS paid
                FROM book_serieschange c JOIN {one.table} p ON p.series_id = c.series_id
                WHERE {ours} AND c.regrouped"""
        )
        if one.closes:
            continue
        halves += [
            f"""SELECT COALESCE(c.merged_into_id, v.series_id), v.account_id, 0, 0,
                v.l / {bottom}, v.s / {bottom}, 0 {converted}""",
            f"""SELECT v.series_id, v.account_id, 0, 0, 0, 0, (v.l - v.s) / {bottom} {converted}
                AND c.cash <> 0 AND {is_future} AND c.state_before <> 'closed'""",
            f"""SELECT j.series_id, j.account_id, 0, 0, 0, 0, j.long_before - j.short_before
                FROM book_serieschange c JOIN book_positionchange j ON j.series_id = c.series_id
                WHERE {ours} AND j.posting_id = {one.original} AND c.cash <> 0
                AND (NOT {is_future} OR c.state_before = 'closed')""",
        ]
    sql.execute(
        f"""INSERT INTO book_positionchange (posting_id, series_id, account_id,
            long_before, short_before, long_after, short_after, paid_on)
        SELECT {posting_id}, series_id, account_id, SUM(lb), SUM(sb), SUM(la), SUM(sa), SUM(paid)
        FROM ({" UNION ALL ".join(halves)}) AS halves GROUP BY series_id, account_id"""
    )


def _promised(one: Conversion) -> tuple[Fraction, Fraction]:
    """Long and short after, worked out apart from the statement that moves them."""
    live = sql.ids(m.series_id for m in one.move.stated or () if m.state == OPEN)
    query = f"SELECT SUM(long), SUM(short) FROM {one.table} WHERE series_id IN {live}"
    if one.reopens:
        query = f"""SELECT SUM(long_before), SUM(short_before) FROM book_positionchange
            WHERE posting_id = {one.original} AND series_id IN {live}"""
    ((long, short),) = sql.fetch(query)
    return int(long or 0) * one.factor, int(short or 0) * one.factor


def _check_totals(
    posting_id: int, members: list[Conversion], expected: list[tuple[Fraction, Fraction]]
) -> None:
    classes = sql.ids(one.move.contract_class.pk for one in members)
    ((long, short),) = sql.fetch(
        f"""SELECT SUM(j.long_after), SUM(j.short_after) {_JOURNAL}
        WHERE c.posting_id = {posting_id} AND c.class_before_id IN {classes}"""
    )
    found, wanted = (
        [int(long or 0), int(short or 0)],
        [sum(side) for side in zip(*expected, strict=True)],
    )
    if found != wanted:
        raise posting.BrokenInvariant(f"Open interest should be {wanted} but is {found}.")
