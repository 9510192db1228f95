"""Finds the low exercise price options in a book from before classes could be marked as such."""

from collections.abc import Collection
from decimal import Decimal

from django.db.models import Count, F, Max, Min, Q, QuerySet

from adjustments.book.models import ContractClass, Series

# An ordinary option comes to the lower strike only by adjustment. No LEPO's is above the higher.
LOWEST_STRIKE, HIGHEST_LEPO_STRIKE = Decimal("0.01"), Decimal(1)


def unmarked(class_ids: Collection[int]) -> QuerySet[ContractClass]:
    """Those whose series are all calls at one low ``strike``."""
    found = ContractClass.objects.filter(pk__in=class_ids, active=True, lepo=False).annotate(
        strike=Max("series__strike"),
        lowest=Min("series__strike"),
        others=Count("series", filter=~Q(series__right=Series.Right.CALL)),
    )
    return found.filter(others=0, strike=F("lowest"), strike__lte=HIGHEST_LEPO_STRIKE)


def is_certain(c: ContractClass) -> bool:
    """Whether one of :func:`unmarked` can be nothing else."""
    return not c.changes.exists() and not c.series.filter(strike__gt=LOWEST_STRIKE).exists()
