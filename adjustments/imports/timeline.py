"""The adjustments on either side of a file's day, and so the classes as they were on that day."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from datetime import date, timedelta

from django.db.models import F, Max, Min, Q

from adjustments.book.classes import set_state
from adjustments.book.models import ClassChange, ContractClass, Posting
from adjustments.imports.models import Import

# For so long after an adjustment, each file is held against the book from before it.
WATCHED = timedelta(days=31)


class Timeline:
    """``earlier`` and ``later`` hold each posting's changes of classes, in the order posted."""

    def __init__(self, job: Import) -> None:
        self.day = day = job.as_of
        self.kind = job.kind
        twins = Import.objects.filter(sha256=job.sha256, kind=job.kind)
        self.first_seen: date = twins.aggregate(day=Min("as_of"))["day"] or day
        recent = Q(posting__effective_date__gt=min(day - WATCHED, self.first_seen))
        no_close_since = Q(
            contract_class__active=True,
            posting__effective_date__gt=F("contract_class__positions_as_of"),
        )
        # An adjustment that was reversed was never made. Its reversal is one to be on a side of.
        watched = ClassChange.objects.filter(
            recent | no_close_since, posting__restates=None, posting__reversal=None
        )
        changes = ClassChange.objects.filter(posting__in=watched.values("posting"))
        self.earlier: dict[Posting, list[ClassChange]] = defaultdict(list)
        self.later: dict[Posting, list[ClassChange]] = defaultdict(list)
        # For each class that has changed since the day, its first such change.
        self.next_change: dict[int, ClassChange] = {}
        for change in changes.select_related("posting").order_by("posting", "pk"):
            if change.posting.effective_date <= day:
                self.earlier[change.posting].append(change)
            elif not change.posting.reverses_id:
                self.later[change.posting].append(change)
                self.next_change.setdefault(change.contract_class_id, change)

    def then(self, contract_class: ContractClass) -> ContractClass:
        """The class under its name and terms of the day. It is inactive if it did not exist."""
        if (change := self.next_change.get(contract_class.pk)) is None:
            return contract_class
        past = copy(contract_class)
        set_state(past, change.before)
        return past

    def entangled(self, class_ids: Iterable[int]) -> set[int]:
        """These classes, and all that share a later adjustment with them, however remotely."""
        found = set(class_ids)
        groups = [{c.contract_class_id for c in changes} for changes in self.later.values()]
        while more := [ids for ids in groups if ids & found and ids - found]:
            found.update(*more)
        return found


def last_postings(class_ids: Iterable[int] | None = None) -> dict[int, int]:
    """The id of the last posting of each class that has had one."""
    changes = ClassChange.objects.all()
    if class_ids is not None:
        changes = changes.filter(contract_class__in=list(class_ids))
    return dict(changes.values_list("contract_class").annotate(Max("posting")))
