"""The pieces that a notice is made of. Every string in them is plain text; a newline is a break.

A published notice is stored in this form for good, so a key that not every release wrote is
``NotRequired``.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NotRequired, TypedDict


class Prose(TypedDict):
    """``series`` marks a list of strikes, which may run to pages."""

    type: Literal["heading", "paragraph", "note", "callout"]
    text: str
    series: NotRequired[bool]


class Formulas(TypedDict):
    type: Literal["formulas"]
    lines: list[str]


class Fact(TypedDict):
    """``notice`` is the id of one to link to."""

    label: str
    text: str
    notice: int | None


class Facts(TypedDict):
    type: Literal["facts"]
    rows: list[Fact]


class Compared(TypedDict):
    """A ``changed`` row is marked. ``before`` is blank where there is nothing to compare."""

    label: str
    before: str
    after: str
    changed: bool


class Comparison(TypedDict):
    type: Literal["comparison"]
    columns: list[str]
    rows: list[Compared]


class Table(TypedDict):
    """The first ``words`` columns are text, and the rest figures. ``series`` may run to pages."""

    type: Literal["table"]
    columns: list[str]
    rows: list[list[str]]
    words: int
    series: bool
    # Each column's share of the page, where they are not equal.
    widths: NotRequired[list[int]]


class Tick(TypedDict):
    at: str
    label: str


class Chart(TypedDict):
    """``before`` and ``after`` are the points of two lines."""

    type: Literal["chart"]
    caption: str
    axis: str
    legend: list[str]
    before: str
    after: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]


Block = Prose | Formulas | Facts | Comparison | Table | Chart


class Section(TypedDict):
    heading: str
    blocks: list[Block]


class Content(TypedDict):
    """A whole notice, in one language. ``lead`` starts with the facts of its summary."""

    language: str
    draft: str
    organisation: str
    logo: str | None
    paper: str
    kind: str
    number: str
    date: str
    audiences: str
    topic: str
    stage: str
    title: str
    issuer: str
    subject: str
    lead: list[Block]
    sections: list[Section]
    # Release 1.0.0 asked at the foot that clients be told.
    advice: NotRequired[str]
    contacts_heading: str
    contacts: str
    signatory: str
    disclaimer: str
    page: list[str]


def section(heading: str, blocks: Iterable[Block]) -> Section:
    return {"heading": heading, "blocks": list(blocks)}


def heading(text: str) -> Prose:
    return {"type": "heading", "text": text}


def run_on(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def paragraph(*sentences: str) -> Prose:
    return {"type": "paragraph", "text": run_on(*sentences)}


def note(*sentences: str) -> Prose:
    return {"type": "note", "text": run_on(*sentences)}


def callout(*sentences: str) -> Prose:
    return {"type": "callout", "text": run_on(*sentences)}


def formulas(lines: Iterable[str]) -> Formulas:
    return {"type": "formulas", "lines": list(lines)}


def fact(label: str, text: str, *, notice: int | None = None) -> Fact:
    return {"label": label, "text": text, "notice": notice}


def facts(rows: Iterable[Fact]) -> Facts:
    return {"type": "facts", "rows": list(rows)}


def compared(label: str, before: str, after: str, *, changed: bool = True) -> Compared:
    return {"label": label, "before": before, "after": after, "changed": changed}


def stated(label: str, text: str) -> Compared:
    return compared(label, "", text, changed=False)


def comparison(columns: Sequence[str], rows: Iterable[Compared]) -> Comparison:
    return {"type": "comparison", "columns": list(columns), "rows": list(rows)}


def table(
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    words: int = 0,
    series: bool = False,
    widths: Sequence[int] = (),
) -> Table:
    return {
        "type": "table",
        "columns": list(columns),
        "rows": [list(row) for row in rows],
        "words": words,
        "series": series,
        "widths": list(widths),
    }
