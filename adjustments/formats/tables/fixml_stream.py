"""The PosRpt elements of a FIXML document, read safely and one at a time."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from adjustments.formats.tables import limits
from adjustments.formats.tables.problems import quoted
from common.refusals import Refused

_BLOCK_BYTES = 64 * 1024
_ROOT = re.compile(
    rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(?:<.*?)?<(?:[\w.-]+:)?FIXML[\s>/]", re.S
)


def _ascii(data: bytes) -> bytes:
    """Enough of UTF-16 to look for a name in."""
    return data.replace(b"\0", b"")


def is_fixml(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_ROOT.match(_ascii(file.read(_BLOCK_BYTES))))


def mentions(path: Path, name: bytes) -> bool:
    with path.open("rb") as file:
        tail = b""
        while block := file.read(limits.MEGABYTE):
            if name in (text := tail + _ascii(block)):
                return True
            tail = text[-len(name) :]
    return False


@lru_cache(256)
def local_name(tag: Any) -> str:
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def _refusal(line: int, cause: str) -> Refused:
    return Refused(
        _("Line %(line)s: %(cause)s") % {"line": line, "cause": cause}, code="unreadable"
    )


def reports(path: Path) -> Iterator[tuple[Any, float]]:
    """Each PosRpt with the share of the file read, dropped from memory once it has been seen."""
    parser: Any = etree.XMLPullParser(
        tag=["{*}PosRpt", "{*}Batch", "{*}FIXML"],
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    size, held, in_batch = path.stat().st_size, 0, 0
    with path.open("rb") as file:
        block = file.read(_BLOCK_BYTES)
        # is_fixml found the root in this block, and a DOCTYPE can only come before the root.
        if doctype := re.search(rb"<!(DOCTYPE|ENTITY)", start := _ascii(block)):
            line = start.count(b"\n", 0, doctype.start()) + 1
            raise _refusal(line, _("a DOCTYPE or an entity is not allowed."))
        block = block if b"\0" in block else block.lstrip()
        while True:
            _feed(parser, block)
            held += len(block)
            for _event, element in parser.read_events():
                held, name = 0, local_name(element.tag)
                if name == "PosRpt":
                    in_batch += 1
                    yield element, file.tell() / size
                else:
                    _check_no_other_message(element)
                    _check_count(element, in_batch)
                    in_batch = 0
                if (parent := element.getparent()) is not None:
                    element.clear()
                    while (before := element.getprevious()) is not None:
                        _check_no_other_message([before])
                        parent.remove(before)
            if not block:
                return
            if held > limits.REPORT_BYTES:
                raise Refused(
                    _("The XML runs for more than 1 MB without a position report (PosRpt)."),
                    code="too_large",
                )
            block = file.read(_BLOCK_BYTES)


def _feed(parser: Any, block: bytes) -> None:
    try:
        parser.feed(block) if block else parser.close()
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line [0-9]+(, column [0-9]+)?", "", error.msg)[:200]
        raise _refusal(
            error.lineno or 1, _("the XML is not well formed (%(cause)s).") % {"cause": cause}
        ) from None


def _check_no_other_message(elements: Any) -> None:
    for element in elements:
        if (name := local_name(element.tag)) not in ("PosRpt", "Batch", "Hdr"):
            cause = _("%(name)s is not a position report (PosRpt).") % {"name": quoted(name)}
            raise _refusal(element.sourceline, cause)


def _check_count(batch: Any, found: int) -> None:
    stated = batch.get("TotMsg", "").strip()
    if stated and stated.lstrip("0") != str(found).lstrip("0"):
        cause = _("the batch announces %(stated)s reports (TotMsg), but holds %(found)s.")
        raise _refusal(batch.sourceline, cause % {"stated": quoted(stated), "found": found})
