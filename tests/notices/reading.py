"""Publishes notices, and reads their files as a member would."""

import csv
import io
import json
import struct
import zlib

from pypdf import PdfReader

from notices import issuing
from notices.models import Notice


def published(desk, action):
    """Publish all that is due, and give the action's notices, oldest first."""
    assert issuing.FAILED not in issuing.publish_due(now=desk.now)
    notices = list(Notice.objects.filter(action=action).order_by("pk"))
    assert all(notice.is_published for notice in notices)
    return notices


def file_of(notice, kind, language="en"):
    return bytes(notice.files.get(format=kind, language=language).content)


def text_of(pdf):
    """On one line, with every kind of space as a plain one."""
    pages = PdfReader(io.BytesIO(pdf)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def pdf_text(notice, language="en"):
    return text_of(file_of(notice, "pdf", language))


def assert_says(notice, **phrases):
    """Each language's PDF holds each of its phrases."""
    for language, wanted in phrases.items():
        text = pdf_text(notice, language)
        missing = [phrase for phrase in wanted if phrase not in text]
        assert not missing, f"{missing} are not in: {text}"


def json_of(notice, language="en"):
    return json.loads(file_of(notice, "json", language))


def csv_of(notice, language="en"):
    return list(csv.DictReader(io.StringIO(file_of(notice, "csv", language).decode("utf-8-sig"))))


def png(width=60, height=20):
    def chunk(name, body):
        return (
            struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        )

    header = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    pixels = zlib.compress((b"\0" + b"\x60" * width) * height)
    parts = (chunk(b"IHDR", header), chunk(b"IDAT", pixels), chunk(b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)
