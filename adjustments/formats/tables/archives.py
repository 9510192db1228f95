"""A file inside a ZIP or a gzip."""

import gzip
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _
from lxml import etree

from adjustments.formats.tables import limits
from adjustments.formats.tables.problems import Question, quoted
from common.refusals import Refused

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
_DAMAGE = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    etree.XMLSyntaxError,
    EOFError,
    LookupError,
    ValueError,
    RuntimeError,  # zipfile's word for a password or an unknown compression
)


@contextmanager
def undamaged() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Refused(
            _("The file is damaged, or has a password. Save it again as XLSX or CSV."),
            code="unreadable",
        ) from error


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise Refused(
            _("The file unpacks to more than %(limit)s MB. Send it as plain CSV.")
            % {"limit": limit // limits.MEGABYTE},
            code="too_large",
        )


class Package(zipfile.ZipFile):
    """A ZIP whose parts are found in any letter case, as spreadsheets find them."""

    def getinfo(self, name: str) -> zipfile.ZipInfo:
        try:
            return super().getinfo(name)
        except KeyError:
            return {_plain(part.filename): part for part in self.infolist()}[_plain(name)]

    def has(self, name: str) -> bool:
        return name in map(_plain, self.namelist())


def _plain(name: str) -> str:
    return name.lower().replace("\\", "/").lstrip("/")


@contextmanager
def package(path: Path) -> Iterator[Package]:
    with undamaged(), Package(path) as archive:
        # zipfile yields no more than a part declares, so a false size cannot get past this.
        check_unpacked(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES)
        yield archive


def is_workbook(archive: Package) -> bool:
    return any(map(archive.has, ["_rels/.rels", "[content_types].xml", "content.xml"]))


class Unpacked:
    """``path`` is the file itself, or a copy of what it packs that lasts as long as this object.

    ``wanted`` names one of several files in a ZIP.
    """

    def __init__(self, path: Path, wanted: str) -> None:
        self.path, self.name = path, ""
        with path.open("rb") as file:
            start = file.read(4)
        if start.startswith(GZIP):
            with undamaged(), gzip.open(path) as packed:
                self._copy(packed)
        elif start == ZIP:
            with package(path) as archive:
                if not is_workbook(archive):
                    self.name = _member(archive, wanted)
                    with archive.open(self.name) as member:
                        self._copy(member)

    def _copy(self, source: IO[bytes] | gzip.GzipFile) -> None:
        # It has no name where that is possible, so a killed process leaves no positions behind.
        nameless = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, nameless.close)
        self.path = Path(f"/proc/self/fd/{nameless.fileno()}")
        if not self.path.exists():
            self.path = Path(tempfile.mkdtemp(), "file")
            weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)
        with self.path.open("wb") as copy:
            while data := source.read(limits.MEGABYTE):
                check_unpacked(copy.tell() + len(data), limits.UNPACKED_BYTES)
                copy.write(data)


def _member(archive: Package, wanted: str) -> str:
    names = [
        part.filename
        for part in archive.infolist()
        if not part.is_dir()
        and not any(piece.startswith((".", "__MACOSX")) for piece in part.filename.split("/"))
    ]
    if not names:
        raise Refused(_("The file is empty."), code="empty", field="file")
    if wanted in names:
        return wanted
    unlikely = (".pdf", ".md", ".md5", ".sha256", ".sig", "readme.txt")
    names = [name for name in names if not name.lower().endswith(unlikely)] or names
    if len(names) == 1:
        return names[0]
    raise Question(
        _("The ZIP holds several files: %(files)s. Which one is meant?")
        % {"files": ", ".join(map(quoted, names[:20]))},
        option="part",
        choices=[(name, name) for name in names[:100]],
    )
