"""What the engine is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.contracts import ClassTerms, Deliverable
from adjustments.engine.events import Event
from adjustments.engine.refusal import Caution
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text

# The methods that staff may choose. A correction uses one more, "restate".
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


@dataclass(frozen=True)
class Request:
    """One event, and the classes under one rulebook and in one currency."""

    rulebook: Rulebook
    underlying: str
    currency: str
    event: Event
    classes: tuple[ClassTerms, ...]
    method: str | None = None
    overrides: Mapping[str, Override] = field(default_factory=dict)
    symbols_in_use: frozenset[str] = frozenset()
    # Labels, such as "SNF v2", of classes that the event leaves alone.
    versions_in_use: frozenset[str] = frozenset()

    def override(self, terms: ClassTerms) -> Override:
        return self.overrides.get(terms.label) or Override()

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
    # What the deliverable would be with no rounding at all, if that differs.
    unrounded: Deliverable | None = None
    # Rounded lot × R − old lot, where option holders are paid for the rounding.
    equalisation_shares: Fraction | None = None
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

    def new_price(self, old: Fraction) -> Fraction:
        return self.after.prices[self.before.prices.index(old)]

    def equalisation(self, settlement_price: Fraction) -> Fraction:
        """Per contract, to the cent; longs pay shorts when it is positive."""
        return exact.to_step(settlement_price * (self.equalisation_shares or 0), exact.CENT)


@dataclass(frozen=True)
class Result:
    """``request`` has the event with its cash terms in the classes' currency."""

    request: Request
    classes: tuple[ClassResult, ...]
    ratio: Fraction | None
    working: tuple[Text, ...]
    warnings: tuple[Caution, ...]
