"""Saved layouts: keeping them, and finding the one that a file is in."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from adjustments.formats.tables import saved_layouts, table
from adjustments.formats.tables.archives import Unpacked
from adjustments.formats.tables.cells import Row
from adjustments.formats.tables.classes import ClassReader
from adjustments.formats.tables.layout import Layout as Columns
from adjustments.formats.tables.members import MemberReader
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.problems import quoted
from adjustments.formats.tables.reader import Reader
from adjustments.formats.tables.saved_layouts import SavedLayout
from adjustments.imports import storage
from adjustments.imports.models import IMPORTERS, Import, Kind, Layout, Status
from common.refusals import Conflict, Refused
from members import audit
from members.models import User
from members.roles import require_role

R = TypeVar("R", bound=Reader)

READERS: dict[str, type[Reader]] = {
    Kind.POSITIONS: PositionReader,
    Kind.RECONCILIATION: PositionReader,
    Kind.PRICES: PriceReader,
    Kind.CLASSES: ClassReader,
    Kind.MEMBERS: MemberReader,
}
KINDS = list(dict.fromkeys(reader.layout.kind for reader in READERS.values()))
ROWS_SHOWN = 6


def columns_of(kind: str) -> Columns:
    return READERS[kind].layout


def known(kind: str = "") -> list[SavedLayout]:
    """The desk's layouts and then those that we ship, for one kind of import or for all."""
    found = [*(row.layout for row in Layout.objects.all()), *saved_layouts.shipped()]
    return [each for each in found if not kind or each.kind == columns_of(kind).kind]


def named(name: str, kind: str = "") -> SavedLayout:
    return saved_layouts.named(name, known(kind))


def is_shipped(name: str) -> bool:
    return any(each.name.casefold() == name.casefold() for each in saved_layouts.shipped())


def reader_for(reader_class: type[R], job: Import, path: Path) -> R:
    """A reader of the import's file. The layout that it finds stays with the import."""
    # Once a file has been shown to somebody, no layout saved since may change how it reads.
    is_settled = bool(job.summary) and job.status != Status.CHECKING
    reader = reader_class(path, Options(**job.options), [] if is_settled else known(job.kind))
    if reader.options.definition != job.options.get("definition", ""):
        job.options["definition"] = reader.options.definition
        Import.objects.filter(pk=job.pk, step=job.step).update(options=job.options)
    return reader


@dataclass(frozen=True)
class FirstRows:
    """The top of a file, each row with its number, down to a few rows under its header.

    A file with no header is given one, as row 0, that numbers its columns.
    """

    rows: list[tuple[int, list[str]]]
    header_row: int

    @property
    def headings(self) -> list[str]:
        return dict(self.rows)[self.header_row]


def first_rows(job: Import, header_row: int | None = None) -> FirstRows:
    """With no ``header_row``, the header is the first row with the most words."""
    if not job.chunks.exists():
        raise Conflict(_("The file is no longer kept. Send it again."))
    options = Options(**job.options)
    with storage.on_disk(job) as path:
        unpacked = Unpacked(path, options.part)
        found = table.tops(unpacked.path, options)
    top, place = table.likeliest_header(found)
    if header_row == 0 or not top or (header_row is None and _is_data(top[place][1])):
        top, place = table.widest(found), 0
        if not (width := max((len(row) for _number, row in top), default=0)):
            raise Refused(_("The file is empty."))
        top = [(0, [str(number + 1) for number in range(width)]), *top]
    place = next((i for i, (number, _row) in enumerate(top) if number == header_row), place)
    shown = top[: place + ROWS_SHOWN + 1]
    rows = [(number, [_shown(cell) for cell in table.trimmed(row)]) for number, row in shown]
    return FirstRows(rows, top[place][0])


def _is_data(row: Row) -> bool:
    """Taken for a header, a row of figures would be left out of the load."""
    figures = sum(str(cell).strip(" -")[:1].isdigit() for cell in row)
    return figures > 1 and figures * 3 >= len(row)


def _shown(cell: object) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in str(cell)[:200]).split())


@transaction.atomic
def save(*, actor: User, data: dict[str, Any], now: datetime, replacing: str = "") -> SavedLayout:
    """Keep a layout, as a new one or in place of that named ``replacing``."""
    require_role(actor, *IMPORTERS)
    layout = saved_layouts.from_json(data)
    if layout.kind not in KINDS:
        raise Refused(_("Choose what the file holds."), field="kind")
    layout.check(columns_of(layout.kind))
    row = _locked(replacing) if replacing else Layout()
    taken = Refused(_("Another layout has this name."), field="name")
    if is_shipped(layout.name):
        raise taken
    row.name, row.key, row.kind = layout.name, layout.name.casefold(), layout.kind
    row.definition, row.saved_by, row.saved_at = layout.definition, actor, now
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError:
        raise taken from None
    _record(actor, "layout.saved", row, now)
    return layout


@transaction.atomic
def remove(*, actor: User, name: str, now: datetime) -> None:
    """Imports that were read with it keep their own copy."""
    require_role(actor, *IMPORTERS)
    row = _locked(name)
    _record(actor, "layout.removed", row, now)
    row.delete()


def _locked(name: str) -> Layout:
    if is_shipped(name):
        raise Refused(_("This layout comes with Exdate. Save your own under another name."))
    rows = Layout.objects.select_for_update()
    if saved_layouts.NAME.fullmatch(name) and (row := rows.filter(key=name.casefold()).first()):
        return row
    raise Conflict(_("There is no layout named “%(name)s”.") % {"name": quoted(name)})


def _record(actor: User, verb: str, row: Layout, now: datetime) -> None:
    details = {"name": row.name, "definition": json.dumps(row.definition, ensure_ascii=False)}
    audit.record(actor=actor, verb=verb, subject=row, now=now, **details)
