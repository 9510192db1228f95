"""A notice in a few words, for the list, the feed and e-mail."""

from django.utils.translation import gettext as _

from common.ui import formats
from notices.models import Notice


def effective_day(notice: Notice) -> str:
    return formats.day(notice.effective_date) if notice.effective_date else _("to be determined")


def stage_and_day(notice: Notice) -> str:
    """Feed readers take this as HTML, so it holds no word that a user wrote."""
    values = {"stage": notice.get_stage_display(), "day": effective_day(notice)}
    return _("%(stage)s. Effective date: %(day)s.") % values
