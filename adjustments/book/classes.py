"""Finding, locking and storing classes."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet

from adjustments.book import names
from adjustments.book.models import ContractClass, Holding, Security
from adjustments.book.seals import sealing
from adjustments.engine import exact
from adjustments.engine.contracts import Deliverable, label_of

State = dict[str, Any]


def classes_holding(symbols: Iterable[str]) -> QuerySet[ContractClass]:
    """The active classes with any of these tickers, in whichever market, in their deliverable."""
    holdings = Holding.objects.filter(security__symbol__in=list(symbols))
    return ContractClass.objects.filter(pk__in=holdings.values("contract_class"))


def lock_classes(ids: Iterable[int]) -> list[ContractClass]:
    """Lock classes until the transaction ends, and return them as they then are.

    Whatever writes a class, its series or their positions takes this lock first. The fixed order
    keeps two writers from each waiting for the other.
    """
    wanted = ContractClass.objects.filter(pk__in=list(ids)).order_by("pk")
    return list(wanted.select_for_update(no_key=True))


def store_class(contract_class: ContractClass, known: Iterable[Security] = ()) -> None:
    """Save a class, with the index of what it holds. ``known`` says what new tickers mean."""
    c, held = contract_class, Deliverable.from_json(contract_class.deliverable)
    meant = names.securities_in(c, held.securities, known) if c.active else {}
    if c.active:
        c.ended_on, c.ending = None, ""
    with sealing([c.pk] if c.pk else [], series=False, positions=False):
        c.save()
    c.holdings.all().delete()
    Holding.objects.bulk_create(
        Holding(contract_class=c, security=s, waits_for_price=ticker in held.in_lieu)
        for ticker, s in meant.items()
    )


def label_in(state: State) -> str:
    return label_of(state["symbol"], state["version"])


def state_of(contract_class: ContractClass) -> State:
    """All that an adjustment may change in a class, as the journal keeps it."""
    c = contract_class
    return {
        "symbol": c.symbol,
        "version": c.version,
        "underlying_id": c.underlying_id,
        "multiplier": exact.write(Fraction(c.multiplier)),
        "standard_multiplier": exact.write(Fraction(c.standard_multiplier)),
        "deliverable": c.deliverable,
        "position_limit": c.position_limit,
        "closing_only": c.closing_only,
        "active": c.active,
        "generation": c.generation,
        "adjusted_on": c.adjusted_on and c.adjusted_on.isoformat(),
        "last_import": c.last_import,
    }


def set_state(contract_class: ContractClass, state: State) -> None:
    for name, value in state.items():
        setattr(contract_class, name, value)
    contract_class.multiplier = Decimal(state["multiplier"])
    contract_class.standard_multiplier = Decimal(contract_class.standard_multiplier)
    contract_class.adjusted_on = state["adjusted_on"] and date.fromisoformat(state["adjusted_on"])
