"""What the workflow needs from the notices app, which imports it and not the reverse."""

from collections.abc import Iterable
from datetime import datetime
from typing import Protocol

from django.conf import settings
from django.utils.module_loading import import_string

from adjustments.book.models import Venue
from adjustments.workflow.models import Action, Application, Decision, Restatement
from adjustments.workflow.reports import Report


class Publisher(Protocol):
    def wording(self, *, action: Action, report: Report) -> str:
        """All that the notices would say, but for numbers, dates of issue and tables of series."""

    def audiences(self, *, venues: Iterable[Venue]) -> dict[str, str]:
        """Those of their letterheads: the name in English, and in the reader's language."""

    def unprintable(self, *, report: Report) -> list[str]:
        """The characters of its notices that no installed font has."""

    def prove(self, *, action: Action, report: Report) -> None:
        """Render its notices in every language and format, and refuse if one fails."""

    def signed_off(self, *, action: Action, sign_off: Decision, now: datetime) -> None:
        """Queue the notices of a sign-off, inside its transaction."""

    def applied(self, *, action: Action, application: Application, now: datetime) -> None:
        """Queue an updated notice if the tables are not those signed off."""

    def restated(self, *, restatement: Restatement, firms: set[int], now: datetime) -> None:
        """Tell these firms that their statements have changed, and all if the tables have."""


def publisher() -> Publisher:
    return import_string(settings.EXDATE_PUBLISHER)()
