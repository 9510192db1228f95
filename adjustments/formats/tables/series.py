"""How a row names its series: by class, expiry, strike and right, or by an OSI symbol."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any, Generic, NamedTuple, TypeVar

from django.utils.translation import gettext as _

from adjustments.formats.tables import units, words
from adjustments.formats.tables.cells import Cell, Yearless, folded, text_of
from adjustments.formats.tables.columns import CACHED_CELLS
from adjustments.formats.tables.layout import Column
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import Columns
from adjustments.formats.tables.units import value_of
from common.refusals import Refused

Key = TypeVar("Key", bound=Hashable)


def _is_call_or_put(cell: Cell) -> bool:
    """Achat and Vente are also the sides of a trade."""
    return bool(re.search(r"^[cp]$|call|put|option", folded(str(cell)).strip()))


def _unit(cell: Cell) -> str:
    return units.in_column(str(cell).strip())


def _currency_of(*subjects: str) -> str:
    return ", ".join(f"{of} {word}" for of in subjects for word in ("currency", "ccy", "curr"))


CLASS = Column(
    "class",
    words.symbol,
    "classe, class symbol, symbole de classe, class code, code de classe, option class, "
    "classe d'options, contract class; product symbol, option root, root, root symbol, racine, "
    "symbole racine, product code, contract code; class name, nom de classe",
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
        "money",
        "prix de levée, prix d'exercice, strike price, exercise price, strike px; levée, exercice",
    ),
    Column(
        "right",
        words.right,
        "call/put, put/call, call or put, put or call, c/p, p/c, option type, type d'option, "
        "option right, put call indicator, type de droit, sens de l'option, nature de l'option, "
        "droit; achat/vente, achat ou vente, a/v, sens, type, genre, type de contrat",
        is_telling=_is_call_or_put,
        marks_data=True,
    ),
    Column(
        "symbol",
        words.symbol,
        "osi, osi symbol, symbole osi, osi code, code osi, occ symbol, option symbol, "
        "symbole d'option, series symbol, symbole de série; symbol, symbole, contract symbol; "
        "series, série, ticker",
        marks_data=True,
    ),
    VERSION,
    # These two only choose between classes that share a symbol.
    Column("venue", lambda cell: text_of(cell).strip().casefold()),
    Column("lepo", words.flag),
    Column(
        "currency",
        _unit,
        f"{_currency_of('price', 'px', 'quote', 'quotation', 'premium')}, currency of price, "
        "price unit, quoted in, devise du prix, devise de cotation; currency, ccy, curr, cur, "
        "crncy, currency code, ccy code, devise, monnaie; denomination, code devise, "
        f"{_currency_of('trading', 'trade', 'contract', 'instrument', 'product', 'iso')}; "
        "currency id, currency name; unit, unité, quote unit, unit of measure, uom; "
        f"{_currency_of('settlement', 'settle', 'sttlm')}, devise de règlement; "
        f"{_currency_of('local')}",
        is_rival=lambda cell: units.is_fine(_unit(cell)),
    ),
    Column("strike_currency", _unit, "strike ccy, strike unit, devise du prix de levée"),
    Column("as_of", "day", by_layout=True),
)


class Mark(NamedTuple):
    """What else a row says of its class."""

    venue: str
    lepo: bool | None


class SeriesKey(NamedTuple):
    symbol: str
    expiry: date
    strike: Decimal | None  # None for a future
    right: str
    version: int | None
    mark: Mark | None = None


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
        if cells != key:
            self[cells] = number
        return number


def series_cells(values: Columns) -> Iterator[tuple[Any, ...]]:
    """Each row's parts of a series, with its symbol taken apart if it has one."""
    empty = {"class": "", "expiry": None, "strike": None, "right": "", "version": None}
    parts: list[Iterable[Any]] = [
        values.get(name) or repeat(blank) for name, blank in empty.items()
    ]
    if "venue" in values or "lepo" in values:
        parts.append(
            map(Mark, values.get("venue") or repeat(""), values.get("lepo") or repeat(None))
        )
    else:
        parts.append(repeat(None))
    if "symbol" in values:
        return map(_with_symbol, values["symbol"], *parts)
    return zip(*parts, strict=False)


@lru_cache(CACHED_CELLS)
def _with_symbol(symbol: str, *parts: Any) -> tuple[Any, ...]:
    *given, version, mark = parts
    if named := words.osi(symbol):
        day = given[1].day if isinstance(given[1], Yearless) else given[1]
        plain = (given[0], day, value_of(given[2]), given[3])
        if any(part and part != meant for part, meant in zip(plain, named, strict=True)):
            raise BadValue(
                _("The symbol “%(value)s” disagrees with the row's class, expiry, strike or right.")
                % {"value": quoted(symbol)}
            )
        root, expiry, strike, right = map(_shared, named)
        return root, expiry, given[2] or strike, right, version, mark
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
