"""Holds the book against the journal, and against the position files loaded since.

Terms and series change only by a posting, so each must begin where the last one ended, and the
last must end in the book. Positions must too, unless a file has replaced them in between.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.classes import State, state_of
from adjustments.book.models import ClassChange, ContractClass
from adjustments.imports.models import Import, Kind
from adjustments.workflow.models import Action, Application
from exdate.assurance.journal import differing, fault, series_named
from members.models import AuditEntry

# An administrator may amend the rest of a class's state, such as its limit.
_TERMS = ("symbol", "version", "underlying_id", "multiplier", "deliverable", "active", "generation")
# A posting does not journal the positions of a series that had expired.
_LIVE = "c.state_before <> 'expired' AND c.state_after <> 'expired'"
_LEFT_BY = f"""
    SELECT j.series_id, j.account_id, j.long_after, j.short_after FROM book_serieschange c
    JOIN book_positionchange j ON j.posting_id = c.posting_id AND j.series_id = c.series_id
    WHERE c.posting_id = %s AND c.class_after_id = %s AND {_LIVE}
"""
_IN_BOOK = "SELECT series_id, account_id, long, short FROM book_position WHERE series_id"
_ADJUSTED = f"""
    SELECT c.series_id FROM book_serieschange c
    WHERE c.posting_id = %s AND c.class_after_id = %s AND {_LIVE}
"""
_IN_BOTH = f"""
    SELECT j.series_id, j.account_id, j.long_{{0}}, j.short_{{0}} FROM book_serieschange c
    JOIN book_serieschange n ON n.series_id = c.series_id AND n.posting_id = %s
    JOIN book_positionchange j ON j.posting_id = {{1}}.posting_id AND j.series_id = c.series_id
    WHERE c.posting_id = %s AND c.class_after_id = %s AND {_LIVE} AND n.state_after <> 'expired'
"""
# Each change of a series, beside the next change or else the series as it now is.
_SERIES_BREAKS = """
    SELECT DISTINCT c.series_id FROM book_serieschange c
    LEFT JOIN book_series s ON s.id = c.series_id
    LEFT JOIN book_serieschange n ON n.series_id = c.series_id AND n.posting_id = (
        SELECT MIN(later.posting_id) FROM book_serieschange later
        WHERE later.series_id = c.series_id AND later.posting_id > c.posting_id)
    WHERE s.id IS NULL
       OR c.class_after_id <> COALESCE(n.class_before_id, s.contract_class_id)
       OR c.generation_after <> COALESCE(n.generation_before, s.generation)
       OR c.expiry_after <> COALESCE(n.expiry_before, s.expiry)
       OR c.strike_after <> COALESCE(n.strike_before, s.strike)
       OR c.state_after <> COALESCE(n.state_before, s.state)
"""
_REPRICED = """
    SELECT c.series_id FROM book_serieschange c WHERE c.posting_id = %s AND c.class_after_id = %s
    AND COALESCE(c.price_after, -1)
        <> (SELECT COALESCE(s.price, -1) FROM book_series s WHERE s.id = c.series_id)
"""
_HELD_THOUGH_GONE = """
    SELECT s.id FROM book_series s WHERE s.state IN ('dropped', 'merged', 'closed')
    AND EXISTS (SELECT 1 FROM book_position p WHERE p.series_id = s.id)
"""


def book_faults() -> Iterator[str]:
    classes = ContractClass.objects.in_bulk()
    references = {
        posting: Action(pk=action).reference
        for posting, action in Application.objects.values_list("posting", "action")
    }
    last_changes: dict[int, ClassChange] = {}
    changes = ClassChange.objects.order_by("contract_class", "posting").iterator()
    for pk, group in groupby(changes, attrgetter("contract_class_id")):
        steps = list(group)
        last_changes[pk] = steps[-1]
        for earlier, later in pairwise(steps):
            yield from _gap_faults(classes[pk], earlier, later, references)
    files = _files_since(classes, last_changes)
    for pk, change in last_changes.items():
        yield from _end_faults(classes[pk], change, references, reloaded=pk in files)
    yield from _file_faults(classes, files)
    yield from fault(
        _("Series"), _("their terms do not follow the journal."), series_named(_SERIES_BREAKS, [])
    )
    yield from fault(
        _("Series"),
        _("they have left the book, but have positions."),
        series_named(_HELD_THOUGH_GONE, []),
    )


def _changed_terms(one: State, other: State) -> list[str]:
    return [key.removesuffix("_id") for key in _TERMS if one.get(key) != other.get(key)]


def _gap_faults(
    c: ContractClass, earlier: ClassChange, later: ClassChange, references: dict[int, str]
) -> Iterator[str]:
    text = _("%(later)s did not begin where %(earlier)s ended.") % {
        "earlier": references.get(earlier.posting_id, "?"),
        "later": references.get(later.posting_id, "?"),
    }
    yield from fault(c, text, _changed_terms(earlier.after, later.before))
    if earlier.after["last_import"] == later.before["last_import"]:
        keys = [later.posting_id, earlier.posting_id, c.pk]
        ended, began = _IN_BOTH.format("after", "c"), _IN_BOTH.format("before", "n")
        yield from fault(c, text, differing(ended, began, keys * 2))


def _end_faults(
    c: ContractClass, change: ClassChange, references: dict[int, str], *, reloaded: bool
) -> Iterator[str]:
    names, keys = {"action": references.get(change.posting_id, "?")}, [change.posting_id, c.pk]
    text = _("its terms are not those that %(action)s left.") % names
    # A class retires, or is delisted, without a posting.
    state = state_of(c) | ({"active": change.after["active"]} if c.ending else {})
    yield from fault(c, text, _changed_terms(change.after, state))
    if not reloaded:
        text = _("its positions are not those that %(action)s left.") % names
        yield from fault(
            c, text, differing(_LEFT_BY, f"{_IN_BOOK} {sql.among(_ADJUSTED)}", keys * 2)
        )
    if c.last_import == change.after["last_import"]:
        text = _("its prices are not those that %(action)s left.") % names
        yield from fault(c, text, series_named(_REPRICED, keys))


def _files_since(
    classes: dict[int, ContractClass], last_changes: dict[int, ClassChange]
) -> dict[int, tuple[int, int]]:
    """For each class whose positions last came from a file: that import, and its open interest.

    Whatever writes a class holds its lock until it commits, so the audit trail has their order.
    """
    adjusted_at = {
        entry.details["posting"]: entry.sequence
        for entry in AuditEntry.objects.filter(verb="action.applied").iterator()
    }
    since = {pk: adjusted_at.get(change.posting_id, 0) for pk, change in last_changes.items()}
    unsettled = {c.label: c.pk for c in classes.values() if c.active and c.positions_as_of}
    found = {}
    for entry in AuditEntry.objects.filter(verb="import.loaded").order_by("-sequence").iterator():
        unsettled = {k: pk for k, pk in unsettled.items() if since.get(pk, 0) < entry.sequence}
        if not unsettled:
            break
        if entry.details["kind"] == Kind.POSITIONS:
            job = int(entry.subject.partition(":")[2])
            for one in _classes_loaded(job):
                if pk := unsettled.pop(one["class"], None):
                    found[pk] = job, one["file_open_interest"]
    return found


def _classes_loaded(job: int) -> list[dict[str, Any]]:
    summary = Import.objects.filter(pk=job).values_list("summary", flat=True).first()
    return summary.get("classes", []) if summary else []


def _file_faults(
    classes: dict[int, ContractClass], files: dict[int, tuple[int, int]]
) -> Iterator[str]:
    held = dict(
        sql.fetch(
            "SELECT s.contract_class_id, SUM(p.long) FROM book_position p"
            " JOIN book_series s ON s.id = p.series_id GROUP BY 1"
        )
    )
    for pk, (job, loaded) in files.items():
        if (found := int(held.get(pk, 0))) != loaded:
            text = _("%(symbol)s: its open interest is %(found)s, but import %(job)s left %(n)s.")
            yield text % {"symbol": classes[pk], "found": found, "job": job, "n": loaded}
