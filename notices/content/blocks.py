"""The pieces that a notice is made of. Every string in them is plain text; a newline is a break."""

from collections.abc import Iterable, Sequence
from typing import Any

Block = dict[str, Any]


def section(heading: str, blocks: Iterable[Block]) -> Block:
    return {"heading": heading, "blocks": list(blocks)}


def heading(text: str) -> Block:
    return {"type": "heading", "text": text}


def paragraph(*sentences: str) -> Block:
    return {"type": "paragraph", "text": " ".join(filter(None, sentences))}


def note(*sentences: str) -> Block:
    return paragraph(*sentences) | {"type": "note"}


def callout(*sentences: str) -> Block:
    return paragraph(*sentences) | {"type": "callout"}


def formulas(lines: Iterable[str]) -> Block:
    return {"type": "formulas", "lines": list(lines)}


def fact(label: str, text: str, *, notice: int | None = None) -> Block:
    """``notice`` is the id of one to link to."""
    return {"label": label, "text": text, "notice": notice}


def facts(rows: Iterable[Block]) -> Block:
    return {"type": "facts", "rows": list(rows)}


def comparison(columns: Sequence[str], rows: Iterable[tuple[str, str, str, bool]]) -> Block:
    """Rows of a label, two values, and whether to mark the second as changed."""
    keys = ("label", "before", "after", "changed")
    return {
        "type": "comparison",
        "columns": list(columns),
        "rows": [dict(zip(keys, row, strict=True)) for row in rows],
    }


def table(
    columns: Sequence[str], rows: Iterable[Sequence[str]], *, words: int = 0, series: bool = False
) -> Block:
    """The first ``words`` columns are text, and the rest figures. ``series`` may run to pages."""
    return {
        "type": "table",
        "columns": list(columns),
        "rows": [list(row) for row in rows],
        "words": words,
        "series": series,
    }
