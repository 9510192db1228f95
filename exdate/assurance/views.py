"""The download of an action's evidence."""

from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_GET

from adjustments.workflow.models import Action
from exdate.assurance.evidence import export_evidence
from members.access import actor_of, allow
from members.roles import STAFF


@allow(*STAFF)
@require_GET
def evidence(request: HttpRequest, pk: int) -> FileResponse:
    action = get_object_or_404(Action, pk=pk)
    made = export_evidence(actor=actor_of(request), action=action, now=timezone.now())
    return FileResponse(made.file, as_attachment=True, filename=made.filename)
