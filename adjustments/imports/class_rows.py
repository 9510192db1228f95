"""Which class of the book, and which security, a row of a class file means."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book import names
from adjustments.book.models import ContractClass, Security, Series, Venue
from adjustments.engine.contracts import OPTION, Deliverable
from adjustments.formats.tables.problems import BadValue

Row = dict[str, Any]
Test = Callable[[ContractClass], bool]


def namesakes_of(
    row: Row, classes: Sequence[ContractClass], usual: Venue | None
) -> list[ContractClass]:
    """Of the classes with the row's symbol, those that differ from it at most in lot and expiries.

    ``usual`` is the venue chosen for the file.
    """
    found = [c for c in classes if c.version == (row["version"] or 0)]
    if venue := row["venue"]:
        found = [c for c in found if c.venue_id == venue.pk]
    elif usual:
        here = [c for c in found if c.venue_id == usual.pk]
        found = here or [c for c in found if _may_be_on(row, c.underlying)]
    elif len({c.venue_id for c in found}) > 1:
        found = _preferring(found, lambda c: _may_be_on(row, c.underlying))
    if row["product"]:
        found = [c for c in found if c.product == row["product"]]
    found = _preferring(found, lambda c: c.product == OPTION)
    if len(codes := sorted({c.venue.code for c in found})) > 1:
        cause = _("%(symbol)s is listed at %(venues)s. Give the row's venue.")
        raise BadValue(cause % {"symbol": row["class"], "venues": ", ".join(codes)})
    if row["lepo"]:
        return [c for c in found if c.lepo] or [c for c in found if _lacks_only_the_mark(c)]
    ordinary = [c for c in found if not c.lepo]
    return ordinary or (found if row["lepo"] is None else [])


def pair_off(rows: Sequence[tuple[int, Row, list[ContractClass]]]) -> dict[int, ContractClass]:
    """By row number, the class that it is among its namesakes. The best fits are paired first."""
    fits: tuple[Callable[[Row, ContractClass], bool], ...] = (
        lambda row, c: (row["expiries"] or []) == c.expiries and row["multiplier"] == c.multiplier,
        lambda row, c: row["multiplier"] == c.multiplier and _may_cover(row, c),
        lambda row, c: _overlaps(row, c) or not (row["expiries"] or c.expiries),
        lambda row, c: row["expiries"] is None,
    )
    paired: dict[int, ContractClass] = {}
    taken: set[int] = set()
    for fit in fits:
        for number, row, classes in (each for each in rows if each[0] not in paired):
            if found := next((c for c in classes if c.pk not in taken and fit(row, c)), None):
                paired[number] = found
                taken.add(found.pk)
    return paired


def ended_class(
    row: Row, ended: Sequence[ContractClass], usual: Venue | None, day: date
) -> ContractClass | None:
    """The class that has ended since the file's day, or has retired but is still on its list."""
    for c in (c for c in ended if namesakes_of(row, [c], usual)):
        stated = row["deliverable"] and Deliverable.from_json(row["deliverable"].to_json())
        same = (
            _may_be_on(row, c.underlying)
            and (row["multiplier"], row["expiries"] or []) == (c.multiplier, c.expiries)
            and (delivers(c, stated) if stated else c.terms.delivers_its_multiplier)
        )
        if same and (c.ending == c.Ending.RETIRED or (c.ended_on and c.ended_on > day)):
            return c
    return None


def delivers(stored: ContractClass, stated: Deliverable) -> bool:
    # A file cannot say how the cash came about, so that is no difference.
    parts = ("shares", "cash", "in_lieu", "cash_settled")
    return all(getattr(stored.terms.deliverable, part) == getattr(stated, part) for part in parts)


def security_meant(row: Row, venue: Venue, day: date) -> Security | None:
    """The underlying of a new class, or None if the book does not have it.

    A live ticker is the same security, unless the ISIN or the market differs.
    """
    rows = list(Security.objects.filter(symbol=row["underlying"]))
    found = [s for s in names.bearers(rows) if row["isin"] and s.isin == _isin(row)]
    found = [s for s in found or names.bearers(rows, day) if _may_be_on(row, s)]
    if row["market"]:
        # One whose market nobody has stated is another company if the row calls it otherwise.
        found = [s for s in found if s.market] or [s for s in found if not _is_called_else(row, s)]
    if len(found) > 1:
        found = [s for s in found if s.classes.filter(venue=venue, active=True).exists()] or found
    if len(found) > 1:
        cause = _(
            "%(symbol)s is the ticker of several securities: %(names)s. Give its market or ISIN."
        )
        listed = "; ".join(" ".join(filter(None, (s.name, s.market, s.isin))) for s in found)
        raise BadValue(cause % {"symbol": row["underlying"], "names": listed})
    return found[0] if found else None


def check_not_newcomer(row: Row, stored: ContractClass) -> None:
    """A new issuer must not land in the class that an earlier one has left."""
    share = stored.underlying
    if share.ended_on and not row["deliverable"] and _is_called_else(row, share):
        cause = _(
            "%(symbol)s is still the class of %(name)s, which has ended. Delist it first, or give"
            " the new class another symbol."
        )
        raise BadValue(cause % {"symbol": stored.label, "name": share.name})


def _isin(row: Row) -> str:
    return (row["isin"] or "").replace(" ", "")


def _may_be_on(row: Row, security: Security) -> bool:
    if row["underlying"] != security.symbol:
        return False
    if row["market"] and security.market and row["market"] != security.market:
        return False
    isin = _isin(row)
    return (
        security.isin in ("", isin)
        or not isin
        or security.changes.filter(isin_before=isin).exists()
    )


def _is_called_else(row: Row, security: Security) -> bool:
    if not row["name"] or (security.isin and security.isin == _isin(row)):
        return False
    return security.name.casefold() not in (row["name"].casefold(), security.symbol.casefold())


def _preferring(classes: list[ContractClass], test: Test) -> list[ContractClass]:
    return [c for c in classes if test(c)] or classes


def _overlaps(row: Row, c: ContractClass) -> bool:
    return not set(row["expiries"] or ()).isdisjoint(c.expiries)


def _may_cover(row: Row, c: ContractClass) -> bool:
    return _overlaps(row, c) or not (row["expiries"] and c.expiries)


def _lacks_only_the_mark(c: ContractClass) -> bool:
    """Whether the row marks this class, rather than listing a LEPO beside it."""
    kinds = list(c.series.values_list("strike", "right").distinct()[:2])
    return len(kinds) == 1 and kinds[0][0] <= 1 and kinds[0][1] == Series.Right.CALL
