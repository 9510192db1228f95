"""Which terms each kind of event asks for first, and which it folds away.

Every term that the engine takes for a kind has its place, so that the form loses none of a draft
that came from the inbox or the API.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from adjustments.pages.actions.forms import rows
from adjustments.pages.actions.forms.tables import Table
from adjustments.pages.actions.forms.vocabulary import TERMS
from adjustments.workflow.models import Kind

# A table, or the paths of terms that share a line. A required term ends in "!".
Line = Table | str
_ELECTION = (
    "event.election.security",
    "event.election.share_ratio event.election.cash_price",
    "event.election.share_weight event.election.proration",
)
_PACKAGE = ("event.security event.rights_per_share", "rights_lapse_on")
_WORDING = ("reference", *(path for path in TERMS if path.startswith("wording.")))

_MAIN: dict[str, tuple[Line, ...]] = {
    Kind.SPLIT: ("event.new! event.old!",),
    Kind.STOCK_DIVIDEND: ("event.new! event.held!",),
    Kind.CASH_DISTRIBUTION: ("event.amount!", "event.ordinary"),
    Kind.RIGHTS: ("event.new! event.held!", "event.subscription_price!"),
    Kind.SPIN_OFF: (rows.RECEIVED,),
    Kind.MERGER: (rows.RECEIVED, "event.cash"),
    Kind.RENAME: ("event.into!",),
    Kind.CASH_IN_LIEU: (rows.FRACTION_PRICES,),
    Kind.RIGHTS_EXPIRY: ("event.security!",),
    Kind.CORRECTION: (rows.RESTATED, rows.DELIVERABLES, "reason!"),
}


@dataclass(frozen=True)
class Section:
    """The first is always open. One that is ``rare`` shows only if a draft has its terms."""

    key: str
    title: Any
    lines: tuple[Line, ...]
    rare: bool = False


def hint(kind: str) -> str:
    hints: dict[str, str] = {
        Kind.SPLIT: _("Shares are divided or combined, such as 2 for 1 or 1 for 4."),
        Kind.STOCK_DIVIDEND: _("Holders get new shares on top of those that they hold."),
        Kind.CASH_DISTRIBUTION: _("A special dividend or a return of capital."),
        Kind.RIGHTS: _("Holders may buy new shares at a set price."),
        Kind.SPIN_OFF: _("Holders keep the share and receive other securities."),
        Kind.MERGER: _("The share is exchanged for securities, cash, or an election."),
        Kind.RENAME: _("The share takes a new symbol, and perhaps a new name."),
        Kind.CASH_IN_LIEU: _("A follow-up that fixes the price of waiting fractions."),
        Kind.RIGHTS_EXPIRY: _("A follow-up that takes lapsed rights out of the deliverable."),
        Kind.CORRECTION: _("States the right terms of classes after an error."),
    }
    return hints.get(kind, "")


def sections(kind: str, methods: Collection[str]) -> list[Section]:
    """``methods`` are those that the rulebooks of the security's classes use for this kind."""
    if kind == Kind.REVERSAL:
        return [Section("event", "", ("reason!",)), Section("wording", _("Wording"), _WORDING)]
    found, placed = [], set[str]()
    for section in _candidates(kind, methods):
        lines = tuple(line for line in section.lines if placed.isdisjoint(paths_in(line)))
        placed.update(path for line in lines for path in paths_in(line))
        if lines:
            found.append(Section(section.key, section.title, lines, section.rare))
    return found


def paths_in(line: Line) -> list[str]:
    return [line.name] if isinstance(line, Table) else line.replace("!", "").split()


def _candidates(kind: str, methods: Collection[str]) -> Iterator[Section]:
    """A term that is named twice stays where it comes first."""
    main = list(_MAIN[kind])
    if kind == Kind.RIGHTS and "package" in methods:
        main += _PACKAGE
    if "ratio" in methods:
        main.append(rows.MARKET_PRICES if kind == Kind.MERGER else "event.cum_price")
    yield Section("event", "", (*main, "effective_date"))

    if kind == Kind.SPLIT:
        yield Section("more", _("Cash or another security"), ("event.cash event.into",))
    elif kind == Kind.RIGHTS:
        yield Section(
            "more", _("More about the rights"), ("event.dividend_disadvantage", *_PACKAGE)
        )
    elif kind == Kind.SPIN_OFF:
        yield Section("more", _("Consolidation on the same day"), ("event.new event.old",))
    elif kind == Kind.MERGER:
        yield Section("more", _("Election with proration, instead"), _ELECTION)
    elif kind == Kind.CASH_IN_LIEU:
        yield Section("more", _("Fractions to price later"), (rows.KEEP_WAITING,))

    priceless = kind in (Kind.RENAME, Kind.RIGHTS_EXPIRY, Kind.CORRECTION, Kind.STOCK_DIVIDEND)
    yield Section(
        "value",
        _("Value check and examples"),
        ("reference_price", rows.PRICES_AFTER, rows.EXAMPLE_STRIKES, rows.EXAMPLE_CONTRACTS),
    )
    yield Section("securities", _("New securities and identifiers"), (rows.SECURITIES,))
    yield Section(
        "contracts",
        _("Position limits, expiry and rounding"),
        ("position_limit new_series_position_limit", "new_expiry", "round_cash_up"),
    )
    yield Section(
        "ratio",
        _("Prices for the ratio method"),
        ("event.cum_price", rows.MARKET_PRICES),
        rare=priceless or kind == Kind.CASH_IN_LIEU,
    )
    yield Section(
        "currency", _("Other currencies"), ("event.currency", "event.fx_rate", rows.FX_RATES)
    )
    yield Section("overrides", _("Overrides and colliding strikes"), (rows.OVERRIDES,))
    yield Section("book", _("The state of the book"), ("book",))
    yield Section("wording", _("Wording"), _WORDING)
    yield Section("other", _("Other terms"), ("rights_lapse_on", "reason"), rare=True)
