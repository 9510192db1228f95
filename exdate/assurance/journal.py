"""Holds the journal against itself and against the reports that were applied.

SQL does the comparing and returns a few rows, so memory does not grow with the book.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.columns import scale
from adjustments.book.journal_sql import PAIRS
from adjustments.book.models import Account, ClassChange, Posting, Series
from adjustments.workflow import reports
from adjustments.workflow.models import Action, Application
from adjustments.workflow.report_types import ClassReport

NAMED = 5
_TERMS = ("symbol", "version", "multiplier", "deliverable")
_JOURNAL = """
    FROM book_serieschange c
    JOIN book_positionchange j ON j.posting_id = c.posting_id AND j.series_id = c.series_id
    WHERE c.posting_id = %s
"""


def _fetch(query: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Statistics know nothing of tonight's posting, and a loop planned for one row takes hours."""
    if connection.vendor != "postgresql":
        return sql.fetch(query, parameters)
    sql.expect_bulk()
    sql.execute("SET LOCAL enable_nestloop = off")
    rows = sql.fetch(query, parameters)
    sql.execute("SET LOCAL enable_nestloop TO DEFAULT")
    return rows


def differing(one: str, other: str, parameters: Sequence[Any]) -> list[str]:
    """Name the positions on which two queries of (series, account, long, short) disagree.

    A row that one side lacks counts as flat. One grouping does it, and spills to disk if it must.
    """
    rows = _fetch(
        f"""
        WITH one (series, account, l, s) AS ({one}), other (series, account, l, s) AS ({other})
        SELECT series, account, COUNT(*) OVER () FROM (
            SELECT series, account, l, s FROM one
            UNION ALL SELECT series, account, -l, -s FROM other
        ) AS both_sides
        GROUP BY series, account HAVING SUM(l) <> 0 OR SUM(s) <> 0 ORDER BY 1, 2 LIMIT {NAMED}
        """,
        parameters,
    )
    return _positions(rows)


def series_named(query: str, parameters: Sequence[Any]) -> list[str]:
    """Name the first few of the series whose ids a query gives."""
    rows = _fetch(
        f"WITH found (id) AS ({query}) SELECT id, COUNT(*) OVER () FROM found"
        f" ORDER BY 1 LIMIT {NAMED}",
        parameters,
    )
    return _with_the_rest([_series(pk) for pk, _total in rows], rows)


def _positions(rows: list[tuple[Any, ...]]) -> list[str]:
    names = [f"{_series(series)} / {_account(account)}" for series, account, _total in rows]
    return _with_the_rest(names, rows)


def _with_the_rest(names: list[str], rows: list[tuple[Any, ...]]) -> list[str]:
    more = rows[0][-1] - len(rows) if rows else 0
    return [*names, _("%(n)s more") % {"n": more}] if more else names


def _series(pk: int) -> str:
    s = Series.objects.filter(pk=pk).first()
    parts = (s.contract_class.label, s.expiry, s.strike or "", s.right) if s else ()
    return " ".join(filter(None, map(str, (*parts, f"#{pk}"))))


def _account(pk: int) -> str:
    account = Account.objects.filter(pk=pk).first()
    return f"{account.member.code} {account.code}" if account else f"#{pk}"


def fault(subject: object, text: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"{subject}: {text} [{'; '.join(names)}]"


def unexplained_postings() -> Iterator[str]:
    for posting in Posting.objects.filter(application=None, restatement=None).order_by("pk"):
        yield _("Adjustment #%(n)s changed the book, but no action was applied.") % {
            "n": posting.pk
        }


def posting_faults(actions: QuerySet[Action]) -> Iterator[str]:
    applied = Application.objects.filter(action__in=actions).exclude(posting=None)
    for application in applied.select_related("posting").order_by("pk").iterator(chunk_size=5):
        name, posting = Action(pk=application.action_id).reference, application.posting
        assert posting is not None
        if posting.reverses:
            yield from _mirror_faults(name, posting.pk, posting.reverses.standing.pk)
            continue
        restated = application.restatements.select_related("posting")
        versions = [(posting, application.report), *((r.posting, r.report) for r in restated)]
        for version, report in versions:
            if "amendment" in report:
                yield from _conversion_faults(name, version.pk, _amended(application, version))
            else:
                yield from _arithmetic_faults(name, version.pk)
            yield from _report_faults(name, version, report)


def _amended(amendment: Application, version: Posting) -> int:
    """The version of the amended posting that stood when this one was written."""
    assert amendment.action.parent is not None
    original = amendment.action.parent.application.posting
    assert original is not None
    return (original.restatements.filter(pk__lt=version.pk).order_by("pk").last() or original).pk


def _arithmetic_faults(name: str, posting: int) -> Iterator[str]:
    in_place = _fetch(
        f"""SELECT j.series_id, j.account_id, COUNT(*) OVER () FROM book_positionchange j
        LEFT JOIN book_serieschange c ON c.posting_id = j.posting_id AND c.series_id = j.series_id
        WHERE j.posting_id = %s AND (c.series_id IS NULL OR NOT c.regrouped AND (
            j.long_after <> j.long_before * c.factor OR j.short_after <> j.short_before * c.factor))
        ORDER BY 1, 2 LIMIT {NAMED}""",
        [posting],
    )
    regrouped = differing(
        "SELECT COALESCE(c.merged_into_id, j.series_id), j.account_id,"
        f" j.long_before * c.factor, j.short_before * c.factor {_JOURNAL} AND c.regrouped",
        f"SELECT j.series_id, j.account_id, j.long_after, j.short_after {_JOURNAL} AND c.regrouped",
        [posting, posting],
    )
    text = _("the recorded positions did not move by the contract factor.")
    yield from fault(name, text, _positions(in_place) + regrouped)


def _conversion_faults(name: str, amendment: int, original: int) -> Iterator[str]:
    """An amendment may share a position out among series, so each account is checked by class."""
    then = """FROM book_serieschange c JOIN book_positionchange j ON j.series_id = c.series_id
        WHERE c.posting_id = %s AND j.posting_id = %s"""
    both = [amendment, original]
    converted = """c.class_after_id, j.series_id, j.account_id,
        -j.long_before * c.factor / c.divisor, -j.short_before * c.factor / c.divisor"""
    rows = _fetch(
        f"""SELECT MIN(series_id), account_id, COUNT(*) OVER () FROM (
            SELECT c.class_after_id, j.series_id, j.account_id, j.long_after AS l,
                j.short_after AS s {_JOURNAL}
            UNION ALL SELECT {converted} {_JOURNAL}
            UNION ALL SELECT {converted} {then} AND c.state_before = 'closed' AND c.regrouped
        ) AS sides GROUP BY class_after_id, account_id HAVING SUM(l) <> 0 OR SUM(s) <> 0
        ORDER BY 1, 2 LIMIT {NAMED}""",
        [amendment, amendment, *both],
    )
    text = _("the recorded positions did not move by the contract factor.")
    yield from fault(name, text, _positions(rows))
    repaid = "AND c.cash <> 0 AND (c.strike_before <> 0 OR c.state_before = 'closed')"
    # One that closes a series out returns nothing: it pays today's holders, as any close-out does.
    returned = f"{repaid} AND NOT (c.state_before = 'open' AND c.state_after = 'closed')"
    wrong = differing(
        f"SELECT j.series_id, j.account_id, COALESCE(j.paid_on, 0), 0 {_JOURNAL} {repaid}",
        f"SELECT j.series_id, j.account_id, j.long_before - j.short_before, 0 {then} {returned}",
        [amendment, *both],
    )
    yield from fault(name, _("its payments do not go to those who held the contracts."), wrong)


def _mirror_faults(name: str, reversal: int, original: int) -> Iterator[str]:
    text = _("its changes do not mirror those that it reverses.")
    rows = (
        "SELECT series_id, account_id, long_{0}, short_{0} FROM book_positionchange"
        " WHERE posting_id = %s"
    )
    for ours, theirs in (("before", "after"), ("after", "before")):
        yield from fault(
            name, text, differing(rows.format(ours), rows.format(theirs), [reversal, original])
        )

    # Prices may have been loaded in between, and series listed that nobody held.
    def series(first: str, second: str, cash: str, price: str) -> str:
        pairs = (pair for pair in PAIRS if pair != "price_%s")
        columns = ", ".join(f"c.{pair % side}" for pair in pairs for side in (first, second))
        return f"""SELECT c.series_id, {columns}, {cash},
                CASE WHEN o.price_before <> o.price_after THEN c.{price} END
            FROM book_serieschange c LEFT JOIN book_serieschange o
              ON o.posting_id = {int(original)} AND o.series_id = c.series_id
            WHERE c.posting_id = %s AND (o.series_id IS NOT NULL OR c.state_after <> 'dropped')"""

    ours = series("before", "after", "c.cash", "price_after")
    theirs = series("after", "before", "-c.cash", "price_before")
    odd = (
        f"SELECT series_id FROM ({ours} EXCEPT {theirs}) AS a"
        f" UNION SELECT series_id FROM ({theirs} EXCEPT {ours}) AS b"
    )
    yield from fault(name, text, series_named(odd, [reversal, original, original, reversal]))


def _report_faults(name: str, posting: Posting, report: reports.Report) -> Iterator[str]:
    changes = {change.contract_class_id: change for change in posting.class_changes.all()}
    wrong = [
        one["before"]["label"]
        for one in reports.classes_in(report)
        if one["method"] != "none" and not _as_reported(changes.get(one["id"]), one)
    ]
    yield from fault(
        name, _("its recorded changes differ from the report that was applied."), wrong
    )


def _as_reported(change: ClassChange | None, one: ClassReport) -> bool:
    if change is None or one["after"] is None:
        return False
    for state, side in ((change.before, one["before"]), (change.after, one["after"])):
        if any(state[key] != side.get(key) for key in _TERMS):
            return False
    live = (
        "FROM book_serieschange WHERE posting_id = %s AND class_before_id = %s"
        " AND state_after NOT IN ('expired', 'dropped')"
    )
    keys = [change.posting_id, change.contract_class_id]
    strikes = {(scale(row["old"]), scale(row["new"])) for row in one["strikes"]}
    moves = sql.fetch(
        f"SELECT DISTINCT strike_before, strike_after, factor, COALESCE(divisor, 1) {live}"
        " AND (state_after = 'open' OR state_before <> state_after)",
        keys,
    )
    if not all(
        Fraction(*factor) == Fraction(one["contract_factor"])
        and ((old, new) in strikes or old == new == 0)
        for old, new, *factor in moves
    ):
        return False
    live = "FROM book_serieschange WHERE posting_id = %s AND class_before_id = %s"
    paid = {row["series_id"]: scale(row["to_long"] or 0) for row in one["payments"]}
    if dict(sql.fetch(f"SELECT series_id, cash {live} AND cash <> 0", keys)) != {
        pk: cash for pk, cash in paid.items() if cash
    }:
        return False
    prices = {(f["series_id"], scale(f["new"])) for f in one["futures"] if f["new"]}
    return not prices or prices <= set(sql.fetch(f"SELECT series_id, price_after {live}", keys))
