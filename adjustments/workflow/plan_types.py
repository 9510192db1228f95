"""A plan: what an action would do to each class, by venue and currency."""

from dataclasses import dataclass, field
from datetime import date

from adjustments.book.models import ContractClass, Security, Venue
from adjustments.book.moves import ClassMove
from adjustments.book.view import BookView
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import Result
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text
from adjustments.workflow.models import Action
from adjustments.workflow.terms import Terms
from adjustments.workflow.tickers import Tickers, to_store


@dataclass
class Part:
    """The classes of one venue and currency. With a price still missing, it has no result."""

    venue: Venue
    currency: str
    rulebook: Rulebook
    classes: list[ContractClass]
    result: Result | None = None
    moves: list[ClassMove] = field(default_factory=list)
    missing: Refusal | None = None
    formulas: list[Text] = field(default_factory=list)


@dataclass
class Plan:
    action: Action
    terms: Terms
    # Series that expire before this day are left as they are.
    live_on: date
    tickers: Tickers
    parts: list[Part]
    book: BookView

    @property
    def securities(self) -> dict[str, Security]:
        """Each security that the action mentions, as it will be; a new one is not yet saved."""
        return self.tickers.after

    @property
    def moves(self) -> list[ClassMove]:
        return [move for part in self.parts for move in part.moves]

    @property
    def securities_to_store(self) -> list[Security]:
        share = self.action.security
        return to_store(self.tickers, share, self.terms, self.moves, self.book, self.live_on)

    def book_after(self) -> BookView:
        """The view that applying it would leave."""
        return self.book.after(self.moves, self.securities_to_store, self.live_on)
