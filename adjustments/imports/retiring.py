"""A file's date retires the adjusted classes whose series have all expired by then."""

from collections.abc import Collection
from datetime import date

from django.db.models import F, QuerySet

from adjustments.book import retirement
from adjustments.book.classes import store_class
from adjustments.book.models import ContractClass, Series
from adjustments.imports.actions import actions


def may_retire(classes: QuerySet[ContractClass], day: date) -> QuerySet[ContractClass]:
    """Leaves out those that an action from before that day has still to adjust."""
    return classes.exclude(pk__in={pk for gate in actions().gates(day) for pk in gate.class_ids})


def retire_by(classes: QuerySet[ContractClass], day: date) -> list[ContractClass]:
    return retirement.retire(may_retire(classes, day), day)


def after_closes(class_ids: Collection[int], day: date) -> None:
    """These classes have taken their final close of that day, which speaks for their venues."""
    taken = ContractClass.objects.filter(pk__in=class_ids)
    # A close that came late may show a series that the class was not known to have.
    outlived = taken.filter(
        ending=ContractClass.Ending.RETIRED,
        series__state=Series.State.OPEN,
        series__expiry__gte=F("ended_on"),
    )
    for c in outlived.distinct():
        c.active = True
        store_class(c)
    due = retirement.spent(ContractClass.objects.filter(venue__in=taken.values("venue")), day)
    # These locks come out of their order, so none is waited for. The next file will get it.
    free = ContractClass.objects.filter(pk__in=due).select_for_update(no_key=True, skip_locked=True)
    if ids := [c.pk for c in free]:
        retire_by(ContractClass.objects.filter(pk__in=ids), day)
