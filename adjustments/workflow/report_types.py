"""The shape of a report, which is stored as JSON. The API's schema is made from these types.

Reports are kept for good, so a key that release 1.0.0 did not write is ``NotRequired``.
"""

from typing import Annotated, Any, NotRequired, TypedDict

# An exact number, a date and a moment, each written as a string.
Figure = Annotated[str, "decimal"]
Day = Annotated[str, "date"]
Moment = Annotated[str, "date-time"]
# ``Text.to_json()``: ``wording.say`` puts it in the reader's language.
StoredText = Annotated[dict[str, Any], "sentence"]
# ``Deliverable.to_json()``, ``Rulebook.to_json()`` and terms: each has its own reader.
StoredDeliverable = Annotated[dict[str, Any], "deliverable"]
StoredSettings = dict[str, Any]
StoredTerms = dict[str, Any]


class SecurityReport(TypedDict):
    """A security's names and identifiers. One that it lacks is blank."""

    symbol: str
    name: str
    name_fr: str
    currency: str
    isin: str
    cusip: str


class VenueReport(TypedDict):
    id: int
    code: str
    name: str


class Noted(TypedDict):
    """A reason, with a code for programs."""

    code: str
    text: StoredText


class WarningReport(Noted):
    """The approver acknowledges it by its name."""

    name: str


class Advice(Noted):
    """What members would miss in the notice, with the path of the term that would supply it."""

    field: str


class Awaited(TypedDict):
    """What a later revision must supply, with the path of its term."""

    field: str
    text: StoredText


class Side(TypedDict):
    """A class's terms, before or after."""

    label: str
    symbol: str
    version: int
    multiplier: Figure
    deliverable: StoredDeliverable
    deliverable_parts: list[StoredText]
    pricing_formula: StoredText
    cusip: str
    isin: str
    position_limit: int | None
    closing_only: bool


class StandardClass(TypedDict):
    """A class on standard terms, listed beside the adjusted one."""

    symbol: str
    multiplier: Figure
    position_limit: int | None


class StrikeRow(TypedDict):
    old: Figure
    new: Figure
    overridden: bool
    collides: bool


class SeriesRow(TypedDict):
    """A future has no strike, and its right is blank."""

    series_id: int
    expiry: Day
    strike: Figure | None
    right: str


class FutureRow(SeriesRow):
    """The settlement price and the reference price that replaces it, once one is loaded."""

    old: Figure | None
    new: Figure | None
    # Old lot × old price, where a future is carried forward at that.
    carried_value: NotRequired[Figure]


class PaymentRow(SeriesRow):
    """What each long contract receives. It pays if the amount is negative."""

    settlement_price: Figure | None
    fair_value: Figure | None
    to_long: Figure | None


class SeriesGroup(TypedDict):
    """The series of one expiry and right. ``old`` and ``new`` pair their strikes, if any."""

    expiry: Day
    new_expiry: Day
    right: str
    old: list[Figure]
    new: list[Figure]


class ValueReport(TypedDict):
    """One put's worth before and after. Each point of the payoff is price, before and after."""

    prices_before: dict[str, Figure]
    prices_after: dict[str, Figure]
    inferred: list[str]
    listed_strike: bool
    strike_before: Figure
    strike_after: Figure
    deliverable_before: Figure
    deliverable_after: Figure
    aggregate_before: Figure
    aggregate_after: Figure
    put_before: Figure
    put_after: Figure
    put_working_before: StoredText
    put_working_after: StoredText
    change: Figure
    residue: Figure
    within_tolerance: bool
    payoff: list[list[Figure]]


class ExerciseExample(TypedDict):
    """What so many contracts deliver. The cash is null while a price is unknown."""

    contracts: int
    shares: dict[str, Figure]
    waiting: dict[str, Figure]
    cash_settled: dict[str, Figure]
    assumed_prices: dict[str, Figure]
    cash: Figure | None
    residue: Figure | None
    working: StoredText | None


class VenueFigures(TypedDict, total=False):
    """What only some rulebooks give a class."""

    lepo: bool
    # Whether it takes the event later, once a fraction in it has its price.
    deferred: bool
    theoretical_lot: Figure
    new_standard_multiplier: Figure
    # The close at which an early expiry settles, once it is known.
    final_price: Figure | None


class ClassReport(VenueFigures):
    """Until something is worked out, ``method`` and ``after`` are null and later keys absent."""

    id: int
    product: str
    flex: bool
    # What the terms call it, and the expiries that it covers if it names any.
    name: NotRequired[str]
    expiries: NotRequired[list[str]]
    method: str | None
    before: Side
    after: Side | None
    # The row of the table of conditions that chose the method.
    rule: NotRequired[str]
    reason: NotRequired[StoredText]
    working: NotRequired[list[StoredText]]
    contract_factor: NotRequired[Figure]
    price_rule: NotRequired[StoredText | None]
    standard_class: NotRequired[StandardClass | None]
    joins_root: NotRequired[bool]
    brings_expiry_forward: NotRequired[bool]
    new_expiry: NotRequired[Day | None]
    orders: NotRequired[str | None]
    drops_unheld_series: NotRequired[bool]
    needs_prices: NotRequired[bool]
    equalisation_shares: NotRequired[Figure | None]
    strikes: NotRequired[list[StrikeRow]]
    futures: NotRequired[list[FutureRow]]
    payments: NotRequired[list[PaymentRow]]
    left_out: NotRequired[list[SeriesRow]]
    left_out_count: NotRequired[int]
    series: NotRequired[list[SeriesGroup]]
    # The day of the oldest settlement price that its figures use.
    prices_as_of: NotRequired[Day | None]
    value: NotRequired[ValueReport | None]
    exercise: NotRequired[list[ExerciseExample]]
    # The actions, applied or still to be, whose results its own figures start from.
    builds_on: NotRequired[list[str]]
    # Only in a reversal: the method that it undoes, and the standard class that it takes away.
    reversed_method: NotRequired[str | None]
    withdrawn_class: NotRequired[StandardClass | None]


class PartReport(TypedDict):
    """The classes of one venue and currency."""

    venue: VenueReport
    currency: str
    rulebook: str
    settings: StoredSettings
    last_cum_day: Day | None
    ratio: Figure | None
    # New shares per old share, where the rulebook publishes that in place of the ratio.
    factor: NotRequired[Figure]
    working: list[StoredText]
    classes: list[ClassReport]


class Schedule(TypedDict):
    """Due after the last venue's last cum close, and late once the first opens."""

    effective_date: Day | None
    due_at: Moment | None
    deadline_at: Moment | None


class Original(TypedDict):
    """The action that a reversal undoes."""

    kind: str
    terms: StoredTerms


class RelatedAction(TypedDict):
    """It is ``left_out`` of the figures while it lacks a price or cannot be worked out."""

    id: int
    reference: str
    kind: str
    security: str
    effective_date: Day | None
    built_on: bool
    left_out: bool


class Order(TypedDict):
    """The related actions, still to apply, that this one comes after and before."""

    after: list[RelatedAction]
    before: list[RelatedAction]


class Evidence(TypedDict):
    """Whether a class's series look adjusted. The verdict is null where they cannot tell."""

    label: str
    looks_adjusted: bool | None
    text: StoredText


class Late(TypedDict):
    """The book has passed the effective date, and is at the close of ``book_day``."""

    book_day: Day
    first_day: Day
    evidence: list[Evidence]


class InexactPosition(SeriesRow):
    """Its contracts after are null if it cannot be told which series they belong in."""

    label: str
    member: str
    account: str
    long: int
    short: int
    long_after: Figure | None
    short_after: Figure | None


class Amended(TypedDict):
    """The action that an amendment corrects, and the first positions that stand in its way."""

    reference: str
    effective_date: Day | None
    wrong_terms: StoredTerms
    inexact: list[InexactPosition]
    inexact_count: int
    # The ids of the classes that are left out for those positions, and of those that it closes out.
    waiting: NotRequired[list[int]]
    closes: NotRequired[list[int]]


class Report(Schedule):
    """What an action does. ``security`` is as it was, and ``securities`` as they will be."""

    format: int
    shape: NotRequired[int]
    purpose: str
    kind: str
    terms: StoredTerms
    security: SecurityReport
    securities: dict[str, SecurityReport]
    complete: bool
    waiting: list[Awaited]
    blockers: list[Noted]
    warnings: list[WarningReport]
    parts: list[PartReport]
    original: NotRequired[Original]
    advice: NotRequired[list[Advice]]
    order: NotRequired[Order]
    late: NotRequired[Late]
    amendment: NotRequired[Amended]
