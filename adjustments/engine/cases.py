"""One class under one event: the facts that the table of conditions and the methods ask for."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from adjustments.engine import events, exact
from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.lots import Lot, new_lot
from adjustments.engine.ratio import Ratio
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Request
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text


def price_step(request: Request, terms: ClassTerms) -> Fraction:
    rules = request.rulebook
    default = rules.future_price_step if terms.product == FUTURE else rules.strike_step
    return terms.price_increment or default


@dataclass(frozen=True)
class Case:
    """A fact is worked out only when asked for, so only a price that matters can be missing."""

    request: Request
    terms: ClassTerms
    # Shared by the request's classes, so that the ratio is worked out once.
    ratio: Callable[[], Ratio]

    @property
    def event(self) -> events.Event:
        return self.request.event

    @property
    def rules(self) -> Rulebook:
        return self.request.rulebook

    @property
    def plain(self) -> bool:
        return self.terms.delivers_its_multiplier

    @property
    def chosen_method(self) -> str | None:
        return self.request.override(self.terms).method or self.request.method

    @property
    def stated(self) -> events.Restatement | None:
        """The terms that a correction states for the class."""
        classes = self.event.classes if isinstance(self.event, events.Correction) else {}
        return classes.get(self.terms.name) or classes.get(self.terms.label)

    @cached_property
    def becomes(self) -> events.Entitlement:
        return self.event.becomes(self.request.underlying)

    @cached_property
    def r(self) -> Fraction:
        """New shares per old share, or 0 if the event does more than change their number."""
        return self.event.share_ratio(self.request.underlying) or Fraction(0)

    @cached_property
    def lot(self) -> Lot:
        return new_lot(self.request, self.terms, self.ratio())

    @property
    def shares_held(self) -> Fraction:
        return self.terms.deliverable.quantity(self.request.underlying)

    @property
    def whole_shares_held(self) -> Fraction:
        return self.terms.deliverable.shares.get(self.request.underlying, Fraction(0))

    @property
    def floor_is_per_contract(self) -> bool:
        large = self.terms.standard_multiplier > self.rules.standard_lot
        return large and self.rules.cash_floor_per_contract > 0

    @property
    def announcement_price(self) -> Fraction:
        if price := self.event.announcement_price or self.event.cum_price:
            return price
        text = Text(
            "The floor needs the close of %(share)s when the dividend was announced, or failing"
            " that its cum price.",
            share=self.request.underlying,
        )
        raise Refusal("event.announcement_price", text, MISSING_PRICE)

    @property
    def part_in_cash(self) -> Fraction:
        assert isinstance(self.event, events.Merger)
        return self.event.part_in_cash(self.request.share)

    @property
    def worthless_rights(self) -> bool:
        if not isinstance(self.event, events.Rights):
            return False
        worth = self.event.worth(self.request.share)
        return worth.known and worth.value <= 0

    @property
    def lowest_price_after_cut(self) -> Fraction:
        lowest = min(self.terms.prices) - self.becomes.cash
        return exact.to_step(lowest, price_step(self.request, self.terms), self.rules.rounding)

    @property
    def board_lots(self) -> Fraction:
        """How many new board lots one old one makes."""
        assert isinstance(self.event, events.LotChange)
        return self.event.old / self.event.new

    def is_a(self, *kinds: type[events.Event]) -> bool:
        return isinstance(self.event, kinds)
