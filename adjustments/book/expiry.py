"""Series expire with the book's date: that of the latest positions that their venue has.

Nothing is written when one does, so a late or corrected file finds its series as they were.
"""

from datetime import date

from django.db.models import Case, CharField, F, Max, Q, Value, When

from adjustments.book.models import ContractClass, Series


def book_dates() -> dict[int, date]:
    """By venue id."""
    dated = ContractClass.objects.exclude(positions_as_of=None).order_by()
    return dict(dated.values_list("venue").annotate(Max("positions_as_of")))


def trading(prefix: str = "") -> Q:
    """Selects the series that are still open. ``prefix`` leads to them, as ``series__`` does."""
    open_ = {f"{prefix}state": Series.State.OPEN, f"{prefix}contract_class__active": True}
    return Q(**open_) & ~_past(prefix)


def standing() -> Case:
    """A series' state today. A class that ends takes its series with it."""
    ended = Q(contract_class__active=False)
    ran_out = _past("") | (ended & Q(expiry__lt=F("contract_class__ended_on")))
    return Case(
        When(~Q(state=Series.State.OPEN), then=F("state")),
        When(ran_out, then=Value(Series.State.EXPIRED.value)),
        When(ended, then=Value(Series.State.DROPPED.value)),
        default=F("state"),
        output_field=CharField(),
    )


def standing_of(series: Series) -> Series.State:
    known = getattr(series, "standing", None)
    rows = Series.objects.filter(pk=series.pk)
    return Series.State(known or rows.values_list(standing(), flat=True).get())


def _past(prefix: str) -> Q:
    each = (
        Q(**{f"{prefix}contract_class__venue": venue, f"{prefix}expiry__lt": day})
        for venue, day in book_dates().items()
    )
    return Q(Q(**{f"{prefix}expiry__lt": date.min}), *each, _connector=Q.OR)
