"""One firm's part of an applied action's journal. The journal never changes, so nor does this."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import BigIntegerField, Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Cast

from adjustments.book.classes import label_in
from adjustments.book.columns import unscaled
from adjustments.book.deliverables import in_words
from adjustments.book.models import ClassChange, PositionChange, Series
from adjustments.engine.contracts import Deliverable
from adjustments.workflow.models import Application
from common.streams import ROWS_AT_ONCE
from members.models import Member, User
from members.roles import STAFF, Role, require_role
from notices.portal.models import StatementIndex
from notices.portal.payments import Payments

ADJUSTED, RESTORED, AMENDED = "adjusted", "restored", "amended"
MERGED, MERGED_INTO, CLOSED_OUT = "merged", "merged_into", "closed_out"
EQUALISATION, CLOSE_OUT, PRICE_DIFFERENCE = "equalisation", "close_out", "price_difference"
_QUANTITIES = ("long_before", "short_before", "long_after", "short_after")
_PRICES = ("strike_before", "strike_after", "price_before", "price_after", "cash")
_OF_SERIES = (
    *(f"{name}_{side}" for name in ("class", "expiry", "state") for side in ("before", "after")),
    "regrouped",
)


class Line(NamedTuple):
    """One account in one series. A payment is positive when the account receives it."""

    account: str
    right: str
    class_before: str
    expiry_before: date
    strike_before: Decimal | None
    long_before: int
    short_before: int
    class_after: str
    expiry_after: date
    strike_after: Decimal | None
    long_after: int
    short_after: int
    outcome: str
    # Futures only: the last settlement price, and the reference price made from it.
    price_before: Decimal | None
    price_after: Decimal | None
    payment_kind: str
    payment_per_long: Decimal | None
    payment: Decimal | None
    currency: str
    # What tells apart the classes that share a symbol. One that is closed out has no multiplier.
    venue: str
    multiplier_before: Decimal | None
    multiplier_after: Decimal | None


class Terms(NamedTuple):
    """A class that is closed out has no multiplier or deliverable."""

    class_before: str
    multiplier_before: Decimal | None
    deliverable_before: str
    class_after: str
    multiplier_after: Decimal | None
    deliverable_after: str
    currency: str

    def order(self) -> tuple[str, Decimal, str]:
        return self.class_before, self.multiplier_before or Decimal(0), self.deliverable_after


class _Place(NamedTuple):
    venue: str = ""
    currency: str = ""


def payment_kind(*, closed: bool, option: bool) -> str:
    return CLOSE_OUT if closed else EQUALISATION if option else PRICE_DIFFERENCE


def firm_for(*, actor: User, code: str = "") -> Member | None:
    """A member's own firm, or the one that staff name. Another's is as if it did not exist."""
    require_role(actor, Role.MEMBER, *STAFF)
    if actor.has_role(*STAFF):
        return Member.objects.filter(code=code).first()
    return actor.member if actor.member and code in ("", actor.member.code) else None


def applications_touching(firm: Member, **which: int) -> QuerySet[Application]:
    """The applied actions, reversals too, on which the firm has a statement."""
    applied = Application.objects.filter(posting__isnull=False, **which)
    # The sweep indexes an application within seconds. Until then, the journal itself answers.
    fresh = [
        one.pk
        for one in applied.filter(statement_index=None).select_related("posting").defer("report")
        if one.posting
        and one.posting.standing.position_changes.filter(account__member=firm).exists()
    ]
    indexed = Exists(StatementIndex.objects.filter(pk=OuterRef("pk"), firms=firm))
    found = applied.filter(Q(indexed) | Q(pk__in=fresh))
    return found.select_related("action__security", "posting").defer("report").order_by("-pk")


def statement_for(firm: Member, action_id: int) -> "Statement | None":
    application = applications_touching(firm, action__pk=action_id).first()
    return Statement(firm, application) if application else None


class Statement:
    def __init__(self, firm: Member, application: Application) -> None:
        assert application.posting is not None
        self.firm, self.action, self.posting = (
            firm,
            application.action,
            application.posting.standing,
        )
        self._application = application
        self.is_reversal = self.posting.reverses_id is not None
        # Cash is for each contract as it stood before the original, which a reversal restores.
        self._paid_on = "after" if self.is_reversal else "before"

    def rows(self, *, account: str = "") -> QuerySet[Any]:
        """In order, to count and slice; ``line`` reads each."""
        rows = self._journal().filter(account__code=account) if account else self._journal()
        order = ("code", "class_before", "expiry_before", "strike_before", "right", "series_id")
        return rows.order_by(*order).values(
            "code", "right", "currency", "paid_on", *_QUANTITIES, *_PRICES, *_OF_SERIES
        )

    def lines(self) -> Iterator[Line]:
        return map(self.line, self.rows().iterator(ROWS_AT_ONCE))

    def line(self, row: dict[str, Any]) -> Line:
        before, after = self._changes[row["class_before"]], self._changes[row["class_after"]]
        option, cash = bool(row["right"]), row["cash"] or None
        closed = Series.State.CLOSED in (row["state_before"], row["state_after"])
        net = row[f"long_{self._paid_on}"] - row[f"short_{self._paid_on}"]
        net = net if row["paid_on"] is None else row["paid_on"]
        return Line(
            account=row["code"],
            right=row["right"],
            class_before=label_in(before.before),
            class_after=label_in(after.after),
            expiry_before=row["expiry_before"],
            expiry_after=row["expiry_after"],
            strike_before=unscaled(row["strike_before"]) if option else None,
            strike_after=unscaled(row["strike_after"]) if option else None,
            **{name: row[name] for name in _QUANTITIES},
            outcome=self._outcome(row),
            price_before=None if option else _price(row["price_before"]),
            price_after=None if option else _price(row["price_after"]),
            payment_kind=payment_kind(closed=closed, option=option) if cash else "",
            payment_per_long=_price(cash),
            payment=_price(cash and cash * net),
            currency=row["currency"],
            venue=self._places[row["class_before"]].venue,
            multiplier_before=_multiplier(before.before),
            multiplier_after=None
            if row["state_after"] == Series.State.CLOSED
            else _multiplier(after.after),
        )

    def terms(self) -> list[Terms]:
        """The classes that the firm held, before and after, in the reader's language."""
        found = []
        held = self._journal().values_list("class_before", "class_after", "currency")
        for old, new, currency in held.distinct():
            before = _terms(self._changes[old].before, currency)
            found.append(Terms(*before, *_terms(self._changes[new].after, currency), currency))
        return sorted(found, key=Terms.order)

    @property
    def payments(self) -> Payments:
        """What each account receives in each currency."""
        return Payments(self._journal(), self._paid_on)

    @cached_property
    def totals(self) -> dict[str, Decimal]:
        """The firm's net payment, by currency. Empty if none of its series is paid for."""
        return self.payments.totals()

    def _journal(self) -> QuerySet[Any]:
        rows = PositionChange.objects.filter(posting=self.posting, account__member=self.firm)
        of_series = {name: F(f"series_change__{name}") for name in _OF_SERIES}
        # Prices stay the scaled integers that are stored, which the database can multiply.
        prices = {name: Cast(f"series_change__{name}", BigIntegerField()) for name in _PRICES}
        return rows.annotate(
            code=F("account__code"),
            right=F("series_record__right"),
            currency=Case(
                *(
                    When(series_change__class_before=pk, then=Value(place.currency))
                    for pk, place in self._places.items()
                ),
                default=Value(""),
            ),
            **of_series,
            **prices,
        )

    @cached_property
    def _changes(self) -> dict[int, ClassChange]:
        return {change.contract_class_id: change for change in self.posting.class_changes.all()}

    @cached_property
    def _places(self) -> dict[int, _Place]:
        """By class. The report leaves out a root that is only rejoined, but gives its label."""
        known: dict[int | str, _Place] = {}
        for part in self._application.report["parts"]:
            place = _Place(part["venue"]["code"], part["currency"])
            for one in part["classes"]:
                labels = (side["label"] for side in (one["before"], one["after"]) if side)
                known |= dict.fromkeys([one["id"], *labels], place)
        return {
            pk: known.get(pk) or known.get(label_in(change.after), _Place())
            for pk, change in self._changes.items()
        }

    def _outcome(self, row: dict[str, Any]) -> str:
        if self.is_reversal:
            return RESTORED
        if row["paid_on"] is not None and row["state_after"] != Series.State.MERGED:
            return AMENDED
        if row["state_after"] == Series.State.OPEN:
            return MERGED_INTO if row["regrouped"] else ADJUSTED
        return MERGED if row["state_after"] == Series.State.MERGED else CLOSED_OUT


def _price(stored: int | None) -> Decimal | None:
    return None if stored is None else unscaled(stored)


def _multiplier(state: dict[str, Any]) -> Decimal | None:
    return Decimal(state["multiplier"]) if state["active"] else None


def _terms(state: dict[str, Any], currency: str) -> tuple[str, Decimal | None, str]:
    if not state["active"]:
        return label_in(state), None, ""
    words = in_words(Deliverable.from_json(state["deliverable"]), currency)
    return label_in(state), _multiplier(state), words
