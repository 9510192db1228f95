"""Tries a notice out before it is signed off."""

import json
import logging
from dataclasses import replace
from datetime import date

from django.db import Error as DatabaseError
from django.utils.translation import get_language_info
from django.utils.translation import gettext as _

from adjustments.workflow.models import Action
from adjustments.workflow.report_types import Report
from common.refusals import Refused
from notices import editions
from notices.content.document import compose
from notices.models import Format, Letterhead
from notices.renderers import files, typesetting

logger = logging.getLogger(__name__)

# Fixed, so that a proof which is asked for again is the same document.
_NUMBER, _DAY = "0000-000", date(2000, 1, 1)


def prove(action: Action, report: Report) -> None:
    """Render every notice of the report in each language and format, or refuse with the cause."""
    for draft in editions.drafts(action, report):
        number = f"{draft.venue['code']}-{_NUMBER}"
        edition = replace(draft, number=number, date=_DAY, reference=action.reference)
        for language in edition.languages:
            kind = Format.HTML
            try:
                content = compose(edition, language)
                for kind in Format:
                    files.file_of(kind, edition, content, now=None)
            except DatabaseError:
                raise
            except Exception as error:
                logger.exception("The notice of %s failed its proof", action.reference)
                message = _(
                    "The notice of %(venue)s cannot be made as %(format)s in %(language)s, so"
                    " nothing was signed off. Return the action if its text is at fault, or ask"
                    " an administrator to check the letterhead and the installation."
                    " The cause: %(cause)s"
                ) % {
                    "venue": edition.venue["name"],
                    "format": kind.label,
                    "language": get_language_info(language)["name_translated"],
                    "cause": str(error)[:300] or type(error).__name__,
                }
                raise Refused(message, code="unrenderable") from error


def unprintable(report: Report) -> list[str]:
    """Of all that people wrote for these notices, the characters that have no font."""
    venues = [part["venue"] for part in report["parts"]]
    letterheads = Letterhead.objects.filter(venue__in=[venue["id"] for venue in venues])
    said = [
        *(report["security"], report["securities"], venues),
        report["terms"] | {"overrides": None},  # their reasons are not published
        *letterheads.values_list("texts", flat=True),
    ]
    return typesetting.unprintable(json.dumps(said, ensure_ascii=False))
