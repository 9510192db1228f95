"""A saved layout: which of a sender's columns is which of ours, and how its cells are read."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.formats.tables.cells import Broken, Cell, Row, folded, is_blank, text_of
from adjustments.formats.tables.layout import FIGURES, Layout, key_of
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadValue, quoted
from common.refusals import Refused

NAME = re.compile(r"\w(?:[\w .-]{0,58}\w)?")
MAX_BYTES = 200_000
# The answers that hold for every file of a sender's.
KEPT_OPTIONS = ("date_order", "decimal", "unit", "strike_decimals", "price_decimals")


def _word(cell: Cell) -> str:
    """A spreadsheet may write the code 1 as 1.0."""
    return re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", folded(text_of(cell)))


@lru_cache(8192)
def _heading_key(cell: Cell) -> str:
    """Signs count, or one layout would take "Price (£)" for "Price ($)"."""
    signs = "".join(re.findall("[$£€¢₹%#]", str(cell)))
    # "L" and "D" are words that key_of drops.
    return key_of(cell) + signs or str(cell).strip().casefold()


@dataclass(frozen=True)
class Rule:
    """One of our columns: the sender's ``headings`` joined, or else a ``constant``."""

    headings: tuple[str, ...] = ()
    join: str = "/"
    constant: str = ""
    values: dict[str, str] = field(default_factory=dict)
    scale: Decimal | None = None

    @cached_property
    def _values(self) -> dict[str, str]:
        return {_word(theirs): ours for theirs, ours in self.values.items()}

    def translated(self, cell: Cell) -> Cell:
        """A value that the table lacks is read as it stands."""
        return self._values.get(_word(cell), cell)

    def joined(self, *cells: Cell) -> Cell:
        try:
            texts = [text_of(cell) for cell in cells]
        except BadValue as error:
            return Broken(str(error))
        while texts and not texts[-1]:
            texts.pop()
        return self.join.join(texts)


@dataclass(frozen=True)
class Filter:
    """Keeps the rows that have one of the values under a heading, or those that have none."""

    heading: str
    values: frozenset[str]
    keeps: bool

    def passes(self, cell: Cell) -> bool:
        try:
            word = _word(cell)
        except BadValue:
            return True
        if re.search("[\0-\x1f]", word) and any(v and v in key_of(word) for v in self.values):
            cause = _("“%(value)s” holds a control character, a line break or a damaged letter.")
            cause %= {"value": quoted(cell)}
            raise Refused(f"{quoted(self.heading)}: {cause}", code="unreadable")
        return (word in self.values) == self.keeps


@dataclass(frozen=True)
class SavedLayout:
    name: str
    kind: str
    # All of the sender's headings, by which the next file finds it.
    headings: tuple[str, ...]
    rules: dict[str, Rule]
    filters: tuple[Filter, ...]
    options: dict[str, str]
    # Prices of classes that the book lacks are passed over, as in a whole exchange's file.
    listed_only: bool
    # The file has no row of headings, and ``headings`` names its columns from the left.
    headerless: bool
    definition: dict[str, Any]

    @property
    def stored(self) -> str:
        """What an import keeps, so that it reads the same after the layout is changed."""
        return json.dumps({"name": self.name, "kind": self.kind, **self.definition})

    @cached_property
    def needs(self) -> list[str]:
        used = [heading for rule in self.rules.values() for heading in rule.headings]
        return list(dict.fromkeys([*used, *(each.heading for each in self.filters)]))

    def is_header(self, row: Row) -> bool:
        theirs = sorted(_heading_key(cell) for cell in row if not is_blank(cell))
        return theirs == sorted(map(_heading_key, self.headings))

    def places(self, row: Row) -> dict[str, list[int]]:
        """Where the row has each heading that is needed."""
        keys = [_heading_key(cell) for cell in row]
        wanted = {heading: _heading_key(heading) for heading in self.needs}
        return {h: [i for i, key in enumerate(keys) if key == k] for h, k in wanted.items()}

    def check(self, layout: Layout) -> None:
        """Refuse a layout with which no file of its kind could be read."""
        for name, rule in self.rules.items():
            if name not in layout.by_name:
                raise _expected(f"columns.{name}", _one_of(layout.by_name))
            if rule.scale and layout.by_name[name].read not in FIGURES:
                raise Refused(_("Only a figure can have a scale."), field=f"columns.{name}.scale")
        if missing := layout.missing(self.rules, False):
            raise Refused(
                _("The layout does not say where these are: %(columns)s.")
                % {"columns": ", ".join(missing)},
                field="columns",
            )
        if "quantity" in self.rules and {"long", "short"} & set(self.rules):
            raise Refused(_("Give a quantity, or long and short: not both."), field="columns")
        if "side" in self.rules and "quantity" not in self.rules:
            raise Refused(_("A side goes with a quantity."), field="columns.side")
        if self.listed_only and self.kind != "prices":
            raise Refused(_("Only a price file can pass classes over."), field="listed_only")
        known = set(map(_heading_key, self.headings))
        for heading in self.needs:
            if _heading_key(heading) not in known:
                raise Refused(
                    _("“%(heading)s” is not among the layout's headings.")
                    % {"heading": quoted(heading)},
                    field="headings",
                )


def from_json(data: Any) -> SavedLayout:
    """A layout from the form that docs/files.md describes, refused by the name of what is wrong."""
    names = (
        "name",
        "kind",
        "headings",
        "columns",
        "filters",
        "options",
        "listed_only",
        "headerless",
    )
    data = _table(data, "layout", names)
    if len(json.dumps(data, default=str)) > MAX_BYTES:
        raise Refused(_("The layout is too large."), code="too_large")
    if not NAME.fullmatch(name := _text(data.get("name"), "name")):
        raise Refused(_("Use up to 60 letters, digits, spaces, dots and dashes."), field="name")
    options = _table(data.get("options", {}), "options", KEPT_OPTIONS)
    options = {key: _text(value, f"options.{key}") for key, value in options.items()}
    Options(**options)
    columns = _table(data.get("columns"), "columns")
    if not isinstance(filters := data.get("filters", []), list):
        raise _expected("filters", _("a list"))
    rules = {column: _rule(rule, f"columns.{column}") for column, rule in columns.items()}
    if not any(rule.headings for rule in rules.values()):
        raise Refused(_("At least one column must come from the file."), field="columns")
    return SavedLayout(
        name=name,
        kind=_text(data.get("kind"), "kind"),
        headings=_texts(data.get("headings"), "headings"),
        rules=rules,
        filters=tuple(_filter(each, f"filters.{n}") for n, each in enumerate(filters)),
        options=options,
        listed_only=data.get("listed_only") is True,
        headerless=data.get("headerless") is True,
        definition={key: value for key, value in data.items() if key not in ("name", "kind")},
    )


def named(name: str, known: Sequence[SavedLayout]) -> SavedLayout:
    for saved in known:
        if saved.name.casefold() == name.casefold():
            return saved
    raise Refused(
        _("No layout for this kind of file is named “%(name)s”. There are: %(names)s.")
        % {"name": quoted(name), "names": ", ".join(saved.name for saved in known) or "—"},
        code="unknown_layout",
        field="layout",
    )


@cache
def shipped() -> tuple[SavedLayout, ...]:
    files = sorted(Path(__file__).with_name("layouts").glob("*.json"))
    return tuple(from_json(json.loads(file.read_text("utf-8"))) for file in files)


def _rule(data: Any, path: str) -> Rule:
    data = {"from": data} if isinstance(data, str) else data
    data = _table(data, path, ("from", "join", "constant", "values", "scale"))
    if ("from" in data) == ("constant" in data):
        raise Refused(_("Give a column of the file or a constant, and not both."), field=path)
    values = _table(data.get("values", {}), f"{path}.values")
    return Rule(
        headings=_texts(data["from"], f"{path}.from") if "from" in data else (),
        join=_text(data.get("join", "/"), f"{path}.join"),
        constant=_text(data.get("constant", ""), f"{path}.constant"),
        values={_text(k, f"{path}.values"): _text(v, f"{path}.values") for k, v in values.items()},
        scale=_scale(data["scale"], f"{path}.scale") if "scale" in data else None,
    )


def _scale(data: Any, path: str) -> Decimal:
    figure = r"-?[0-9]{1,9}(\.[0-9]{1,9})?"
    if not (isinstance(data, str) and re.fullmatch(figure, data) and exact.read(data)):
        raise _expected(path, _("a number other than zero, written as text, such as “0.001”"))
    return Decimal(str(data))


def _filter(data: Any, path: str) -> Filter:
    data = _table(data, path, ("heading", "keep", "drop"))
    if ("keep" in data) == ("drop" in data):
        raise _expected(path, _one_of(["keep", "drop"]))
    values = _texts(data.get("keep", data.get("drop")), path)
    heading = _text(data.get("heading"), f"{path}.heading")
    return Filter(heading, frozenset(map(_word, values)), "keep" in data)


def _table(data: Any, path: str, names: Iterable[str] = ()) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise _expected(path, _("an object"))
    if names and (unknown := set(data) - set(names)):
        raise _expected(f"{path}.{quoted(min(unknown))}", _one_of(names))
    return data


def _texts(data: Any, path: str) -> tuple[str, ...]:
    data = [data] if isinstance(data, str) else data
    if not isinstance(data, list) or not data:
        raise _expected(path, _("a list"))
    return tuple(_text(each, path) for each in data)


def _text(data: Any, path: str) -> str:
    try:
        if isinstance(data, str) and len(data) <= 200 and not re.search("[\0\ud800-\udfff]", data):
            text_of(data)
            return data
    except BadValue:
        pass
    raise _expected(path, _("text of up to 200 characters"))


def _one_of(names: Iterable[str]) -> str:
    return _("one of %(names)s") % {"names": ", ".join(names)}


def _expected(path: str, what: str) -> Refused:
    return Refused(_("%(path)s: expected %(what)s.") % {"path": path, "what": what}, field=path)
