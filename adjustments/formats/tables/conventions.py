"""Settles 03/04/2027 and 1,250 by what the rest of the file shows, or else asks."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from adjustments.formats.tables import dates, limits, numbers, units
from adjustments.formats.tables.captions import Captions
from adjustments.formats.tables.cells import Cell, Month, Number, Yearless, says_nothing, text_of
from adjustments.formats.tables.options import DATE_ORDERS, DECIMAL_MARKS, Options
from adjustments.formats.tables.problems import BadValue, Question, quoted
from adjustments.formats.tables.units import Money


@dataclass
class Evidence:
    """What the cells that can be read in one way only say about those that cannot."""

    orders: set[str] = field(default_factory=lambda: set(DATE_ORDERS))
    marks: set[str] = field(default_factory=set)
    # Contracts are whole, so 1,250 of them shows a decimal point...
    marks_of_counts: set[str] = field(default_factory=set)
    # ...and a plain 15 shows that 1,000 is not one contract to three places.
    plain_counts: bool = False

    def add(self, kind: str, text: str) -> None:
        if kind == "day":
            if dates.CERTAIN not in (days := dates.readings(text)):
                self.orders &= set(days)
        elif len(values := numbers.readings(text)) == 1:
            self.marks |= set(values)
        elif kind in ("count", "net"):
            self.plain_counts |= text.isdigit()
            if len(whole := [mark for mark, value in values.items() if _is_whole(value)]) == 1:
                self.marks_of_counts |= set(whole)


class Conventions:
    """Reads one file's dates and numbers.

    ``survey`` gives the kind and content of the file's cells. It costs a pass over the file, so it
    is only called on meeting a cell that is ambiguous.
    """

    def __init__(
        self, options: Options, separator: str, survey: Callable[[], Iterable[tuple[str, Cell]]]
    ) -> None:
        self.options, self.separator, self.survey = options, separator, survey
        self.titles = Captions()
        # The columns whose figures the file says have decimals that are not marked.
        self.implied: set[str] = set()

    def unit_of(self, name: str) -> str:
        """What a title, or else the sender's answer, says of the column's amounts."""
        return self.titles.unit_of(name) or self.options.unit

    @cached_property
    def evidence(self) -> Evidence:
        evidence = Evidence()
        for kind, cell in self.survey():
            if isinstance(cell, str):
                with suppress(BadValue):
                    evidence.add(kind, text_of(cell))
        return evidence

    def day(self, cell: Cell) -> date | Month | Yearless | None:
        if isinstance(cell, date | Month | Yearless):
            return cell
        if isinstance(cell, Number) and cell.day:
            return cell.day
        if says_nothing(text := text_of(cell)):
            return None
        days = dates.readings(text)
        if (order := self.options.date_order) and dates.CERTAIN not in days:
            if order not in days:
                raise BadValue(
                    _("“%(value)s” is not a date in the order chosen (%(order)s).")
                    % {"value": quoted(text), "order": DATE_ORDERS[order].lower()}
                )
            return days[order]
        left = set(days.values())
        if len(left) > 1:
            left = {day for order, day in days.items() if order in self.evidence.orders}
        if len(left) == 1:
            return left.pop()
        raise Question(
            _(
                "The date “%(value)s” is ambiguous: it could be %(readings)s, and the file's other "
                "dates do not settle it. In which order are day and month?"
            )
            % {"value": quoted(text), "readings": _either(set(days.values()))},
            option="date_order",
            choices=[(order, f"{DATE_ORDERS[order]}: {day}") for order, day in days.items()],
        )

    def amount(self, cell: Cell, scale: Decimal | None = None) -> Decimal | None:
        return _scaled(self._number(cell, is_count=False), scale)

    def money(
        self, cell: Cell, scale: Decimal | None = None, name: str = "", unit: str = ""
    ) -> Decimal | Money | None:
        """An amount with the unit that its cell states, or its heading, or the file's title."""
        if not (value := self.amount(cell, scale or self._implied(cell, name))):
            return value
        own = cell.unit if isinstance(cell, Number) else units.named_in(text_of(cell))
        if own == units.DOLLAR and unit and units.fits(own, unit):
            own = unit
        if not scale and (own := own or unit):
            whose = self.titles.unit_of(name) if name == "price" else ""
            return Money(value, units.narrowed(own, whose) if whose else own)
        if scale or not (unit := self.unit_of(name)):
            return value
        return Money(value, unit, loose=True, general=not self.titles.of_strikes)

    def _implied(self, cell: Cell, name: str) -> Decimal | None:
        """The scale of bare digits. Zeros before them, as in 00002500, show that it has one."""
        places = getattr(self.options, f"{name}_decimals", None)
        if places is None or not re.fullmatch("[0-9]{1,30}", digits := text_of(cell)):
            return None
        if places:
            return Decimal(1).scaleb(-int(places))
        if not int(digits) or not (digits[0] == "0" or name in self.implied):
            return None
        doubt = (
            _("“%(value)s” has leading zeros and no decimal mark. How many digits are decimals?")
            if digits[0] == "0"
            else _("The file speaks of implied decimals. How many digits of “%(value)s” are such?")
        )
        raise Question(
            doubt % {"value": digits},
            option=f"{name}_decimals",
            choices=[(str(n), f"{Decimal(digits).scaleb(-n):f}") for n in range(7)],
        )

    def count(self, cell: Cell, scale: Decimal | None = None) -> int:
        """A number of contracts. An empty cell is none."""
        if (value := self.net(cell, scale)) < 0:
            cause = _("“%(value)s” is negative. Long and short are each counted from zero.")
            raise BadValue(cause % {"value": quoted(cell)})
        return value

    def net(self, cell: Cell, scale: Decimal | None = None) -> int:
        """Contracts, below zero if short."""
        is_whole = scale is None or abs(scale) <= 1
        value = _scaled(self._number(cell, is_count=True, is_whole=is_whole), scale) or Decimal(0)
        if value and isinstance(cell, str) and not cell.isdigit() and units.named_in(cell):
            cause = _("“%(value)s” is an amount of money, not a number of contracts.")
        elif abs(value) > limits.CONTRACTS:
            cause = _("“%(value)s” is more contracts than any account holds.")
        elif not _is_whole(value):
            cause = _("“%(value)s” is not a whole number of contracts.")
        else:
            return int(value)
        raise BadValue(cause % {"value": quoted(cell)})

    def _number(self, cell: Cell, *, is_count: bool, is_whole: bool = False) -> Decimal | None:
        if isinstance(cell, Number):
            return cell.value
        text = text_of(cell)
        if text.isascii() and text.isdigit() and len(text) < 16:
            return Decimal(text)
        # A dash is how accounts write zero, but "n/a" contracts are unknown ones.
        if not text.strip("-–—$ \xa0") or (says_nothing(text) and not is_count):
            return None
        values = numbers.readings(text)
        if mark := self.options.decimal:
            if mark not in values:
                raise BadValue(
                    _("“%(value)s” is not a number in the form chosen: %(form)s.")
                    % {"value": quoted(text), "form": DECIMAL_MARKS[mark]}
                )
            return values[mark]
        if len(left := set(values.values())) == 1:
            return left.pop()
        if settled := self._mark(values, is_count=is_whole):
            return values[settled]
        raise Question(
            _(
                "The number “%(value)s” is ambiguous: it could be %(readings)s, and the file's "
                "other numbers do not settle it. Is the decimal separator a point or a comma?"
            )
            % {"value": quoted(text), "readings": _either(left)},
            option="decimal",
            choices=[(mark, f"{DECIMAL_MARKS[mark]}: {value}") for mark, value in values.items()],
        )

    def _mark(self, values: dict[str, Decimal], *, is_count: bool) -> str | None:
        """The decimal mark of a number like 1,250, whose one sign may also group thousands."""
        evidence = self.evidence
        as_decimal, as_thousands = sorted(
            values, key=values.__getitem__, reverse=min(values.values()) < 0
        )
        marks = evidence.marks
        # Where commas are decimal marks, they do not also part the cells of a file with points.
        if not marks and self.separator == "," and (is_count or as_decimal == "point"):
            marks = {"point"}
        marks = marks or evidence.marks_of_counts
        if is_count and evidence.plain_counts and _is_whole(values[as_decimal]):
            marks = marks | {as_thousands}
        return next(iter(marks)) if len(marks) == 1 else None


def _scaled(value: Decimal | None, scale: Decimal | None) -> Decimal | None:
    return units.times(value, scale) if value and scale else value


def _is_whole(value: Decimal) -> bool:
    return value == value.to_integral_value()


def _either(values: Iterable[date] | Iterable[Decimal]) -> str:
    return _(" or ").join(sorted(map(str, values)))
