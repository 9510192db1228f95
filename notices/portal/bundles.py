"""Several notices' files in one ZIP."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from common.refusals import Refused
from common.streams import zip_chunks
from notices.portal import finding

MAX_NOTICES = 200
MAX_MEGABYTES = 200


def bundle(
    notices: Any, *, now: datetime, language: str = "", formats: Sequence[str] = finding.DOWNLOADS
) -> Iterator[bytes]:
    """Refuses at once, before any byte is sent. ``notices`` come from ``finding.notices_for``."""
    chosen = list(notices[: MAX_NOTICES + 1])
    if len(chosen) > MAX_NOTICES:
        text = _("A ZIP holds at most %(limit)s notices. Narrow the list first.")
        raise Refused(text % {"limit": MAX_NOTICES}, code="too_large")
    files = finding.files_of(chosen, language=language, formats=formats)
    if not files:
        raise Refused(_("No file matches, so there is nothing to download."), code="nothing")
    if sum(file.size for file in files) > MAX_MEGABYTES * 2**20:
        text = _("A ZIP holds at most %(limit)s MB. Choose fewer notices, or one format.")
        raise Refused(text % {"limit": MAX_MEGABYTES}, code="too_large")
    # Venues number their notices apart, so each has a folder.
    entries = ((f"{f.notice.venue.code}/{f.filename}", [finding.content_of(f)]) for f in files)
    return zip_chunks(entries, now)
