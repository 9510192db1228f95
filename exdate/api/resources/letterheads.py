"""Each venue's name, logo and standard wording."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from adjustments.book.models import Venue
from adjustments.engine.rulebook import LANGUAGES
from common import spreadsheets
from common.refusals import Refused
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Id, Shape, Upload, text_at
from exdate.api.resources.members import ADMINISTRATOR
from notices import letterheads
from notices.models import Letterhead
from notices.paragraphs import PARAGRAPHS

routes = Routes("Venues")

_PATH = "venues/<id:pk>/letterhead/"
_LOGO = f"{_PATH}logo/"


def _texts(help_text: str) -> serializers.DictField:
    by_key = serializers.DictField(child=serializers.CharField(allow_blank=True))
    return serializers.DictField(child=by_key, help_text=help_text)


class LetterheadSerializer(Shape):
    venue = text_at("venue.code")
    edit = serializers.IntegerField()
    logo = serializers.CharField(source="logo_id", allow_null=True, help_text="Its SHA-256.")
    texts = _texts("The venue's own, by language and key.")
    defaults = serializers.SerializerMethodField(help_text="Every key, with its default text.")

    def get_defaults(self, row: Letterhead) -> dict[str, dict[str, str]]:
        return {
            language: {k: letterheads.default_text(row.venue, k, language) for k in PARAGRAPHS}
            for language in LANGUAGES
        }


class LetterheadTexts(Body):
    edit = Id(help_text="The letterhead's `edit` when you read it.")
    texts = _texts("By language and key. One that is left out takes its default.")


@routes.get(_PATH, ADMINISTRATOR, reply=LetterheadSerializer)
def get_letterhead(call: Call, pk: int) -> Letterhead:
    """Get a venue's letterhead and standard paragraphs."""
    return letterheads.letterhead_of(get_object_or_404(Venue, pk=pk))


@routes.put(_PATH, ADMINISTRATOR, body=LetterheadTexts, reply=LetterheadSerializer)
def replace_letterhead(call: Call, pk: int) -> Letterhead:
    """Replace a venue's own texts. Notices already signed off keep theirs."""
    venue = get_object_or_404(Venue, pk=pk)
    return letterheads.save_letterhead(**call.by, venue=venue, **call.body)


@routes.get(_LOGO, ADMINISTRATOR, files=["image/png", "image/jpeg"])
def download_logo(call: Call, pk: int) -> HttpResponse:
    """Download a venue's logo."""
    if (logo := get_letterhead(call, pk).logo) is None:
        raise Http404
    return spreadsheets.download(bytes(logo.content), f"logo.{logo.format}", f"image/{logo.format}")


@routes.put(_LOGO, ADMINISTRATOR, body=Upload, upload_mb=1, reply=LetterheadSerializer)
def replace_logo(call: Call, pk: int) -> Letterhead:
    """Give a venue a logo, as PNG or JPEG."""
    try:
        return _keeping_texts(call, pk, logo=call.body["file"].read())
    except Refused as refusal:
        refusal.field = refusal.field and "file"
        raise


@routes.delete(_LOGO, ADMINISTRATOR)
def delete_logo(call: Call, pk: int) -> None:
    """Remove a venue's logo."""
    _keeping_texts(call, pk, remove_logo=True)


def _keeping_texts(call: Call, pk: int, **logo: Any) -> Letterhead:
    row = get_letterhead(call, pk)
    return letterheads.save_letterhead(
        **call.by, venue=row.venue, texts=row.texts, edit=row.edit, **logo
    )
