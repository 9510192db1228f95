"""When an adjusted class has run its course.

That follows from the date of the action or the file at hand, never from the clock, so the order in
which they arrive makes no difference.
"""

from collections.abc import Collection, Iterable
from datetime import date, timedelta

from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet

from adjustments.book import sql
from adjustments.book.classes import lock_classes, store_class
from adjustments.book.models import ContractClass, Holding, Security, Series
from adjustments.engine.contracts import OPTION
from adjustments.engine.listing import root_of, stem_of
from adjustments.engine.refusal import Refusal
from adjustments.rulebooks import shelf

# Under these, a digit at the end of a symbol says nothing about adjustments.
_PLAIN_DIGITS = ("keep", "version")
# A class that nobody held when its share was bought out stays so long, for a corrected close.
_CASH_ONLY_LINGERS = timedelta(days=30)


def spent(classes: QuerySet[ContractClass], day: date) -> dict[int, date]:
    """By id, the active classes among these that have retired by that day, and on which day.

    An adjusted class retires when it has had series, all have expired, and no follow-up is owed on
    it. So does a class that covers only named expiries, once they have passed.
    """
    series = Series.objects.filter(contract_class=OuterRef("pk"))
    owed = Holding.objects.filter(
        Q(waits_for_price=True) | Q(security__is_right=True), contract_class=OuterRef("pk")
    )
    quiet = classes.filter(
        ~Exists(series.filter(state=Series.State.OPEN, expiry__gte=day)),
        Exists(series) | Q(underlying__ended_on__isnull=False),
        ~Exists(owed),
        active=True,
    )
    found = {}
    for c in quiet.select_related("venue", "underlying"):
        if c.terms.deliverable.estimates:  # its final amount is still owed
            continue
        if (c.expiries or is_adjusted(c)) and (first := _retires_on(c)) and first <= day:
            found[c.pk] = first
    return found


def live_on(classes: Iterable[ContractClass], day: date) -> list[ContractClass]:
    """Those of these classes that are active and have not retired by that day."""
    active = [c for c in classes if c.active]
    # Every plan asks this, and nearly every class has a live series: so a cheap query goes first.
    query = (
        f"SELECT id FROM book_contractclass c WHERE id IN {sql.ids(c.pk for c in active)}"
        " AND NOT EXISTS (SELECT 1 FROM book_series s"
        " WHERE s.contract_class_id = c.id AND s.state = 'open' AND s.expiry >= %s)"
    )
    quiet = [pk for (pk,) in sql.fetch(query, [day])] if active else []
    gone = spent(ContractClass.objects.filter(pk__in=quiet), day) if quiet else {}
    return [c for c in active if c.pk not in gone]


def retire(classes: QuerySet[ContractClass], day: date) -> list[ContractClass]:
    """Record the end of those among these that have retired by that day, and return them."""
    locked = lock_classes(spent(classes, day))
    days = spent(ContractClass.objects.filter(pk__in=[c.pk for c in locked]), day) if locked else {}
    retired = [c for c in locked if c.pk in days]
    for c in retired:
        c.active, c.ended_on, c.ending = False, days[c.pk], ContractClass.Ending.RETIRED
        store_class(c)
    return retired


def would_be_spent(
    c: ContractClass, expiries: Collection[date], held: Iterable[Security], day: date
) -> bool:
    """As :func:`spent`, for a class as an action still to apply will leave it."""
    last = max([*expiries, *map(date.fromisoformat, c.expiries)], default=day)
    if last >= day or not expiries:
        return False
    delivered = c.terms.deliverable
    owed = delivered.in_lieu or delivered.estimates or any(security.is_right for security in held)
    return not owed and bool(c.expiries or is_adjusted(c))


def is_adjusted(c: ContractClass) -> bool:
    """Whether it is what an event left behind, rather than the class that gets new series."""
    terms, share = c.terms, c.underlying.symbol
    if c.version or not terms.delivers_its_multiplier:
        return True
    stem = stem_of(c.symbol)
    numbered = c.symbol not in (stem, share) and (
        c.product == OPTION or stem in (share, root_of(share))
    )
    if numbered and _digits_mark_adjustments(c):
        return True
    if terms.has_standard_terms or not c.adjusted_on:
        return False
    # An odd lot stays the going class, unless a standard one was listed beside it.
    beside = c.underlying.classes.filter(
        venue=c.venue_id, product=c.product, flex=c.flex, lepo=c.lepo, active=True
    )
    return any(other.symbol != c.symbol and other.terms.has_standard_terms for other in beside)


def _digits_mark_adjustments(c: ContractClass) -> bool:
    try:
        return shelf().get(c.venue.rulebook).symbols not in _PLAIN_DIGITS
    except Refusal:  # without its rulebook, it is safer to keep the class
        return False


def _retires_on(c: ContractClass) -> date | None:
    """The day after its last expiry, but not before the last action that changed it."""
    expiries = c.series.aggregate(
        last=Max("expiry", filter=Q(state=Series.State.OPEN)), first=Min("expiry")
    )
    last = expiries["last"] or expiries["first"]
    if not (expiries["last"] or c.terms.deliverable.securities) and c.underlying.ended_on:
        last = min(last or date.max, c.underlying.ended_on + _CASH_ONLY_LINGERS)
    if last is None:
        return None
    days = [last, *map(date.fromisoformat, c.expiries)]
    standing = c.changes.filter(posting__reverses=None, posting__reversal=None)
    changed = standing.aggregate(day=Max("posting__effective_date"))["day"]
    return max(max(days) + timedelta(days=1), changed or date.min)
