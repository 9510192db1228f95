"""Terms that come in rows, and how each shape of them is read from and written to the terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from adjustments.pages.actions.forms.inputs import Input

Path = tuple[str | int, ...]
Cells = dict[str, Any]
EMPTY = (None, "")
QUANTITIES = ("shares", "in_lieu", "cash_settled")
_AMOUNTS = ("cash", "fees")
# A deliverable's lists, with the key that each column is stored under.
_RECORDS = {
    "priced": {"security": "security", "quantity": "fraction", "price": "price"},
    "estimates": {"security": "security", "quantity": "shares", "price": "per_share"},
}


def dig(terms: Any, path: str) -> Any:
    """The value at a dotted path. An unfinished draft may hold anything, or nothing, there."""
    for key in path.split("."):
        terms = terms.get(key) if isinstance(terms, dict) else None
    return terms


def dotted(path: Path) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:]


def _dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


@dataclass
class Writing:
    """Terms being put together, with the field that each path came from."""

    terms: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)

    def put(self, path: Path, value: Any, name: str) -> None:
        if self.places.setdefault(dotted(path), name) != name:
            self.problems[name] = _("An earlier row has this already.")
        elif value not in EMPTY:
            holder: Any = self.terms
            for key, following in zip(path, [*path[1:], None], strict=True):
                made = value if following is None else [] if isinstance(following, int) else {}
                if isinstance(key, int):
                    holder[key:] = holder[key:] or [made]
                else:
                    holder.setdefault(key, made)
                holder = holder[key]


@dataclass(frozen=True)
class Row:
    """One row's values, by column. ``prefix`` and a column's name make its field's name."""

    cells: Mapping[str, Any]
    prefix: str
    writing: Writing

    def has(self, *columns: str) -> bool:
        return any(self.cells.get(column) not in EMPTY for column in columns)

    def needs(self, *columns: str) -> bool:
        """Whether all are filled in. Each that is not is told so."""
        missing = [column for column in columns if not self.has(column)]
        self.writing.problems |= {self.prefix + c: _("This is required.") for c in missing}
        return not missing

    def put(self, column: str, *path: str | int) -> None:
        self.writing.put(path, self.cells.get(column), self.prefix + column)

    def names(self, column: str, *path: str | int) -> None:
        """Note that a column holds the key at the end of this path."""
        self.writing.places.setdefault(dotted(path), self.prefix + column)


@dataclass(frozen=True)
class Table:
    """A list of single values. Its subclasses are the other shapes."""

    name: str
    label: Any
    columns: tuple[Input, ...]
    help: Any = ""

    @property
    def path(self) -> Path:
        return tuple(self.name.split("."))

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        return ({"value": value} for value in _list(dig(terms, self.name)))

    def write(self, row: Row) -> None:
        row.put("value", *self.path, len(_list(dig(row.writing.terms, self.name))))


class Pairs(Table):
    """A number for each key."""

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        pairs = _dict(dig(terms, self.name)).items()
        return ({"key": key, "value": value} for key, value in pairs)

    def write(self, row: Row) -> None:
        if row.needs("key", "value"):
            row.put("value", *self.path, row.cells["key"])


class Records(Table):
    """Several values for each key. A row with only its key says nothing."""

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        records = _dict(dig(terms, self.name)).items()
        return ({**_dict(record), "key": key} for key, record in records)

    def write(self, row: Row) -> None:
        values = [column.name for column in self.columns[1:]]
        if row.has(*values) and row.needs("key"):
            row.names("key", *self.path, row.cells["key"])
            for column in filter(row.has, values):
                row.put(column, *self.path, row.cells["key"], column)


class Listing(Table):
    """A list of records."""

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        return map(_dict, _list(dig(terms, self.name)))

    def write(self, row: Row) -> None:
        index = len(_list(dig(row.writing.terms, self.name)))
        for column in self.columns:
            if row.cells[column.name] is not False:
                row.put(column.name, *self.path, index, column.name)


class Deliverables(Table):
    """The deliverables that a correction states, a row for each part of each."""

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        for label, stated in _dict(dig(terms, "event.classes")).items():
            held = _dict(_dict(stated).get("deliverable"))
            rows = [
                {"part": part, "security": symbol, "quantity": quantity}
                for part in QUANTITIES
                for symbol, quantity in _dict(held.get(part)).items()
            ]
            rows += [{"part": part, "quantity": held[part]} for part in _AMOUNTS if part in held]
            rows += [
                {"part": part, **{column: record.get(key) for column, key in keys.items()}}
                for part, keys in _RECORDS.items()
                for record in map(_dict, _list(held.get(part)))
            ]
            rows += [{"part": "round_up"}] if held.get("round_up") else []
            yield from ({**row, "key": label} for row in rows)

    def write(self, row: Row) -> None:
        if not row.needs("key", "part"):
            return
        label, part = row.cells["key"], row.cells["part"]
        row.names("key", "event", "classes", label)
        path = ("event", "classes", label, "deliverable", part)
        if part == "round_up":
            row.writing.put(path, True, row.prefix + "part")
        elif part in _AMOUNTS:
            if row.needs("quantity"):
                row.put("quantity", *path)
        elif part in _RECORDS:
            if row.needs("security", "quantity", "price"):
                stated = _dict(dig(row.writing.terms, "event.classes")).get(label)
                index = len(_list(dig(stated, f"deliverable.{part}")))
                for column, key in _RECORDS[part].items():
                    row.put(column, *path, index, key)
        elif row.needs("security", "quantity"):
            row.put("quantity", *path, row.cells["security"])


class Overrides(Table):
    """Each kind of override shows its own columns, and the others are ignored."""

    # For each kind, its columns and the key that each is stored under.
    USES = {
        "method": {"method": "value"},
        "symbol": {"symbol": "value"},
        "standard_symbol": {"symbol": "value"},
        "setting": {"setting": "setting", "setting_value": "value"},
        "strike": {"strike": "strike", "new_strike": "value"},
    }

    def _keys(self, what: Any) -> dict[str, str]:
        own = self.USES.get(str(what), {})
        return {"what": "what", "class": "class", **own, "reason": "reason"}

    def read(self, terms: dict[str, Any]) -> Iterator[Cells]:
        for stored in map(_dict, _list(terms.get(self.name))):
            keys = self._keys(stored.get("what"))
            yield {column: stored.get(key) for column, key in keys.items()}

    def write(self, row: Row) -> None:
        # Choosing no kind takes the override away, whatever its hidden columns still hold.
        if row.has("what"):
            index = len(_list(row.writing.terms.get(self.name)))
            for column, key in self._keys(row.cells["what"]).items():
                row.put(column, self.name, index, key)
