"""What the engine is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from adjustments.engine import events
from adjustments.engine.contracts import ClassTerms, Deliverable, Quantities
from adjustments.engine.deliverable_parts import Allocation
from adjustments.engine.equalisation import Equalisation
from adjustments.engine.refusal import Caution
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text

# The methods that staff may choose. Two more each serve one event: "restate" and "lot_change".
METHODS = ("contracts", "rescale", "package", "strike_cut", "ratio", "close_out", "none")


@dataclass(frozen=True)
class Override:
    """Staff's choices for one class. ``reserved`` symbols are kept if the rules allow them."""

    method: str | None = None
    symbol: str | None = None
    standard_symbol: str | None = None
    prices: Mapping[Fraction, Fraction] = field(default_factory=dict)
    reserved: str | None = None
    reserved_standard: str | None = None
    allocation: tuple[Allocation, ...] = ()


@dataclass(frozen=True)
class Request:
    """One event, and the classes under one rulebook and in one currency."""

    rulebook: Rulebook
    underlying: str
    currency: str
    event: events.Event
    classes: tuple[ClassTerms, ...]
    method: str | None = None
    # By the class's name.
    overrides: Mapping[str, Override] = field(default_factory=dict)
    symbols_in_use: frozenset[str] = frozenset()
    # Labels, such as "SNF v2", of classes that the event leaves alone.
    versions_in_use: frozenset[str] = frozenset()
    # Prices after the event that are no term of it, in any one currency. They rank securities.
    prices_after: Quantities = field(default_factory=dict)

    @property
    def share(self) -> events.Share:
        event = self.event
        by_rule = self.rulebook.entitlements_valued_on == "ex_day"
        valued_ex = by_rule or bool(event.ex_price and not event.cum_price)
        entitles = isinstance(event, events.Rights | events.SpinOff)
        return events.Share(self.underlying, self.currency, valued_ex and entitles)

    def override(self, terms: ClassTerms) -> Override:
        return self.overrides.get(terms.name) or Override()

    def path(self, terms: ClassTerms) -> str:
        return f"classes[{self.classes.index(terms)}]"


@dataclass(frozen=True)
class ClassResult:
    """One class before and after. Each price became price × ``price_factor`` + ``price_shift``."""

    before: ClassTerms
    after: ClassTerms
    method: str
    reason: Text
    working: tuple[Text, ...] = ()
    contract_factor: int = 1
    price_factor: Fraction = Fraction(1)
    price_shift: Fraction = Fraction(0)
    # The name of the row of the table of conditions that chose the method.
    rule: str = ""
    # The bottom of the price factor, where the rule states the factor as a quotient.
    price_divisor: Fraction = Fraction(1)
    # What an option's settlement price is multiplied by, where that is not the price factor.
    own_premium_factor: Fraction | None = None
    # What the deliverable would be with no rounding at all, if that differs.
    unrounded: Deliverable | None = None
    # The lot before it is cut down, where the rulebook publishes it.
    theoretical_lot: Fraction | None = None
    # The payment for rounding an option's lot, if there is one.
    equalised: Equalisation | None = None
    # Whether a future is carried forward at the old lot × the old price.
    carried_at_old_value: bool = False
    # Whether a close-out is at the share's cum price, in place of fair values.
    expires_early: bool = False
    new_standard_contract: bool | None = None
    # The symbol of a standard class to list beside this one.
    standard_symbol: str | None = None
    closing_only: bool | None = None
    drops_unheld_series: bool = False
    brings_expiry_forward: bool = False
    returns_to_root: bool = False

    @property
    def changes(self) -> bool:
        return self.method != "none"

    @property
    def moves_prices(self) -> bool:
        return self.price_factor != 1 or self.price_shift != 0

    @property
    def premium_factor(self) -> Fraction:
        return self.own_premium_factor or self.price_factor

    @property
    def equalisation_shares(self) -> Fraction | None:
        """Rounded lot × R − old lot, where option holders are paid for the rounding."""
        return self.equalised.shares if self.equalised else None

    def new_price(self, old: Fraction) -> Fraction:
        return self.after.prices[self.before.prices.index(old)]

    def equalisation(self, settlement_price: Fraction) -> Fraction:
        """Per contract, as paid; longs pay shorts when it is positive."""
        return self.equalised.payment(settlement_price) if self.equalised else Fraction(0)


@dataclass(frozen=True)
class Result:
    """``request`` has the event with its cash terms in the classes' currency."""

    request: Request
    classes: tuple[ClassResult, ...]
    ratio: Fraction | None
    working: tuple[Text, ...]
    warnings: tuple[Caution, ...]
    # F, where the rulebook publishes a split's factor in place of its ratio.
    factor: Fraction | None = None
