"""What has been built on a loaded file, and so keeps it from being taken back."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from adjustments.book import calendars
from adjustments.book.models import ClassChange
from adjustments.imports import fates
from adjustments.imports.actions import actions
from adjustments.imports.models import TAKEN, Close, Import, Kind


def built_on(job: Import) -> list[str]:
    """Each with the way out."""
    if job.kind not in fates.DATED_BY:
        return [_("Only a file of positions or prices can be taken back.")]
    if not job.chunks.exists():
        return [_("Exdate no longer has this file, or it changed nothing. Load the right one.")]
    taken = list(job.closes.filter(state__in=TAKEN))
    turns = {close.contract_class_id: (close.day, close.turn) for close in taken if close.turn}
    others = Close.objects.filter(contract_class__in=list(turns), kind=job.kind, day__gte=job.as_of)
    over_it = [
        other
        for other in others.exclude(turn=None).select_related("job").order_by("-day", "-turn")
        if (other.day, other.turn) > turns[other.contract_class_id]
    ]
    return _adjustments(job, taken, over_it) or _later_files(job, list(turns), over_it)


def _adjustments(job: Import, taken: list[Close], over_it: list[Close]) -> list[str]:
    standing = ClassChange.objects.filter(
        contract_class__in=[close.contract_class_id for close in taken],
        posting__reverses=None,
        posting__reversal=None,
        posting__restates=None,
    )
    # An action has used it if it applied after this file, and before the next.
    until = {close.contract_class_id: close.after_posting for close in over_it}
    since = {close.contract_class_id: close.after_posting for close in taken if close.turn}
    used = {close.posting_id for close in taken if not close.turn and close.posting_id}
    passed: set[int] = set()
    for change in standing.select_related("posting", "contract_class__venue"):
        pk, posting = change.contract_class_id, change.posting
        if since.get(pk, posting.pk) < posting.pk <= until.get(pk, posting.pk):
            eve = calendars.trading_day_before(change.contract_class.venue, posting.effective_date)
            rests_on_it = job.kind == Kind.POSITIONS or eve <= job.as_of
            (used if rests_on_it else passed).add(posting.pk)
    if not (names := sorted(set(actions().references(used or passed).values()))):
        return []
    if used:
        text = ngettext(
            "%(actions)s has used it. Load a corrected file for the same day, which restates that.",
            "%(actions)s have used it. Load a corrected file for the same day, which restates"
            " them.",
            len(names),
        )
    else:
        text = _("The book has been adjusted since, by %(actions)s. Load the right file.")
    return [text % {"actions": ", ".join(names)}]


def _later_files(job: Import, class_ids: list[int], over_it: list[Close]) -> list[str]:
    later = dict.fromkeys(other.job.name for other in over_it)
    text = _("A later file is loaded over it: %(file)s. Take that back first.")
    reasons = [text % {"file": name} for name in later]
    # What it replaced is not the book that a restatement beneath it would have left.
    since_then = Close.objects.filter(
        contract_class__in=class_ids, kind=job.kind, state=Close.State.RESTATED, job__gt=job.pk
    )
    text = _("%(file)s has since restated an action. Load the right file in place of this one.")
    files = set(since_then.values_list("job__name", flat=True))
    return reasons + [text % {"file": name} for name in sorted(files)]
