"""Which terms each kind of event asks for first, and which it folds away.

Every term that the engine takes for a kind has its place, so that the form loses none of a draft
that came from the inbox or the API. ``relevance`` says which of them are not shown.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from adjustments.engine.event_reader import SHARED_TERMS
from adjustments.engine.events import NOTICE_ONLY, Information, NewIdentifiers
from adjustments.pages.actions.forms import rows
from adjustments.pages.actions.forms.particulars import DATES, SOURCE, both
from adjustments.pages.actions.forms.relevance import Circumstances
from adjustments.pages.actions.forms.tables import Table
from adjustments.workflow.models import Kind

# A table, or the paths of terms that share a line. A required term ends in "!".
Line = Table | str
_ELECTION = (
    "event.election.security",
    "event.election.share_ratio event.election.cash_price",
    "event.election.share_weight event.election.proration",
)
_PACKAGE = ("event.security event.rights_per_share", "rights_lapse_on")
_FEES = "event.fee_per_share event.fee"
_CURRENCY = ("event.currency", "event.fx_rate", rows.FX_RATES)
_WORDING = (
    *SOURCE,
    *map(both, ("title", "background", "conditions", "cash_in_lieu_basis")),
    "cash_in_lieu_date",
    both("rule"),
    "audiences",
    "units",
    "show_chart",
)
_REVERSAL_WORDING = ("reference", *map(both, ("title", "background", "rule")), "audiences")

_MAIN: dict[str, tuple[Line, ...]] = {
    Kind.SPLIT: ("event.new! event.old!",),
    Kind.STOCK_DIVIDEND: ("event.new! event.held!",),
    Kind.CASH_DISTRIBUTION: ("event.amount!", "event.ordinary"),
    Kind.RIGHTS: ("event.new! event.held!", "event.subscription_price!"),
    Kind.SPIN_OFF: (rows.RECEIVED,),
    Kind.MERGER: (rows.RECEIVED, "event.cash"),
    Kind.RENAME: ("event.into!",),
    Kind.SHARES_CANCELLED: (),
    Kind.LOT_CHANGE: ("event.old! event.new!",),
    Kind.FINAL_CASH: ("event.amount!", "event.estimated", _FEES),
    Kind.CASH_IN_LIEU: (rows.FRACTION_PRICES,),
    Kind.RIGHTS_EXPIRY: ("event.security!",),
    Kind.CORRECTION: (rows.RESTATED, rows.DELIVERABLES, "reason!"),
}


@dataclass(frozen=True)
class Section:
    """The first is always open."""

    key: str
    title: Any
    lines: tuple[Line, ...]


def hint(kind: str) -> str:
    hints: dict[str, str] = {
        Kind.SPLIT: _("Shares are divided or combined, such as 2 for 1 or 1 for 4."),
        Kind.STOCK_DIVIDEND: _("Holders get new shares on top of those that they hold."),
        Kind.CASH_DISTRIBUTION: _("A special dividend or a return of capital."),
        Kind.RIGHTS: _("Holders may buy new shares at a set price."),
        Kind.SPIN_OFF: _("Holders keep the share and receive other securities."),
        Kind.MERGER: _("The share is exchanged for securities, cash, or an election."),
        Kind.RENAME: _("The share takes a new symbol, and perhaps a new name."),
        Kind.SHARES_CANCELLED: _("Holders get nothing, as in a bankruptcy."),
        Kind.LOT_CHANGE: _("The share trades in a new board lot, which contracts follow."),
        Kind.FINAL_CASH: _("A follow-up that replaces estimated cash with its amount."),
        Kind.CASH_IN_LIEU: _("A follow-up that fixes the price of waiting fractions."),
        Kind.RIGHTS_EXPIRY: _("A follow-up that takes lapsed rights out of the deliverable."),
        Information.kind: _("A notice that adjusts nothing, such as of a halt or a tender offer."),
        NewIdentifiers.kind: _("The share keeps its symbol, and takes a new name, ISIN or CUSIP."),
        Kind.AMENDMENT: _(
            "Enter the terms that the event should have had. The effective date is that of the"
            " correction, which is worked out on today’s book."
        ),
        Kind.CORRECTION: _("States the right terms of classes after an error."),
    }
    return hints.get(kind, "")


def sections(given: Circumstances) -> list[Section]:
    if given.kind == Kind.REVERSAL:
        return [
            Section("event", "", ("reason!",)),
            Section("wording", _("Wording"), _REVERSAL_WORDING),
        ]
    found, placed = [], set[str]()
    for section in (_of_a_notice if given.kind in NOTICE_ONLY else _candidates)(given):
        lines = tuple(line for line in section.lines if placed.isdisjoint(paths_in(line)))
        placed.update(path for line in lines for path in paths_in(line))
        if lines:
            found.append(Section(section.key, section.title, lines))
    return found


def paths_in(line: Line) -> list[str]:
    return [line.name] if isinstance(line, Table) else line.replace("!", "").split()


def _of_a_notice(given: Circumstances) -> Iterator[Section]:
    """An event that adjusts nothing has little but its words."""
    if given.kind == Information.kind:
        yield Section("event", "", (both("title"), both("background"), "effective_date"))
    else:
        yield Section("event", "", (rows.SECURITIES, "effective_date"))
    yield Section("wording", _("Dates and wording"), (*DATES, *_WORDING, "reason"))


def _candidates(given: Circumstances) -> Iterator[Section]:
    """A term that is named twice stays where it comes first."""
    kind = given.kind
    main = [*_MAIN[kind], *given.prices_wanted]
    if kind == Kind.RIGHTS and given.takes("package"):
        main += _PACKAGE
    if kind in (Kind.MERGER, Kind.SPIN_OFF) and given.takes("ratio"):
        main.append(rows.MARKET_PRICES)
    if given.amends:
        main = ["did_not_happen", *main, "reference_price", "reason!"]
    yield Section("event", "", (*main, "effective_date"))

    if kind == Kind.SPLIT:
        cash = ("event.cash event.into", "event.ordinary", "event.cum_price", "event.estimated")
        yield Section("more", _("Cash or another security"), (*cash, _FEES, *_CURRENCY))
    elif kind == Kind.CASH_DISTRIBUTION:
        yield Section("more", _("Estimated cash and fees"), ("event.estimated", _FEES))
    elif kind == Kind.RIGHTS:
        yield Section(
            "more",
            _("More about the rights"),
            ("event.dividend_disadvantage", "event.buys", rows.MARKET_PRICES, *_PACKAGE),
        )
    elif kind == Kind.SPIN_OFF:
        yield Section("more", _("Consolidation on the same day"), ("event.new event.old",))
    elif kind == Kind.MERGER:
        yield Section("more", _("Election with proration, instead"), _ELECTION)
        yield Section("cash", _("Estimated cash and fees"), ("event.estimated", _FEES))
    elif kind == Kind.CASH_IN_LIEU:
        yield Section("more", _("Fractions to price later"), (rows.KEEP_WAITING,))
        yield Section("cash", _("Fees"), (_FEES,))
    elif kind == Kind.FINAL_CASH:
        yield Section("more", _("Which estimate"), ("event.replaces event.security",))

    def own(*terms: str) -> list[str]:
        return [f"event.{term}" for term in terms if kind in SHARED_TERMS[term][1]]

    yield Section(
        "value",
        _("Value check and examples"),
        ("reference_price", rows.PRICES_AFTER, rows.EXAMPLE_STRIKES, rows.EXAMPLE_CONTRACTS),
    )
    yield Section(
        "securities",
        _("New securities and identifiers"),
        (rows.SECURITIES, *(["event.main_security"] if kind == Kind.MERGER else [])),
    )
    yield Section(
        "contracts",
        _("Position limits, expiry and rounding"),
        (
            "position_limit position_limit_until",
            "new_series_position_limit",
            "no_standard_class",
            "new_expiry",
            "round_cash_up",
            *own("fractions_rounded_up"),
        ),
    )
    yield Section("allocation", _("Settlement allocation"), (rows.ALLOCATION,))
    yield Section(
        "ratio",
        _("Prices for the ratio method"),
        ("event.cum_price", *own("ex_price", "announcement_price"), rows.MARKET_PRICES),
    )
    yield Section("currency", _("Other currencies"), _CURRENCY)
    yield Section("overrides", _("Overrides and colliding strikes"), (rows.OVERRIDES,))
    yield Section("order", _("Order and venues"), ("comes_before comes_after", rows.VENUES))
    yield Section("book", _("The state of the book"), ("book",))
    yield Section(
        "wording",
        _("Dates and wording"),
        (*(["acquirer merger_form"] if kind == Kind.MERGER else []), *DATES, *_WORDING),
    )
    yield Section("other", _("Other terms"), ("rights_lapse_on", "reason"))
