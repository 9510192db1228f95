"""Which of the classes that share a symbol a series belongs to."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from adjustments.book import columns, lepos, names
from adjustments.book.models import ContractClass, Series
from adjustments.engine.contracts import FUTURE
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.series import Mark
from common.ui import formats

Listed = Callable[[ContractClass], set[tuple[date, int, str]]]
_LOWEST_STRIKE = columns.scale(lepos.LOWEST_STRIKE)
_HIGHEST_LEPO_STRIKE = columns.scale(lepos.HIGHEST_LEPO_STRIKE)


class Place(NamedTuple):
    """A series as a file names it, with its strike as the book holds it."""

    symbol: str
    expiry: date
    strike: int
    right: str
    version: int | None
    # Only where the file has the same series in two classes.
    mark: Mark | None = None


def has_product(contract_class: ContractClass, place: Place) -> bool:
    return (contract_class.product == FUTURE) != bool(place.right)


def home_of(
    place: Place, named: Sequence[ContractClass], venue_id: int | None, listed: Listed
) -> ContractClass:
    """``named`` bear its symbol and version, and ``venue_id`` is that of the row or the file."""
    found = [c for c in named if has_product(c, place)]
    if not found:
        if place.right:
            cause = _("%(symbol)s is a futures class, so its rows have no strike or right.")
        else:
            cause = _("%(symbol)s is an option class, so its rows need a strike and a right.")
        raise BadValue(cause % {"symbol": named[0].label})
    if len(found) == 1 and not found[0].expiries:
        return found[0]
    found = [c for c in found if c.venue_id == venue_id] or found
    if place.mark and place.mark.lepo is not None:
        found = [c for c in found if c.lepo == place.mark.lepo] or found
    listing = [c for c in found if place[1:4] in listed(c)]
    covering = names.classes_fitting(found, expiry=place.expiry) or listing
    if not covering:
        cause = _("No class of %(symbol)s covers %(day)s. Add that day to the expiries of one.")
        raise BadValue(cause % {"symbol": place.symbol, "day": formats.day(place.expiry)})
    listing = [c for c in covering if c in listing]
    found = listing or [c for c in covering if _could_list(c, place, listed)] or covering
    if len(found) > 1:
        raise BadValue(_which(found, is_listed=bool(listing)))
    return found[0]


def _could_list(c: ContractClass, place: Place, listed: Listed) -> bool:
    """Whether a new series with these terms would be like the class's own."""
    if not c.lepo:
        return not place.right or place.strike > _LOWEST_STRIKE
    if place.right != Series.Right.CALL or place.strike > _HIGHEST_LEPO_STRIKE:
        return False
    return all(strike == place.strike for _expiry, strike, _right in listed(c))


def _which(found: list[ContractClass], *, is_listed: bool) -> str:
    venues, kinds = {c.venue_id for c in found}, {c.lepo for c in found}
    labels = ", ".join(
        f"{c.symbol} v{c.version}"
        + (" LEPO" if c.lepo else "")
        + (f" @{c.venue.code}" if len(venues) > 1 else "")
        for c in found
    )
    if is_listed:
        cause = _("It fits a series in each of %(classes)s.")
    else:
        cause = _("It is a new series, and could belong to any of %(classes)s.")
    ways = [
        len({c.version for c in found}) > 1 and _("Give its version."),
        len(venues) > 1 and _("Choose the file's venue, or add a column “venue”."),
        len(kinds) > 1 and _("Add a column “lepo”, with yes or no."),
    ]
    return " ".join([cause % {"classes": labels}, *(way for way in ways if way)])
