"""A file's date retires the adjusted classes whose series have all expired by then."""

from datetime import date

from django.db.models import QuerySet

from adjustments.book import retirement
from adjustments.book.models import ContractClass
from adjustments.workflow.models import APPLIABLE, Action, Status


def may_retire(classes: QuerySet[ContractClass], day: date) -> QuerySet[ContractClass]:
    """Leaves out those that an action from before that day has still to adjust."""
    owed = Action.objects.filter(
        status__in=(*APPLIABLE, Status.PRELIMINARY), effective_date__lte=day, classes__isnull=False
    )
    return classes.exclude(pk__in=owed.values("classes"))


def retire_by(classes: QuerySet[ContractClass], day: date) -> list[ContractClass]:
    return retirement.retire(may_retire(classes, day), day)
