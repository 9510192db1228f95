"""Files, singly and in a ZIP, are the published bytes."""

import hashlib
import io
import zipfile

import pytest

from notices.portal import bundles
from tests.engine.documents import split
from tests.portal.support import publish

KINDS = ("pdf", "csv", "xlsx", "json", "xml")


def unzipped(response):
    archive = zipfile.ZipFile(io.BytesIO(response.getvalue()))
    return {name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()}


def test_each_format_downloads_with_its_published_hash(notice, alder):
    files = list(notice.files.exclude(format="html"))
    assert {file.format for file in files} == set(KINDS)
    for file in files:
        got = alder.get(f"/notices/{notice.pk}/files/{file.language}/{file.format}/")
        assert hashlib.sha256(got.content).hexdigest() == file.sha256
        assert got["Content-Disposition"] == f'attachment; filename="{file.filename}"'
    assert unzipped(alder.get(f"/notices/{notice.pk}/zip/")) == {
        f"CDCC/{file.filename}": file.sha256 for file in files
    }
    for tail in ("de/pdf", "en/exe", "en/html"):
        assert alder.get(f"/notices/{notice.pk}/files/{tail}/").status_code == 404


@pytest.mark.long
def test_a_zip_holds_those_ticked_or_else_those_that_match(desk, notice, alder):
    desk.list_class("XYZ", ["10"], rulebook="occ")
    other = publish(desk, desk.enter("XYZ", split(2, 1)))

    def names(**query):
        return sorted(unzipped(alder.get("/notices/zip/", {"format": "pdf"} | query)))

    english, french = (f"CDCC/{notice.number}.{language}.pdf" for language in ("en", "fr"))
    only_english = f"OCC/{other.number}.en.pdf"
    assert names() == [english, french, only_english]
    assert names(language="fr") == [french, only_english]
    assert names(q="XYZ") == names(notice=other.pk) == [only_english]
    assert names(notice=[notice.pk, other.pk], language="en") == [english, only_english]


@pytest.mark.parametrize(
    ("query", "limit", "cause"),
    [
        ({"q": "nothing"}, None, "No file matches"),
        ({"notice": "1 OR 1"}, None, "Choose notices from the list."),
        ({"notice": "9" * 30}, None, "Choose notices from the list."),
        ({"format": "exe"}, None, "exe is not one of the available choices"),
        ({}, "MAX_NOTICES", "at most 0 notices"),
        ({}, "MAX_MEGABYTES", "at most 0 MB"),
    ],
)
def test_a_zip_that_cannot_be_made_says_why_and_keeps_the_filters(
    notice, alder, monkeypatch, query, limit, cause
):
    if limit:
        monkeypatch.setattr(bundles, limit, 0)
    answer = alder.get("/notices/zip/", query | {"stage": "final"}, follow=True)
    assert cause in answer.text
    assert "stage=final" in answer.redirect_chain[0][0]
