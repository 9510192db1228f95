"""The as-of date, which keeps an old file from undoing newer work."""

from datetime import date, datetime

from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.models import ContractClass, Venue
from common.refusals import Refused
from common.ui import formats


def check_not_future(as_of: date, venues: list[Venue], now: datetime) -> None:
    """It must be that day already at one of the venues at least."""
    today = max((calendars.today(venue, now) for venue in venues), default=now.date())
    if as_of > today:
        message = _("The as-of date, %(day)s, is in the future: at the venue it is %(today)s.")
        days = {"day": formats.day(as_of), "today": formats.day(today)}
        raise Refused(message % days, code="future_date", field="as_of")


def check_as_of(as_of: date, classes: list[ContractClass], field: str, now: datetime) -> None:
    """``field`` is where a class keeps the date of its last file of this kind."""
    for venue in Venue.objects.filter(pk__in={each.venue_id for each in classes}):
        check_not_future(as_of, [venue], now)
    rules = {
        "adjusted_on": _(
            "The file is dated %(day)s, before an adjustment that it would undo: %(classes)s."
        ),
        field: _("The file is dated %(day)s, but the book has a later one: %(classes)s."),
    }
    for name, message in rules.items():
        later = [
            f"{each.label} ({formats.day(day)})"
            for each in classes
            if (day := getattr(each, name)) and day > as_of
        ]
        if later:
            named = ", ".join(later[:20]) + (", …" if later[20:] else "")
            raise Refused(
                message % {"day": formats.day(as_of), "classes": named},
                code="stale_file",
                field="as_of",
            )
