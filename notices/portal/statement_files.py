"""A statement as CSV, XLSX or JSON. Headings are the same in every language, for programs."""

import json
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from common import spreadsheets
from common.streams import ROWS_AT_ONCE, csv_chunks
from notices.portal import restated
from notices.portal.payments import Payment
from notices.portal.statements import Line, Statement, Terms

MEDIA_TYPES = {"csv": spreadsheets.CSV, "xlsx": spreadsheets.XLSX, "json": "application/json"}


def filename(statement: Statement, kind: str) -> str:
    return f"statement-{statement.action.reference}-{statement.firm.code}.{kind}"


def chunks(statement: Statement, kind: str) -> Iterable[bytes]:
    if kind == "csv":
        return csv_chunks(Line._fields, statement.lines())
    if kind == "xlsx":
        return [_workbook(statement)]
    return _json(
        _overview(statement),
        payments=map(plain, statement.payments),
        lines=map(plain, statement.lines()),
        changes=({"version": side} | plain(line) for side, line in _changes(statement)),
    )


def _changes(statement: Statement) -> Iterator[tuple[str, Line]]:
    """Each line that a restatement changed, after ``was`` or ``now``."""
    for change in restated.changes(statement):
        yield from ((side, line) for side, line in zip(change._fields, change, strict=True) if line)


def plain(record: Line | Terms | Payment) -> dict[str, Any]:
    """A record as JSON, with its decimals as strings."""

    def written(value: Any) -> Any:
        if isinstance(value, Decimal):
            return f"{value:f}"
        return value if value is None or isinstance(value, int) else str(value)

    return dict(zip(record._fields, map(written, record), strict=True))


def _overview(statement: Statement) -> dict[str, Any]:
    return _heading(statement) | {
        "classes": [plain(terms) for terms in statement.terms()],
        "totals": {currency: f"{amount:f}" for currency, amount in statement.totals.items()},
    }


def _heading(statement: Statement) -> dict[str, Any]:
    action, posting = statement.action, statement.posting
    restatement = restated.last_restatement(statement)
    return {
        "member": statement.firm.code,
        "action": action.reference,
        "kind": action.kind,
        "security": action.security.symbol,
        "reverses": action.parent.reference if statement.is_reversal and action.parent else None,
        "effective_date": posting.effective_date.isoformat(),
        "applied_at": (posting.restates or posting).posted_at.isoformat(),
        "restated_at": restatement and restatement.at.isoformat(),
    }


def _json(head: dict[str, Any], **lists: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    yield json.dumps(head).removesuffix("}").encode()
    for key, records in lists.items():
        yield f',\n"{key}": ['.encode()
        remaining, joint = iter(records), "\n"
        while part := [json.dumps(each) for each in islice(remaining, ROWS_AT_ONCE)]:
            yield (joint + ",\n".join(part)).encode()
            joint = ",\n"
        yield b"]"
    yield b"}\n"


def _workbook(statement: Statement) -> bytes:
    count = statement.rows().count()
    spreadsheets.check_workbook_size(count)
    heading = _heading(statement)
    sheets: dict[str, tuple[Sequence[str], Iterable[Sequence[Any]]]] = {
        "positions": (Line._fields, statement.lines()),
        "payments": (Payment._fields, statement.payments),
        "totals": (("currency", "payment"), statement.totals.items()),
        "classes": (Terms._fields, statement.terms()),
        "statement": (list(heading), [list(heading.values())]),
    }
    if heading["restated_at"]:
        changed = ((side, *line) for side, line in _changes(statement))
        sheets["changes"] = (("version", *Line._fields), changed)
    return spreadsheets.xlsx_bytes(sheets, large=count > ROWS_AT_ONCE)
