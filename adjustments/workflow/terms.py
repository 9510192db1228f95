"""A revision's terms: the event, and every other input that is signed off with it.

docs/terms.md gives the JSON form.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from adjustments.book.calendars import year_fault
from adjustments.book.identifiers import clean_cusip, clean_isin
from adjustments.engine import exact, fields
from adjustments.engine.event_reader import read_event
from adjustments.engine.events import Event
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import METHODS
from adjustments.engine.rulebook import LANGUAGES, SETTINGS, read_step
from adjustments.engine.text import Text
from adjustments.workflow import particulars

FRESH, AS_IT_STANDS, ALREADY_ADJUSTED = BOOK_CHOICES = ("fresh", "as_it_stands", "already_adjusted")
OVERRIDE_KINDS = ("method", "symbol", "standard_symbol", "setting", "strike", "merge")
WORDING_KEYS = ("background", "cash_in_lieu_basis", "rule")
MAX_TEXT = 5000
MAX_EXAMPLES = 8
_MAX_DEPTH = 8
_MAX_CONTRACTS = 10**12


@dataclass(frozen=True)
class StaffOverride:
    """``label`` names a class, or is empty for all. ``target`` is a setting or a strike."""

    what: str
    label: str
    target: Any
    value: Any
    reason: str
    path: str


@dataclass(frozen=True)
class Placing:
    """Staff's word that the action comes just before, or just after, another of the same day."""

    action_id: int
    before: bool
    path: str


@dataclass(frozen=True)
class Terms:
    raw: dict[str, Any]
    event: Event
    effective_date: date | None
    book: str
    fx_rates: Mapping[str, Fraction]
    securities: Mapping[str, Mapping[str, str]]
    position_limit: int | None
    new_series_position_limit: int | None
    reference_price: Fraction | None
    prices_after: Mapping[str, Fraction]
    example_strikes: Mapping[str, Fraction]
    example_contracts: tuple[int, ...]
    round_cash_up: bool
    new_expiry: date | None
    rights_lapse_on: date | None
    fair_values: Mapping[int, Fraction]
    overrides: tuple[StaffOverride, ...]
    placing: Placing | None
    # The codes of the only venues whose classes it adjusts. Empty means all.
    venues: tuple[str, ...]
    # In an amendment: the event, as ``event`` has it, never took place.
    did_not_happen: bool


def as_json(data: Any, path: str = "", depth: int = 0) -> Any:
    """Terms as they are stored: numbers and dates as strings, and nothing that is empty."""
    if depth > _MAX_DEPTH:
        raise Refusal(path, Text("The JSON is nested more than %(n)s levels deep.", n=_MAX_DEPTH))
    if isinstance(data, Mapping):
        pairs = (
            (str(k), as_json(v, f"{path}.{k}".lstrip("."), depth + 1)) for k, v in data.items()
        )
        return {key: value for key, value in pairs if value not in (None, "", [], {})}
    if isinstance(data, list | tuple):
        return [as_json(item, f"{path}[{i}]", depth + 1) for i, item in enumerate(data)]
    if isinstance(data, date):
        return data.isoformat()
    if data is None or isinstance(data, str | bool):
        return data
    value = fields.number(data, path, signed=True)
    return format(data, "f") if isinstance(data, Decimal) else exact.write(value)


def flattened(data: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each single value in stored terms, with its dotted path."""
    if isinstance(data, dict):
        for key, value in data.items():
            yield from flattened(value, f"{path}.{key}" if path else key)
    elif isinstance(data, list):
        for index, value in enumerate(data):
            yield from flattened(value, f"{path}[{index}]")
    else:
        yield path, data


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[tuple[str, Any, Any]]:
    """Path, old value and new value of each term that differs; None where one is absent."""
    before, after = dict(flattened(old)), dict(flattened(new))
    paths = [
        path for path in {**before, **after} if not same_term(before.get(path), after.get(path))
    ]
    return [(path, before.get(path), after.get(path)) for path in paths]


def same_term(one: Any, other: Any) -> bool:
    try:
        return exact.read(one) == exact.read(other)
    except exact.NotANumber:
        return bool(one == other)


def read_terms(raw: dict[str, Any], underlying: str) -> Terms:
    f = Fields(raw)
    strikes, rates, values = f.child("example_strikes"), f.child("fx_rates"), f.child("fair_values")
    terms = Terms(
        raw=raw,
        event=read_event(f.raw("event"), underlying),
        effective_date=read_date(f, "effective_date"),
        book=f.choice("book", BOOK_CHOICES, FRESH),
        fx_rates={Fields({c: c}, rates.path).currency(c): rates.number(c) for c in rates},
        securities=_securities(f.child("securities")),
        position_limit=_limit(f, "position_limit"),
        new_series_position_limit=_limit(f, "new_series_position_limit"),
        reference_price=f.optional_number("reference_price"),
        prices_after=f.by_symbol("prices_after", zero=True),
        example_strikes={label: strikes.number(label) for label in strikes},
        example_contracts=_example_contracts(f),
        round_cash_up=f.flag("round_cash_up"),
        new_expiry=read_date(f, "new_expiry"),
        rights_lapse_on=read_date(f, "rights_lapse_on"),
        fair_values={_series_id(key, values): values.number(key, zero=True) for key in values},
        overrides=tuple(_override(Fields(*item)) for item in f.items("overrides")),
        placing=_placing(f),
        did_not_happen=f.flag("did_not_happen"),
        venues=tuple(Fields({path: code}).text(path).upper() for code, path in f.items("venues")),
    )
    check_words(f)
    particulars.check_particulars(f, terms.event.kind, read_date)
    f.finish()
    for name in ("new_expiry", "rights_lapse_on"):
        day = getattr(terms, name)
        if day and terms.effective_date and day < terms.effective_date:
            raise Refusal(name, Text("This cannot be before the effective date."))
    if terms.event.kind == "correction" and not f.text("reason", most=MAX_TEXT):
        raise Refusal("reason", Text("Say what was wrong. Members will read this."))
    return terms


def check_words(f: Fields) -> None:
    """The free text, which the notice takes from the stored terms as it is."""
    f.text("reference", most=200)
    f.text("reason", most=MAX_TEXT)
    particulars.check_presentation(f)
    wording = f.child("wording")
    for language in LANGUAGES:
        words = wording.child(language)
        for key in WORDING_KEYS:
            words.text(key, most=MAX_TEXT)
        for key, most in particulars.SHORT_WORDING.items():
            words.text(key, most=most)
        words.finish()
    wording.finish()


def read_date(f: Fields, key: str) -> date | None:
    if not f.has(key):
        return None
    try:
        day = date.fromisoformat(f.raw(key))
    except (TypeError, ValueError):
        raise Refusal(
            f.at(key), Text("Enter a date as year-month-day, such as 2027-01-15.")
        ) from None
    if fault := year_fault(day.year):
        raise Refusal(f.at(key), fault)
    return day


def _placing(f: Fields) -> Placing | None:
    given = [key for key in ("comes_before", "comes_after") if f.has(key)]
    if len(given) > 1:
        raise Refusal(given[1], Text("Place it before one action or after one: not both."))
    for key in given:
        if not (found := re.fullmatch("(?i)(?:CA-?)?([0-9]{1,18})", f.text(key))):
            raise Refusal(key, Text("Name another action, such as CA-00012."))
        return Placing(int(found[1]), key == "comes_before", key)
    return None


def _limit(f: Fields, key: str) -> int | None:
    return f.whole(key, least=1, most=_MAX_CONTRACTS) if f.has(key) else None


def _example_contracts(f: Fields) -> tuple[int, ...]:
    items = f.items("example_contracts")
    if len(items) > MAX_EXAMPLES:
        raise Refusal("example_contracts", Text("Give at most %(n)s examples.", n=MAX_EXAMPLES))
    return tuple(Fields({path: n}).whole(path, least=1, most=_MAX_CONTRACTS) for n, path in items)


def _series_id(key: str, table: Fields) -> int:
    if not re.fullmatch("[0-9]{1,18}", key):
        raise Refusal(table.at(key), Text("Name each series by its id."))
    return int(key)


def _securities(table: Fields) -> dict[str, dict[str, str]]:
    securities = {}
    for symbol in table:
        f = table.child(fields.symbol(symbol, table.at(symbol)))
        details = {
            "name": f.text("name"),
            "name_fr": f.text("name_fr"),
            "market": f.text("market", most=24).upper(),
            "isin": clean_isin(f.text("isin"), f.at("isin")),
            "cusip": clean_cusip(f.text("cusip"), f.at("cusip")),
            "currency": f.currency("currency") if f.has("currency") else "",
        }
        f.finish()
        securities[symbol] = {key: value for key, value in details.items() if value}
    return securities


def _override(f: Fields) -> StaffOverride:
    what, label = f.choice("what", OVERRIDE_KINDS), f.text("class")
    target: Any = None
    value: Any = None
    if what == "method":
        value = f.choice("value", METHODS)
    elif what == "setting":
        target, value = f.choice("setting", SETTINGS), f.raw("value")
        value = (
            {"true": True, "false": False}.get(value, value) if isinstance(value, str) else value
        )
    elif what == "strike":
        target, value = f.number("strike"), read_step(f, "value")
    elif what != "merge":
        value = f.symbol("value")
    if not label and what not in ("method", "setting"):
        raise Refusal(f.at("class"), Text("Name the class."))
    if not (reason := f.text("reason", most=MAX_TEXT)):
        raise Refusal(f.at("reason"), Text("An override needs a reason."))
    f.finish()
    return StaffOverride(what, label, target, value, reason, f.path)
