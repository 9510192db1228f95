"""The book, from a security down to its positions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from adjustments.book import expiry, history
from adjustments.book.models import ContractClass, Holding, Position, Posting, Security, Series
from adjustments.engine.contracts import ClassTerms
from adjustments.workflow.models import Action, Status

_BY_TERMS = ("expiry", "strike", "right")


@dataclass(frozen=True)
class ClassStep:
    """``before`` is None where the posting listed the class, and ``after`` where it ended it."""

    posting: Posting
    action: Action | None
    before: ClassTerms | None
    after: ClassTerms | None
    # The position limit, before and after.
    limits: tuple[int | None, int | None]


def securities() -> QuerySet[Security]:
    """Each with ``class_count``: the active classes that deliver it."""
    held = Holding.objects.filter(security=OuterRef("pk")).values("security")
    return Security.objects.annotate(
        class_count=Coalesce(Subquery(held.annotate(n=Count("pk")).values("n")), 0)
    )


def classes() -> QuerySet[ContractClass]:
    return ContractClass.objects.select_related("venue", "underlying")


def classes_on(security: Security) -> QuerySet[ContractClass]:
    """Those that deliver it, and those that are, or ended as, contracts on it."""
    held = security.holdings.values_list("contract_class", flat=True)
    return classes().filter(Q(underlying=security) | Q(pk__in=list(held)))


def former_identifiers(security: Security) -> list[str]:
    pairs = security.changes.order_by("pk").values_list("isin_before", "cusip_before")
    known = dict.fromkeys(code for pair in pairs for code in pair)
    return [code for code in known if code not in ("", security.isin, security.cusip)]


def with_open_interest(series: QuerySet[Series]) -> QuerySet[Series]:
    """Adds ``long`` and ``short`` as subqueries, so that a page sums only the rows it shows.

    It also adds ``standing``, which is the state with expiries taken into account.
    """
    held = Position.objects.filter(series=OuterRef("pk")).values("series")
    return series.annotate(
        standing=expiry.standing(),
        **{
            side: Coalesce(Subquery(held.annotate(total=Sum(side)).values("total")), 0)
            for side in ("long", "short")
        },
    )


def positions() -> QuerySet[Position]:
    return Position.objects.select_related("series", "account__member")


def series_in(contract_class: ContractClass, *, ended: bool = False) -> QuerySet[Series]:
    """Open series come in the order of their index, so that a page reads only its own."""
    series = contract_class.series
    if ended:
        return series.exclude(expiry.trading()).order_by(*_BY_TERMS, "pk")
    current = series.filter(expiry.trading(), generation=contract_class.generation)
    return current.order_by(*_BY_TERMS)


def positions_in(contract_class: ContractClass) -> QuerySet[Position]:
    """Those in open series. They too come in the order of the series' index."""
    held = positions().filter(
        expiry.trading("series__"),
        series__contract_class=contract_class,
        series__generation=contract_class.generation,
    )
    return held.order_by(*(f"series__{name}" for name in _BY_TERMS), "account_id")


def actions_to_come(contract_class: ContractClass) -> QuerySet[Action]:
    """Those submitted for the class that the book does not reflect yet."""
    coming = (Status.AWAITING, Status.PRELIMINARY, Status.APPROVED, Status.FAILED)
    return contract_class.actions.filter(status__in=coming).defer("sources").order_by("pk")


def class_history(contract_class: ContractClass) -> list[ClassStep]:
    """Oldest first."""

    def terms(side: dict[str, Any]) -> ClassTerms | None:
        return history.terms_in(contract_class, side) if side["active"] else None

    # A restatement repeats its action's change of the class.
    first_versions = contract_class.changes.filter(posting__restates=None)
    changes = list(first_versions.select_related("posting").order_by("posting"))
    actions = actions_behind(change.posting_id for change in changes)
    return [
        ClassStep(
            change.posting,
            actions.get(change.posting_id),
            terms(change.before),
            terms(change.after),
            (change.before["position_limit"], change.after["position_limit"]),
        )
        for change in changes
    ]


def actions_behind(posting_ids: Iterable[int]) -> dict[int | None, Action]:
    """The action that made each posting, by the posting's id."""
    actions = Action.objects.filter(application__posting__in=list(posting_ids))
    actions = actions.select_related("security", "application").defer("application__report")
    return {action.application.posting_id: action for action in actions}
