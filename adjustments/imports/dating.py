"""The dates that a file cannot have."""

from datetime import date, datetime

from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.models import ContractClass, Venue
from common.refusals import Refused
from common.ui import formats


def check_not_future(
    as_of: date, venues: list[Venue], now: datetime, *, or_next: bool = False
) -> None:
    """It must be that day already at one of the venues at least.

    ``or_next`` allows the next trading day too, whose opening book stands once a night is done.
    """
    today = max((calendars.today(venue, now) for venue in venues), default=now.date())
    if as_of > today and not (
        or_next and any(as_of <= calendars.trading_day_after(venue, today) for venue in venues)
    ):
        message = _("The as-of date, %(day)s, is in the future: at the venue it is %(today)s.")
        days = {"day": formats.day(as_of), "today": formats.day(today)}
        raise Refused(message % days, code="future_date", field="as_of")


def check_not_adjusted_since(as_of: date, listed: ContractClass) -> None:
    """A class file from before an adjustment would put back the limits that it set."""
    if listed.adjusted_on and listed.adjusted_on > as_of:
        message = _(
            "The file is dated %(day)s, before an adjustment that it would undo: %(classes)s."
        )
        named = f"{listed.label} ({formats.day(listed.adjusted_on)})"
        raise Refused(
            message % {"day": formats.day(as_of), "classes": named},
            code="stale_file",
            field="as_of",
        )
