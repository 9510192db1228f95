"""The series look-up: the book's answer, joined to the actions behind it."""

from collections.abc import Mapping
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from adjustments.book import calendars, history, lookup
from adjustments.book.models import Series
from adjustments.queries.browsing import actions_behind
from adjustments.workflow.models import Action, Application

MAX_CONTRACTS = 10**12


class Inquiry:
    """Questions about one series. Ask them inside one ``consistent_read``."""

    def __init__(self, series: Series) -> None:
        self.series, self.steps = series, history.chain(series)

    def chain(self) -> list[tuple[history.Step, Action | None]]:
        """Each adjustment, oldest first, with the action that made it."""
        actions = actions_behind(step.posting.pk for step in self.steps)
        return [(step, actions.get(step.posting.pk)) for step in self.steps]

    def latest_day(self, now: datetime) -> date:
        """Today, or the coming effective date once tonight's adjustment is in the book."""
        days = [step.posting.effective_date for step in self.steps if not step.undone]
        return max([calendars.today(self.series.contract_class.venue, now), *days])

    def terms_on(self, day: date) -> history.SeriesTerms:
        return history.terms_on(self.series, day, self.steps)[0]

    def answer(
        self, *, day: date, prices: Mapping[str, Fraction], contracts: int = 1
    ) -> dict[str, Any]:
        """As ``book.lookup.look_up``, with cash rounded as the series' last notice said."""
        return lookup.look_up(
            self.series,
            day=day,
            prices=prices,
            contracts=contracts,
            steps=self.steps,
            exercise_cash=self._exercise_cash(day),
        )

    def _exercise_cash(self, day: date) -> str | None:
        """An action may have overridden the setting, and the rulebook may have changed since."""
        made = history.in_force(self.steps, day)
        held = made[-1].after.terms.deliverable if made else None
        if held is None or not (held.priced or held.cash_settled):
            return None
        reports = Application.objects.filter(posting=made[-1].posting).values_list("report")
        venue_id = self.series.contract_class.venue_id
        parts = (p for (r,) in reports for p in r["parts"] if p["venue"]["id"] == venue_id)
        return next((part["settings"]["exercise_cash"] for part in parts), None)
