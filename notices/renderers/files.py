"""Every file of a notice in one language."""

from collections.abc import Callable
from datetime import datetime

from django.utils import translation

from notices.content.blocks import Content
from notices.editions import Edition
from notices.models import Format
from notices.renderers import data, html, pdf, sheets


def files_of(edition: Edition, content: Content, *, now: datetime | None) -> dict[str, bytes]:
    return {kind: file_of(kind, edition, content, now=now) for kind in Format.values}


def file_of(kind: str, edition: Edition, content: Content, *, now: datetime | None) -> bytes:
    renderers: dict[str, Callable[[], bytes]] = {
        Format.PDF: lambda: pdf.pdf_bytes(content, now=now),
        Format.HTML: lambda: html.html_bytes(content),
        Format.CSV: lambda: sheets.csv_bytes(edition),
        Format.XLSX: lambda: sheets.xlsx_bytes(edition, content),
        Format.JSON: lambda: data.json_bytes(edition, content),
        Format.XML: lambda: data.xml_bytes(edition, content),
    }
    with translation.override(content["language"]):
        return renderers[kind]()
