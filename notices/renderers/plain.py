"""A notice as bare text, in a PDF and a page that need no typesetter, template or font."""

import textwrap
from html import escape

from notices.content.blocks import Content
from notices.renderers.narrative import closing_of, heading_of, narrative

# In points. Courier is one of the fonts that every reader has, and 0.6 as wide as it is high.
_WIDTH, _HEIGHT, _MARGIN, _SIZE, _LEADING = 595, 792, 54, 9, 12
_COLUMNS = (_WIDTH - 2 * _MARGIN) * 10 // (6 * _SIZE)
_LINES = (_HEIGHT - 2 * _MARGIN) // _LEADING
_SIGNS = str.maketrans({"→": "->", "−": "-", "\u202f": " ", "\u200b": ""})


def _text(content: Content) -> str:
    paragraphs = (heading_of(content), *narrative(content, series=True), *closing_of(content))
    return "\n\n".join(filter(None, paragraphs))


def html_bytes(content: Content) -> bytes:
    return (
        f'<!doctype html>\n<html lang="{escape(content["language"])}"><head><meta charset="utf-8">'
        f"<title>{escape(content['number'])}</title></head>"
        f'<body><pre style="white-space: pre-wrap">{escape(_text(content))}</pre></body></html>\n'
    ).encode(errors="replace")


def pdf_bytes(content: Content) -> bytes:
    lines = [
        part
        for line in _text(content).translate(_SIGNS).splitlines()
        for part in textwrap.wrap("".join(map(_drawn, line)), _COLUMNS) or [""]
    ]
    pages = [lines[start : start + _LINES] for start in range(0, len(lines), _LINES)]
    kids = " ".join(f"{4 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>",
    ]
    for page in pages:
        shown = "\n".join(f"<{line.encode('cp1252').hex()}> Tj T*" for line in page)
        stream = f"BT /F {_SIZE} Tf {_LEADING} TL {_MARGIN} {_HEIGHT - _MARGIN} Td\n{shown}\nET"
        objects += [
            f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {_WIDTH} {_HEIGHT}]"
            f" /Resources << /Font << /F 3 0 R >> >> /Contents {len(objects) + 2} 0 R >>",
            f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        ]
    return _file(objects)


def _drawn(character: str) -> str:
    known = character.encode("cp1252", "ignore") and character >= " "
    return character if known else f"[U+{ord(character):04X}]"


def _file(objects: list[str]) -> bytes:
    body, places = "%PDF-1.4\n", ""
    for number, each in enumerate(objects, 1):
        places += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{each}\nendobj\n"
    size = len(objects) + 1
    index = f"xref\n0 {size}\n0000000000 65535 f \n{places}"
    trailer = f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return (body + index + trailer).encode("ascii")
