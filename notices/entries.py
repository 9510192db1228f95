"""One class of a report, with its stored terms read back into the engine's own types."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.utils.translation import pgettext

from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE, ClassTerms, Deliverable, label_of
from adjustments.workflow.report_types import ClassReport, PartReport, Side


def _worded(side: Side) -> Side:
    """With what tells it from its namesakes in brackets, so that none takes that for the symbol."""
    plain = label_of(side["symbol"], side["version"])
    if side["label"] == plain:
        return side
    words = {"option": pgettext("class", "options"), "future": pgettext("class", "futures")}
    # A notice is of one venue, so that need not be said.
    marks = [words.get(m, m) for m in side["label"].removeprefix(plain).split() if m[0] != "@"]
    return side | {"label": f"{plain} ({', '.join(marks)})" if marks else plain}


@dataclass(frozen=True)
class Entry:
    part: PartReport
    one: ClassReport

    @property
    def id(self) -> int:
        return self.one["id"]

    @property
    def currency(self) -> str:
        return self.part["currency"]

    @property
    def method(self) -> str | None:
        """None while a price is awaited."""
        return self.one["method"]

    @property
    def is_future(self) -> bool:
        return self.one["product"] == FUTURE

    @property
    def has_new_terms(self) -> bool:
        return self.method not in (None, "none", "close_out")

    @property
    def before(self) -> Side:
        return _worded(self.one["before"])

    @property
    def after(self) -> Side:
        """The same as before, until something is worked out."""
        return _worded(self.one["after"] or self.one["before"])

    @cached_property
    def old(self) -> ClassTerms:
        return self._terms(self.before)

    @cached_property
    def new(self) -> ClassTerms:
        return self._terms(self.after)

    @property
    def movement(self) -> str:
        """``HOU → HOU2``, or the one symbol if it stays."""
        old, new = self.before["label"], self.after["label"]
        return old if old == new else f"{old} → {new}"

    @property
    def moves_prices(self) -> bool:
        strikes = (row["old"] != row["new"] for row in self.one.get("strikes", []))
        futures = (row["old"] != row["new"] for row in self.one.get("futures", []))
        return bool(self.one.get("price_rule")) or any(strikes) or any(futures)

    @property
    def has_last_prices(self) -> bool:
        """Whether its settlement prices are those of the last day before the effective date."""
        day = self.part["last_cum_day"]
        return day is not None and self.one.get("prices_as_of") == day

    def was_standard(self, size: Decimal) -> bool:
        marked = self.before["closing_only"] or self.before["version"]
        plain = self.old.delivers_its_multiplier and self.old.multiplier == Fraction(size)
        return plain and not marked

    def _terms(self, side: Side) -> ClassTerms:
        return ClassTerms(
            symbol=side["symbol"],
            multiplier=exact.read(side["multiplier"]),
            deliverable=Deliverable.from_json(side["deliverable"]),
            product=self.one["product"],
            version=side["version"],
            flex=self.one["flex"],
        )
