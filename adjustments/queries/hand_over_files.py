"""What a hand-over holds. It is read from the journal, so it is the same whenever it is fetched."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models import BigIntegerField, F, Q, Sum
from django.db.models.functions import Cast, Coalesce
from django.http.response import HttpResponseBase

from adjustments.book import sql
from adjustments.book.classes import State
from adjustments.book.columns import SCALE, unscaled
from adjustments.book.models import (
    ClassChange,
    PositionChange,
    Posting,
    Security,
    Series,
    SeriesChange,
)
from adjustments.engine import exact
from adjustments.workflow.models import Action, HandOver
from common import streams
from common.spreadsheets import Row

_SERIES = ("class", "version", "product", "expiry", "strike", "right")
_CLASS = ("class", "version", "multiplier", "deliverable")
HEADINGS = {
    "classes.csv": (
        *("action", "hand_over", "effective_date", "change", "product", "currency"),
        *(f"old_{name}" for name in _CLASS),
        *(f"new_{name}" for name in _CLASS),
        *("underlying", "isin", "cusip", "position_limit", "closing_only"),
    ),
    "series.csv": (
        *("action", "hand_over", "product", "right"),
        *(
            f"{side}_{name}"
            for side in ("old", "new")
            for name in ("class", "version", "expiry", "strike", "price")
        ),
        *("outcome", "contract_factor", "payment_per_long"),
    ),
    "positions.csv": ("member", "account", *_SERIES, "long", "short"),
    "payments.csv": ("action", "member", "account", "currency", "payment", "handed_over", "due"),
    "differences.csv": ("member", "account", *_SERIES, "long_change", "short_change"),
}
# As a class file writes a deliverable.
_ENDINGS = {"shares": "", "in_lieu": " in lieu", "cash_settled": " at exercise"}
_HELD = """
    SELECT p.account_id, s.expiry_after AS expiry, s.strike_after AS strike, r."right" AS side,
           {sign} * p.long_after AS long, {sign} * p.short_after AS short
    FROM book_serieschange s JOIN book_series r ON r.id = s.series_id
    JOIN book_positionchange p ON p.posting_id = s.posting_id AND p.series_id = s.series_id
    WHERE s.posting_id = %s AND s.class_after_id = %s AND s.state_after = 'open'
"""


def filename(hand_over: HandOver) -> str:
    return f"hand-over-{hand_over.venue.code}-{hand_over.day}-{hand_over.number}.zip"


def archive(hand_over: HandOver) -> Iterator[bytes]:
    tables = Contents(hand_over).tables().items()
    entries = ((name, streams.csv_chunks(HEADINGS[name], rows)) for name, rows in tables)
    return streams.zip_chunks(entries, hand_over.at)


def download(hand_over: HandOver) -> HttpResponseBase:
    return streams.streamed(archive(hand_over), filename(hand_over), streams.ZIP)


class Contents:
    """The whole night as it stood, and beside it what the hand-overs before had not carried."""

    def __init__(self, hand_over: HandOver) -> None:
        self.hand_over, self.venue = hand_over, hand_over.venue
        earlier = HandOver.objects.filter(
            venue=self.venue, day=hand_over.day, number__lt=hand_over.number
        )
        self.carried: list[list[int]] = [*(h.postings for h in earlier), hand_over.postings]
        self.before = self.carried[-2] if earlier else []
        self.postings = Posting.objects.in_bulk({*self.before, *hand_over.postings})

    def tables(self) -> dict[str, Iterator[Row]]:
        tables = {
            "classes.csv": self.classes(),
            "series.csv": self.series(),
            "positions.csv": self.positions(),
            "payments.csv": self.payments(),
        }
        return tables | ({"differences.csv": self.differences()} if self.before else {})

    def classes(self) -> Iterator[Row]:
        for pk in self.hand_over.postings:
            for change in self._changes[pk].values():
                c, old, new = change.contract_class, change.before, change.after
                share = Security.objects.get(pk=new["underlying_id"])
                # Its identifiers as this adjustment left them: a later one may have changed them.
                later = share.changes.filter(posting__gt=self._first(pk)).order_by("pk").first()
                ids = (
                    (later.isin_before, later.cusip_before) if later else (share.isin, share.cusip)
                )
                what = "ended" if not new["active"] else "adjusted" if old["active"] else "listed"
                yield (
                    *(*self._origin(pk), self.postings[pk].effective_date, what),
                    *(c.product, c.currency, *_terms(old), *_terms(new), share.symbol, *ids),
                    *(new["position_limit"], "yes" if new["closing_only"] else "no"),
                )

    def series(self) -> Iterator[Row]:
        for pk in self.hand_over.postings:
            changes, origin = self._changes[pk], self._origin(pk)
            rows = self.postings[pk].series_changes.filter(class_before__in=list(changes))
            order = ("class_before", "expiry_before", "strike_before", "right", "series")
            rows = rows.annotate(right=F("series__right")).order_by(*order)
            for s in rows.iterator(streams.ROWS_AT_ONCE):
                old, new = changes[s.class_before_id], changes[s.class_after_id].after
                was = (s.expiry_before, s.strike_before or None, s.price_before)
                becomes = (s.expiry_after, s.strike_after or None, s.price_after)
                lives = s.state_after in (Series.State.OPEN, Series.State.MERGED)
                yield (
                    *(*origin, old.contract_class.product, s.right, *_name(old.before), *was),
                    *((*_name(new), *becomes) if lives else [None] * 5),
                    "adjusted" if s.state_after == Series.State.OPEN else s.state_after,
                    *(_factor(s) if lives else 0, s.cash),
                )

    def positions(self) -> Iterator[Row]:
        """All of each class that changed, as the night left it, in a position file's columns."""
        for change in self._last_changes(self.hand_over.postings).values():
            rows = PositionChange.objects.filter(
                Q(long_after__gt=0) | Q(short_after__gt=0),
                posting=change.posting_id,
                series_change__class_after=change.contract_class_id,
                series_change__state_after=Series.State.OPEN,
            ).annotate(
                expiry=F("series_change__expiry_after"),
                strike=Cast("series_change__strike_after", BigIntegerField()),
            )
            key = (
                "account__member__code",
                "account__code",
                "expiry",
                "strike",
                "series_record__right",
            )
            values = rows.order_by(*key).values_list(*key, "long_after", "short_after")
            yield from _named(change, values.iterator(streams.ROWS_AT_ONCE))

    def differences(self) -> Iterator[Row]:
        """What to add to the positions of the hand-over before, in the classes that it had."""
        now = self._last_changes(self.hand_over.postings)
        for class_id, old in self._last_changes(self.before).items():
            new = now.get(class_id, old)
            if new.posting_id == old.posting_id:
                continue
            if _name(old.after) == _name(new.after):
                yield from _named(new, _summed((-1, old), (1, new)))
            else:
                yield from _named(old, _summed((-1, old)))
                yield from _named(new, _summed((1, new)))

    def payments(self) -> Iterator[Row]:
        """By action and account. Each is positive when the account receives it."""
        handed = {self._first(pk): pk for pk in self.before}
        for pk in self.hand_over.postings:
            owed, earlier = self._paid(pk), handed.get(self._first(pk))
            paid = owed if earlier == pk else self._paid(earlier) if earlier else Counter()
            reference, _number = self._origin(pk)
            for key in sorted(key for key in {*owed, *paid} if owed[key] or paid[key]):
                amounts = (owed[key], paid[key], owed[key] - paid[key])
                yield (reference, *key, *map(unscaled, amounts))

    def _paid(self, pk: int) -> Counter[tuple[str, ...]]:
        # Cash is for each contract as it stood before the original, which a reversal restores.
        side = "after" if self.postings[pk].reverses_id else "before"
        rows = PositionChange.objects.filter(
            posting=pk,
            series_change__class_before__in=list(self._changes[pk]),
        ).annotate(
            cash=Cast("series_change__cash", BigIntegerField()),
            currency=F("series_change__class_before__currency"),
        )
        # Whole units and the rest are summed apart: a scaled price times a position can overflow.
        net = Coalesce("paid_on", F(f"long_{side}") - F(f"short_{side}"))
        whole = F("cash") / SCALE
        sums = (
            rows.filter(Q(cash__gt=0) | Q(cash__lt=0))
            .values_list("account__member__code", "account__code", "currency")
            .annotate(whole=Sum(net * whole), rest=Sum(net * (F("cash") - whole * SCALE)))
        )
        return Counter({tuple(key): int(units) * SCALE + int(rest) for *key, units, rest in sums})

    def _last_changes(self, postings: list[int]) -> dict[int, ClassChange]:
        return {class_id: c for pk in postings for class_id, c in self._changes[pk].items()}

    def _first(self, pk: int) -> int:
        return self.postings[pk].restates_id or pk

    def _origin(self, pk: int) -> tuple[str, int]:
        """Its action, and the number of the first hand-over that carried this version."""
        action = Action.objects.only("pk").get(application__posting=self._first(pk))
        return action.reference, next(n for n, ids in enumerate(self.carried, 1) if pk in ids)

    @cached_property
    def _changes(self) -> dict[int, dict[int, ClassChange]]:
        found: dict[int, dict[int, ClassChange]] = {pk: {} for pk in self.postings}
        here = ClassChange.objects.filter(posting__in=list(found), contract_class__venue=self.venue)
        for change in here.select_related("contract_class").order_by("contract_class"):
            found[change.posting_id][change.contract_class_id] = change
        return found


def _summed(*sides: tuple[int, ClassChange]) -> list[tuple[Any, ...]]:
    halves = " UNION ALL ".join(_HELD.format(sign=sign) for sign, _change in sides)
    return sql.fetch(
        f"""SELECT m.code, a.code, h.expiry, h.strike, h.side, SUM(h.long), SUM(h.short)
        FROM ({halves}) AS h JOIN book_account a ON a.id = h.account_id
        JOIN members_member m ON m.id = a.member_id
        GROUP BY 1, 2, 3, 4, 5 HAVING SUM(h.long) <> 0 OR SUM(h.short) <> 0
        ORDER BY 1, 2, 3, 4, 5""",
        [value for _sign, c in sides for value in (c.posting_id, c.contract_class_id)],
    )


def _named(change: ClassChange, rows: Any) -> Iterator[Row]:
    name = (*_name(change.after), change.contract_class.product)
    for member, account, expiry, strike, right, long, short in rows:
        level = unscaled(strike) if right else None
        yield (member, account, *name, expiry, level, right, int(long), int(short))


def _name(state: State) -> tuple[str, int]:
    return state["symbol"], state["version"]


def _factor(change: SeriesChange) -> int | str:
    """An amendment may make three contracts of two."""
    whole = change.divisor in (None, 1)
    return change.factor if whole else f"{change.factor}/{change.divisor}"


def _terms(state: State) -> Row:
    if not state["active"]:
        return [None] * len(_CLASS)
    held = state["deliverable"]
    parts = [
        f"{quantity} {symbol}{ending}"
        for kind, ending in _ENDINGS.items()
        for symbol, quantity in held.get(kind, {}).items()
    ]
    cash = [f"{held['cash']} cash"] if exact.read(held.get("cash", "0")) else []
    return (*_name(state), state["multiplier"], " + ".join(parts + cash))
