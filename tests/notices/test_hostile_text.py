"""What people type stays text in every format."""

import io
import zipfile

import pytest
from lxml import etree

from adjustments.book.models import Security
from notices.letterheads import save_letterhead
from tests.notices.reading import csv_of, file_of, json_of, pdf_text, published

TYPST = '#panic("no") *bold* $x$ @ref <label> ] \\u{41} // /* `raw`'
MARKUP = '<script>alert(1)</script> "><img src=x onerror=alert(2)> {{ 7 }} %(x)s &amp;'
FORMULA = "=1+2"


@pytest.fixture
def notice(desk):
    desk.list_class("ABC")
    Security.objects.update(name=f"{FORMULA} {MARKUP}")
    texts = {"name": FORMULA, "disclaimer": TYPST, "contacts": MARKUP, "escrow": "@SUM(1)"}
    save_letterhead(actor=None, venue=desk.venue(), texts={"en": texts}, now=desk.now)
    background = f"{TYPST} Ελλάδα 中 {'w' * 300}"
    action = desk.run(
        "ABC",
        {"kind": "split", "new": "3", "old": "2"},
        reference=MARKUP,
        reference_price="15",
        wording={"en": {"background": background}},
    )
    return published(desk, action)[0]


def test_a_pdf_prints_markup_as_typed_and_names_a_character_that_it_has_no_font_for(notice):
    text = pdf_text(notice)
    assert text.count(TYPST) == 2
    assert "<script>alert(1)</script>" in text
    assert "Ελλάδα [U+4E2D]" in text


def test_a_page_a_message_and_json_hold_markup_as_text(notice):
    page = etree.HTML(file_of(notice, "html").decode())
    assert page.xpath("//script | //img") == []
    assert MARKUP in page.xpath("//dd/text()")
    assert MARKUP in "".join(etree.fromstring(file_of(notice, "xml")).itertext())
    assert json_of(notice)["security"]["name"] == f"{FORMULA} {MARKUP}"


def test_no_cell_of_a_spreadsheet_is_a_formula(notice):
    with zipfile.ZipFile(io.BytesIO(file_of(notice, "xlsx"))) as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/" in name]
        assert FORMULA.encode() in book.read("xl/sharedStrings.xml")
    assert sheets
    assert not any(b"<f>" in sheet for sheet in sheets)


def test_a_notice_number_that_starts_like_a_formula_stays_text_in_the_csv(desk):
    venue = desk.list_class("ABC", rulebook="occ").venue
    venue.code = "-A1"
    venue.save()
    (notice,) = published(desk, desk.run("ABC", {"kind": "split", "new": "2", "old": "1"}))
    assert {row["notice"] for row in csv_of(notice)} == {"'-A1-2026-001"}
