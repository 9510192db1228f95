"""The form for one action's terms. It is built from the layout, and gives back stored terms."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from adjustments.engine.events import Information
from adjustments.pages.actions.forms import layout, particulars, rows, starting
from adjustments.pages.actions.forms.fair_values import FairValues
from adjustments.pages.actions.forms.inputs import Input, NumberField, SeveralField
from adjustments.pages.actions.forms.relevance import Circumstances
from adjustments.pages.actions.forms.tables import EMPTY, Cells, Row, Table, Writing, dig
from adjustments.pages.actions.forms.vocabulary import terms_of
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.publisher import publisher
from adjustments.workflow.terms import FRESH, flattened
from common.refusals import Refused

MAX_ROWS = 200
UNDATED = "undated"
# Saying nothing means these. A draft that spells one out keeps it, or a diff would show a change.
_DEFAULTS = {"book": FRESH, "round_cash_up": False, **dict.fromkeys(particulars.FLAGS, False)}
# Overrides that can bring any term into play.
_DEPARTURES = ("method", "setting")


class TermsForm(forms.Form):
    """``stored`` are the terms being edited, or None for a new action.

    ``more`` names a table that gets another row. Unless ``saving``, the date may be left open.
    ``kind`` is that of the event which an amendment states, if staff have chosen another.
    """

    def __init__(
        self,
        action: Action,
        stored: dict[str, Any] | None,
        data: QueryDict | None = None,
        *,
        more: str = "",
        saving: bool = False,
        kind: str = "",
    ) -> None:
        super().__init__(data, use_required_attribute=False)
        self.action, self.stored, self.saving = action, stored, saving
        self.start = starting.terms_for(action) if stored is None else stored
        self.kinds = starting.other_kinds(action)
        if kind in self.kinds:
            self.start = starting.as_kind(self.start, kind)
            self.stored = stored and self.start
        classes = starting.classes_for(action)
        self.labels = [one.label for one in classes]
        amends = action.kind == Kind.AMENDMENT
        # An amendment is the form of the event that it puts right.
        self.kind = str(dig(self.start, "event.kind") if amends else action.kind)
        self.circumstances = replace(Circumstances.of(self.kind, classes), amends=amends)
        self.layout = layout.sections(self.circumstances)
        inputs = terms_of(self.kind)
        self.row_counts: dict[str, int] = {}
        self.places: dict[str, str] = {}
        self.terms: dict[str, Any] = {}
        self.as_opened: dict[str, Any] = {}
        for line in self._lines():
            if isinstance(line, Table):
                self._add_table(line, extra=line.name == more)
            else:
                for word in line.split():
                    path = word.removesuffix("!")
                    self._add(path, inputs[path], dig(self.start, path), required=word != path)
        if "effective_date" in self.fields and action.kind != Information.kind:
            self.fields[UNDATED] = forms.BooleanField(
                label=_("The date is to be determined"),
                required=False,
                initial=stored is not None and "effective_date" not in stored,
            )
        self.fair_values = FairValues(self, self.start)
        self.as_opened |= self.fair_values.values

    def _lines(self) -> Iterator[layout.Line]:
        return (line for section in self.layout for line in section.lines)

    def _add(self, name: str, what: Input, value: Any, *, required: bool = False) -> None:
        if what.type == "audiences":
            offered = publisher().audiences(venues={c.venue for c in self.circumstances.classes})
            self.fields[name] = SeveralField(what, offered, value)
            self.as_opened[name] = self.fields[name].initial
            return
        if isinstance(value, dict | list) or (name in _DEFAULTS and value == _DEFAULTS[name]):
            value = None
        self.as_opened[name] = value
        current = self.data.get(name) if self.is_bound else value
        field = what.field(required=required, current=current, classes=self.labels)
        if isinstance(field, NumberField):
            value = field.initial_of(value)
        field.initial = (
            str(value).lower() if what.type == "setting" and value in (True, False) else value
        )
        self.fields[name] = field

    def _add_table(self, table: Table, *, extra: bool) -> None:
        known: list[Cells] = list(table.read(self.start))
        count = len(known)
        if self.is_bound:
            pattern = re.compile(rf"{re.escape(table.name)}-([0-9]{{1,6}})-")
            posted = (int(found[1]) + 1 for name in self.data if (found := pattern.match(name)))
            count = min(max(posted, default=0), max(MAX_ROWS, count))
        count = self.row_counts[table.name] = max(count, 1) + extra
        for index in range(count):
            cells = known[index] if index < len(known) else {}
            for column in table.columns:
                self._add(f"{table.name}-{index}-{column.name}", column, cells.get(column.name))
        if extra:
            first = f"{table.name}-{count - 1}-{table.columns[0].name}"
            self.fields[first].widget.attrs["autofocus"] = True

    def _write(self, values: Mapping[str, Any]) -> Writing:
        writing = Writing({"event": {"kind": self.kind}})
        for line in self._lines():
            if not isinstance(line, Table):
                for path in layout.paths_in(line):
                    writing.put(tuple(path.split(".")), values.get(path) or None, path)
                continue
            for index in range(self.row_counts[line.name]):
                prefix = f"{line.name}-{index}-"
                cells = {column.name: values.get(prefix + column.name) for column in line.columns}
                if any(value not in EMPTY and value is not False for value in cells.values()):
                    line.write(Row(cells, prefix, writing))
        for name in self.fair_values.names:
            writing.put(tuple(name.split(".")), values.get(name), name)
        for name, default in _DEFAULTS.items():
            if self.start.get(name) == default:
                writing.terms.setdefault(name, default)
        return writing

    def clean(self) -> dict[str, Any]:
        writing = self._write(self.cleaned_data)
        self.terms, self.places = writing.terms, writing.places
        for name, problem in writing.problems.items():
            if name not in self.errors:
                code = "required" if self.data.get(name) in EMPTY else "invalid"
                self.add_error(name, forms.ValidationError(problem, code=code))
        if UNDATED in self.fields and "effective_date" not in self.errors:
            self._check_date()
        return self.cleaned_data

    def _check_date(self) -> None:
        """An empty date must be meant, since it publishes a notice that applies nothing."""
        dated, undated = self.cleaned_data["effective_date"], self.cleaned_data[UNDATED]
        if self.saving and not (dated or undated):
            self.add_error(
                "effective_date", _("Enter the date, or tick that it is to be determined.")
            )
        # Typing the date that a draft was waiting for is answer enough.
        elif dated and undated and not self.fields[UNDATED].initial:
            self.add_error(UNDATED, _("Clear the date, or untick this."))

    def refuse(self, refusal: Refused) -> None:
        """Show a refusal at the field that its path came from, or at the nearest to it."""
        path, name = refusal.field, None
        while path not in ("", "event") and name is None:
            inside = (n for p, n in self.places.items() if p.startswith((f"{path}.", f"{path}[")))
            first_cell = (n for n in self.fields if n.startswith(f"{path}-"))
            name = self.places.get(path) or next(inside, None) or next(first_cell, None)
            path = re.sub(r"(^|[.\[])[^.\[]*$", "", path)
        self.add_error(name, refusal.message)

    def unplaced(self) -> list[tuple[str, Any]]:
        """What an unfinished draft holds that is no term of its kind, and that saving drops."""
        kept = dict(flattened(self._write(self.as_opened).terms))
        stored = flattened(self.stored or {})
        return [(path, value) for path, value in stored if value and path not in kept]

    def sections(self) -> Iterator[dict[str, Any]]:
        """The layout with bound fields in it, for the template. Idle terms show only if used."""
        idle = self.circumstances.idle_terms()
        if self._departs_from_the_rulebook():
            idle &= {"reason", "rights_lapse_on"}
        for section in self.layout:
            kept = (self._without(line, idle) for line in section.lines)
            if lines := [self._drawn(line) for line in kept if line]:
                used = any(map(self._is_used, lines))
                yield {"key": section.key, "title": section.title, "lines": lines, "open": used}

    def _departs_from_the_rulebook(self) -> bool:
        name = rows.OVERRIDES.name
        count = self.row_counts.get(name, 0)
        return any(self[f"{name}-{index}-what"].value() in _DEPARTURES for index in range(count))

    def _without(self, line: layout.Line, idle: set[str]) -> layout.Line:
        parts: list[layout.Line] = [line] if isinstance(line, Table) else [*layout.paths_in(line)]
        kept = [
            part
            for part in parts
            if idle.isdisjoint(layout.paths_in(part)) or self._is_used(self._drawn(part))
        ]
        return line if kept == parts else " ".join(map(str, kept))

    def _is_used(self, drawn: dict[str, Any]) -> bool:
        # The symbol that the table of securities starts with is only a suggestion.
        suggested = f"{rows.SECURITIES.name}-0-key"
        return any(
            cell.errors
            or "autofocus" in cell.field.widget.attrs
            or (cell.value() not in (*EMPTY, False, []) and cell.name != suggested)
            for row in drawn["rows"]
            for cell in row
        )

    def _drawn(self, line: layout.Line) -> dict[str, Any]:
        if isinstance(line, Table):
            drawn = [
                [self[f"{line.name}-{index}-{column.name}"] for column in line.columns]
                for index in range(self.row_counts[line.name])
            ]
            return {"table": line, "id": line.name.replace(".", "-"), "rows": drawn}
        names = layout.paths_in(line)
        if names == ["effective_date"] and UNDATED in self.fields:
            return {"id": "dating", "rows": [[self["effective_date"], self[UNDATED]]]}
        return {"rows": [[self[name] for name in names]]}
