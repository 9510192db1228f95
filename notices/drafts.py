"""The PDF of a notice that has not been signed off."""

from datetime import datetime

from django.utils.translation import gettext as _

from adjustments.workflow import previews
from adjustments.workflow.models import Action
from common.refusals import Conflict, Refused
from members.models import User
from members.roles import STAFF, require_role
from notices import editions
from notices.content.document import compose
from notices.renderers.pdf import pdf_bytes


def draft_pdf(
    *, actor: User, action: Action, language: str, now: datetime, venue: str = ""
) -> tuple[str, bytes]:
    """Its name and bytes. ``venue`` is a code, for an action that concerns several."""
    require_role(actor, *STAFF)
    revision = action.current_revision
    if action.is_closed or (action.sign_off and action.sign_off.revision_id == revision.pk):
        raise Conflict(_("This action has no draft notice."), code="no_draft")
    report = previews.report_for(action=action, revision=revision, now=now)
    offered = [e for e in editions.drafts(action, report) if venue in ("", e.venue["code"])]
    if not offered:
        raise Refused(_("This action has no notice for that venue."), field="venue")
    edition = next((e for e in offered if language in e.languages), offered[0])
    language = language if language in edition.languages else edition.languages[0]
    name = f"{action.reference}-{edition.venue['code']}-draft.{language}.pdf"
    return name, pdf_bytes(compose(edition, language), now=now)
