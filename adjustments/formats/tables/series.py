"""How a row names its series: by class, expiry, strike and right, or by an OSI symbol."""

from collections.abc import Callable, Collection, Hashable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any, Generic, NamedTuple, TypeVar

from django.utils.translation import gettext as _

from adjustments.formats.tables import words
from adjustments.formats.tables.layout import Column
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import CACHED_CELLS, Columns
from common.refusals import Refused

Key = TypeVar("Key", bound=Hashable)

CLASS = Column(
    "class",
    words.symbol,
    "classe, class symbol, symbole de classe, class code, code de classe, option class, "
    "classe d'options, contract class, product symbol, option root, root, root symbol, racine, "
    "symbole racine, product code, contract code, class name, nom de classe",
)
VERSION = Column("version", words.version, "series version, version number, numéro de version, ver")
SERIES_COLUMNS = (
    CLASS,
    Column(
        "expiry",
        "day",
        "échéance, expiry date, date d'échéance, expiration, expiration date, date d'expiration, "
        "exp date, exp, expires, maturity, maturity date, maturité",
        marks_data=True,
    ),
    Column(
        "strike",
        "amount",
        "prix de levée, prix d'exercice, strike price, exercise price, levée, exercice, strike px",
    ),
    Column(
        "right",
        words.right,
        "droit, call/put, put/call, call or put, put or call, c/p, p/c, option type, "
        "type d'option, option right, achat/vente, achat ou vente, a/v, put call indicator, "
        "type de droit, sens de l'option, nature de l'option, sens, type, genre, type de contrat",
        marks_data=True,
    ),
    Column(
        "symbol",
        words.symbol,
        "symbole, osi, osi symbol, symbole osi, osi code, code osi, occ symbol, option symbol, "
        "symbole d'option, series symbol, symbole de série, contract symbol, series, série, ticker",
        marks_data=True,
    ),
    VERSION,
)


class SeriesKey(NamedTuple):
    symbol: str
    expiry: date
    strike: Decimal | None  # None for a future
    right: str
    version: int | None


def missing_series_columns(found: Collection[str], has_unknown: bool) -> list[str]:
    if "symbol" in found:
        return []
    needed = ["class", "expiry", "strike", "right"]
    # Futures need neither strike nor right, but an unknown heading may be one of the two.
    if "expiry" in found and not (has_unknown or "strike" in found or "right" in found):
        needed = needed[:2]
    return [name for name in needed if name not in found]


class Numbering(dict[Any, int], Generic[Key]):
    """Numbers each distinct key from 0.

    A caller may set ``check``, which sees each key once, and refuses it or gives its usual form.
    """

    def __init__(self, settle: Callable[..., Key], limit: int) -> None:
        self.settle, self.limit = settle, limit
        self.check: Callable[[Key], Key] = lambda key: key
        self.found: list[Key] = []

    def __missing__(self, cells: tuple[Any, ...]) -> int:
        key = self.settle(*cells)
        if (number := self.get(key)) is None:
            if len(self.found) >= self.limit:
                raise Refused(
                    _("The file names more than %(limit)s series or accounts.")
                    % {"limit": self.limit},
                    code="too_large",
                )
            usual = self.check(key)
            number = self[key] = self.setdefault(usual, len(self.found))
            if number == len(self.found):
                self.found.append(usual)
        return number


def series_cells(values: Columns) -> Iterator[tuple[Any, ...]]:
    """Each row's five parts of a series, with its symbol taken apart if it has one."""
    empty = {"class": "", "expiry": None, "strike": None, "right": "", "version": None}
    parts = [values.get(name) or repeat(blank) for name, blank in empty.items()]
    if "symbol" in values:
        return map(_with_symbol, values["symbol"], *parts)
    return zip(*parts, strict=False)


@lru_cache(CACHED_CELLS)
def _with_symbol(symbol: str, *parts: Any) -> tuple[Any, ...]:
    *given, version = parts
    if named := words.osi(symbol):
        if any(part and part != meant for part, meant in zip(given, named, strict=True)):
            raise BadValue(
                _("The symbol “%(value)s” disagrees with the row's class, expiry, strike or right.")
                % {"value": quoted(symbol)}
            )
        return (*map(_shared, named), version)
    # Beside an expiry, a short symbol is the class, or the underlying if the class is given too.
    if symbol and (not given[1] or (len(symbol) > 14 and not given[0])):
        raise BadValue(
            _("“%(value)s” is not an OSI symbol, such as HOU2 270115C00002500.")
            % {"value": quoted(symbol)}
        )
    return (given[0] or symbol, *parts[1:])


@lru_cache(CACHED_CELLS)
def _shared(part: Any) -> Any:
    """One object for equal parts, since half a million series share a few thousand."""
    return part


def series_key(
    symbol: str, expiry: date | None, strike: Decimal | None, right: str, version: int | None
) -> SeriesKey:
    if not symbol:
        raise BadValue(_("The class is missing."))
    if not expiry:
        raise BadValue(_("The expiry is missing."))
    if not right:
        if strike:
            raise BadValue(_("It has a strike but no right (call or put)."))
        strike = None
    elif strike is None:
        raise BadValue(_("It has a right (call or put) but no strike."))
    elif strike <= 0:
        raise BadValue(_("The strike must be above zero."))
    return SeriesKey(symbol, expiry, strike, right, version)
