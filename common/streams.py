"""CSV and ZIP files sent as they are made, so that memory stays flat however big they are."""

import codecs
import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from django.http import StreamingHttpResponse

from common import spreadsheets
from common.spreadsheets import Row

ZIP = "application/zip"
ROWS_AT_ONCE = 2000


def csv_chunks(header: Row, rows: Iterable[Row]) -> Iterator[bytes]:
    """The same bytes as ``spreadsheets.csv_bytes``, a part at a time."""
    yield spreadsheets.csv_bytes(header, ())
    remaining = iter(rows)
    for first in remaining:
        part = spreadsheets.csv_bytes(first, islice(remaining, ROWS_AT_ONCE))
        yield part.removeprefix(codecs.BOM_UTF8)


class _Sink(io.RawIOBase):
    """A file that cannot seek, which makes zipfile write each size after its entry."""

    def __init__(self) -> None:
        self.held = bytearray()

    def write(self, data: Any) -> int:
        self.held += data
        return len(data)

    def drain(self) -> Iterator[bytes]:
        if self.held:
            yield bytes(self.held)
            self.held.clear()


def zip_chunks(entries: Iterable[tuple[str, Iterable[bytes]]], now: datetime) -> Iterator[bytes]:
    """An archive of ``(name, parts)``. Each entry is read to its end before the next is taken."""
    sink = _Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, parts in entries:
            info = zipfile.ZipInfo(name, now.timetuple()[:6])
            info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
            with archive.open(info, "w") as entry:
                for part in parts:
                    entry.write(part)
                    yield from sink.drain()
    yield from sink.drain()


def streamed(parts: Iterable[bytes], filename: str, content_type: str) -> StreamingHttpResponse:
    """A download, named as ``spreadsheets.download`` would name it."""
    disposition = spreadsheets.download(b"", filename, content_type)["Content-Disposition"]
    return StreamingHttpResponse(parts, content_type, headers={"Content-Disposition": disposition})
