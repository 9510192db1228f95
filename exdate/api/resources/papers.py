"""An action on paper: the draft of its notice, and its evidence."""

from django.conf import settings
from django.http import FileResponse, HttpResponse
from rest_framework import serializers

from common import spreadsheets
from common.streams import ZIP
from exdate.api.core.errors import within
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Shape
from exdate.api.resources.actions import action_at
from exdate.assurance.evidence import export_evidence
from members.roles import STAFF
from notices import drafts
from notices.models import MEDIA_TYPES, Format

routes = Routes("Actions")

_PDF = MEDIA_TYPES[Format.PDF]


class WhichDraft(Shape):
    language = serializers.ChoiceField([code for code, _name in settings.LANGUAGES], default="en")
    venue = serializers.SlugField(
        max_length=12, required=False, help_text="Its code, if the action concerns several."
    )


@routes.get("actions/<id:pk>/draft-notice/", STAFF, query=WhichDraft, files=[_PDF])
def download_draft_notice(call: Call, pk: int) -> HttpResponse:
    """Download the notice that signing off would publish, marked as a draft."""
    with within("terms", beside=["venue"]):
        name, content = drafts.draft_pdf(**call.by, action=action_at(pk), **call.query)
    return spreadsheets.download(content, name, _PDF)


@routes.get("actions/<id:pk>/evidence/", STAFF, files=[ZIP], snapshot=False)
def download_evidence(call: Call, pk: int) -> FileResponse:
    """Download all that is on record about an action, as a ZIP.

    It holds every firm's positions, so the download is written to the audit trail.
    """
    made = export_evidence(**call.by, action=action_at(pk))
    return FileResponse(made.file, as_attachment=True, filename=made.filename, content_type=ZIP)
