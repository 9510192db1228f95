"""Class files: what is listed, on which security, and what it delivers."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables import dates, deliverables, limits, units, words
from adjustments.formats.tables.cells import Cell, Number, folded, says_nothing, text_of
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import Columns, Reader
from adjustments.formats.tables.series import CLASS, VERSION
from common.refusals import Refused

_PRODUCTS = {
    "": "",
    **dict.fromkeys(["option", "options", "opt", "o"], "option"),
    **dict.fromkeys(["future", "futures", "fut", "f", "terme", "a terme"], "future"),
    **dict.fromkeys(["contrat a terme", "contrats a terme"], "future"),
}


def _product(cell: Cell) -> str:
    if (word := folded(words.text(cell))) not in _PRODUCTS:
        raise BadValue(_("“%(value)s” is neither option nor future.") % {"value": quoted(cell)})
    return _PRODUCTS[word]


def _currency(cell: Cell) -> str:
    found = words.text(cell)
    names = {"GBp": "GBX", "pence": "GBX", "Pence": "GBX", "£": "GBP", "€": "EUR"}
    return names.get(found) or found.upper()


def _expiries(cell: Cell) -> list[str]:
    """Days with the year first, or with the month in words, so that no order is guessed."""
    if isinstance(day := cell.day if isinstance(cell, Number) else cell, date):
        return [day.isoformat()[:10]]
    days = set()
    text = "" if says_nothing(text := text_of(cell)) else text
    for part in re.split(r"[;|,\n]|\s+(?=[0-9]{4}-?[0-9]{2}-?[0-9]{2})", text):
        if part := part.strip(" []'\""):
            if len(found := set(dates.readings(part).values())) > 1:
                cause = _("“%(value)s” could be several days. Write it as year-month-day.")
                raise BadValue(cause % {"value": quoted(part)})
            days |= found
    return sorted(day.isoformat() for day in days)


def key_of(row: dict[str, Any]) -> tuple[Any, ...]:
    """What tells one class from another, the venue first."""
    place = (row["venue"] or "").casefold() or (row["market"] or "").casefold()
    marks = (row["product"] or "option", bool(row["lepo"]), *(row["expiries"] or ()))
    return place, row["class"], row["version"] or 0, *marks


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return [name for name in ("class", "underlying", "multiplier") if name not in found]


class ClassReader(Reader):
    """Gives the column row: each row as a dict, with None for a column that the file lacks."""

    layout = Layout(
        (
            replace(
                CLASS,
                headings=CLASS.headings.replace("; class name", "; symbol, symbole; class name"),
            ),
            Column("venue", words.code, "; bourse, exchange", marks_data=True),
            # In a file with no other column for the venue, this one may name that instead.
            Column("market", words.symbol, "marché, primary market, listing market"),
            Column("product", _product, "produit, product type, type de produit; instrument, type"),
            Column(
                "underlying",
                words.symbol,
                "sous-jacent, underlying symbol, symbole du sous-jacent, valeur sous-jacente; "
                "security, titre",
                marks_data=True,
            ),
            Column(
                "name",
                words.text,
                "underlying name, nom du sous-jacent; security name, issuer, émetteur; name, nom",
            ),
            Column("name_fr", words.text, "french name, nom français, nom en français"),
            Column(
                "isin",
                words.symbol,
                "underlying isin, isin of the underlying, isin du sous-jacent; isin, code isin",
                hint="(?:underl|undl|ul|share|stock|sous.jacent).*isin|isin.*(?:underl|sous.jacent)",
            ),
            Column(
                "cusip",
                words.symbol,
                "underlying cusip, cusip du sous-jacent; cusip, code cusip",
                hint="(?:underl|undl|share|stock|sous.jacent).*cusip",
            ),
            Column("currency", _currency, "devise, monnaie, ccy"),
            Column(
                "multiplier",
                "amount",
                "multiplicateur, contract size, taille du contrat, lot size, quotité, "
                "unité de négociation",
            ),
            Column("deliverable", words.text, "livrable, deliverables, bien livrable"),
            VERSION,
            Column("flex", words.flag),
            Column("lepo", words.flag, "low exercise price option"),
            Column("expiries", _expiries, "échéances, expiry dates"),
            Column("standard_multiplier", "amount", "multiplicateur standard, standard lot"),
            Column("price_increment", "money", "échelon de prix, strike step, strike increment"),
            Column("tick_size", "money", "tick, minimum tick, price tick"),
            Column("position_limit", "amount", "limite de position, position limits"),
            Column("closing_only", words.flag, "liquidation seulement, closing trades only"),
        ),
        _missing,
        "classes",
    )

    def restart(self) -> None:
        super().restart()
        # The rows that have an amount, to which a footnote may yet give a unit.
        self._bare: list[dict[str, Any]] = []

    def finish(self) -> None:
        super().finish()
        if self.options.unit or not (unit := self.footnotes.unit_of("deliverable")):
            return
        for row in self._bare:
            row["noted_unit"] = unit
            try:
                settled(row, row["currency"], row["product"])
            except BadValue as error:
                raise Refused(f"{quoted(row['class'])}: {error}", code="wrong_currency") from None

    def combine(self, values: Columns) -> Columns:
        absent = dict.fromkeys(column.name for column in self.layout.columns)
        rows = [
            self._checked(absent | dict(zip(values, cells, strict=True)))
            for cells in zip(*values.values(), strict=True)
        ]
        if self.rows + len(rows) > limits.CLASSES:
            raise Refused(
                _("The file has more than %(limit)s rows.") % {"limit": limits.CLASSES},
                code="too_large",
            )
        return {"row": rows, "key": [key_of(row) for row in rows]}

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        return self.once_each(super().batches(), "key")

    def _checked(self, row: dict[str, Any]) -> dict[str, Any]:
        if not row["class"]:
            raise BadValue(_("The class is missing."))
        if not row["underlying"]:
            raise BadValue(_("The underlying is missing."))
        if not row["multiplier"] or row["multiplier"] < 0:
            raise BadValue(_("The multiplier must be above zero."))
        if (limit := row["position_limit"]) is not None:
            if not 0 < limit <= limits.CONTRACTS or limit != int(limit):
                raise BadValue(_("The position limit must be a whole number of contracts."))
            row["position_limit"] = int(limit)
        row["deliverable"] = deliverables.read(row["deliverable"] or "", self.conventions.amount)
        if (source := self.sources.get("deliverable")) and source.unit:
            row["cash_unit"] = units.Money(Decimal(1), source.unit)
        elif unit := self.conventions.unit_of("deliverable"):
            row["cash_unit"] = units.Money(Decimal(1), unit, loose=True)
        is_bare = isinstance(row["price_increment"], Decimal) or (
            row["deliverable"].has_bare_cash and "cash_unit" not in row
        )
        row = settled(row | {"unit_answer": self.options.unit}, row["currency"], row["product"])
        if is_bare:
            self._bare.append(row)
        return row


def settled(row: dict[str, Any], currency: str | None, product: str | None) -> dict[str, Any]:
    """The row with what depends on its class's currency and product, as far as those are known."""
    row, answer = dict(row), row["unit_answer"]
    # An option's tick is a step of its premium, and says nothing of its strikes.
    if product == "future" and row["price_increment"] is None:
        row["price_increment"] = row["tick_size"]
    if currency:
        if "noted_unit" in row:  # it came too late to convert anything, so it must agree
            units.rate_of(row["noted_unit"], currency, loose=True)
        parts, one = row["deliverable"], row.pop("cash_unit", None)
        is_needed = one and parts.has_bare_cash
        rate = units.converted(one, currency, answer) if is_needed else Decimal(1)
        row["deliverable"] = parts.in_currency(currency, rate, row["underlying"])
        if isinstance(step := row["price_increment"], units.Money):
            row["price_increment"] = units.converted(step, currency, answer)
    return row
