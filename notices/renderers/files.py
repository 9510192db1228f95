"""Every file of a notice in one language."""

from datetime import datetime

from django.utils import translation

from notices.content.document import Content
from notices.editions import Edition
from notices.models import Format
from notices.renderers import data, html, pdf, sheets


def files_of(edition: Edition, content: Content, *, now: datetime) -> dict[str, bytes]:
    with translation.override(content["language"]):
        return {
            Format.PDF: pdf.pdf_bytes(content, now=now),
            Format.HTML: html.html_bytes(content),
            Format.CSV: sheets.csv_bytes(edition),
            Format.XLSX: sheets.xlsx_bytes(edition, content),
            Format.JSON: data.json_bytes(edition, content),
            Format.XML: data.xml_bytes(edition, content),
        }
