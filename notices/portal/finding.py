"""Published notices, as one reader may see them. Nothing here yields a pending notice."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from adjustments.workflow.models import Action
from members.models import Member
from members.roles import STAFF, Role
from notices.models import Format, Notice, NoticeFile, NoticeQuerySet
from notices.portal.models import Acknowledgement, AffectedFirm

# ``symbols`` holds the old and new symbols, ISINs and CUSIPs.
SEARCHED = ("number", "symbols", "survey__names")
DOWNLOADS = (Format.PDF, Format.CSV, Format.XLSX, Format.JSON, Format.XML)


def firm_of(reader: Any) -> Member | None:
    """The firm that a user, who may be anonymous, speaks for."""
    return reader.member if reader.is_authenticated and reader.has_role(Role.MEMBER) else None


def is_staff(reader: Any) -> bool:
    return reader.is_authenticated and reader.has_role(*STAFF)


def notices_for(reader: Any) -> NoticeQuerySet:
    """Each has ``superseded``.

    For a member it also has ``touches_firm`` and ``acknowledged_at``, and for staff the counts
    ``firms_affected`` and ``firms_outstanding``.
    """
    notices = Notice.objects.published().light().select_related("venue")
    this = OuterRef("pk")
    extra: dict[str, Any] = {"superseded": Exists(Notice.objects.published().filter(previous=this))}
    affected = AffectedFirm.objects.filter(notice=this)
    if firm := firm_of(reader):
        seen = Acknowledgement.objects.filter(notice=this, member=firm)
        extra["touches_firm"] = Exists(affected.filter(member=firm))
        extra["acknowledged_at"] = Subquery(seen.values("at"))
    elif is_staff(reader):
        seen = Acknowledgement.objects.filter(notice=OuterRef("notice"), member=OuterRef("member"))
        extra["firms_affected"] = _count(affected)
        extra["firms_outstanding"] = _count(affected.filter(~Exists(seen)))
    return notices.annotate(**extra)


def _count(affected: QuerySet[AffectedFirm]) -> Coalesce:
    return Coalesce(Subquery(affected.values("notice").annotate(n=Count("pk")).values("n")), 0)


def to_acknowledge(notices: Any) -> NoticeQuerySet:
    """Of a member's ``notices_for``, those that touch the firm, still stand, and await it."""
    return notices.filter(touches_firm=True, superseded=False, acknowledged_at=None)


def outstanding(notices: Any) -> NoticeQuerySet:
    """Of staff's ``notices_for``, those that still stand and await an affected firm."""
    return notices.filter(firms_outstanding__gt=0, superseded=False)


def related_notices(notice: Notice) -> list[Notice]:
    """The venue's notices on this event, with its follow-ups and corrections, oldest first."""
    line = [notice.action_id]
    while parent := Action.objects.values_list("parent", flat=True).get(pk=line[-1]):
        line.append(parent)
    family = Action.objects.filter(Q(pk__in=line) | Q(parent__in=line))
    found = Notice.objects.published().light().filter(action__in=family, venue=notice.venue_id)
    return list(found.order_by("pk"))


def files_of(
    notices: Sequence[Notice], *, language: str = "", formats: Sequence[str] = DOWNLOADS
) -> list[NoticeFile]:
    """Their files, without the bytes. A format not issued in ``language`` comes as it was."""
    by_id = {notice.pk: notice for notice in notices}
    chosen: dict[tuple[int, str, str], NoticeFile] = {}
    for file in NoticeFile.objects.filter(notice__in=by_id, format__in=formats).defer("content"):
        file.notice = by_id[file.notice_id]
        slot = (file.notice_id, file.format, "" if language else file.language)
        if slot not in chosen or file.language == language:
            chosen[slot] = file
    return sorted(chosen.values(), key=lambda f: (f.notice_id, formats.index(f.format), f.pk))


def content_of(file: NoticeFile) -> bytes:
    """The bytes, which are not kept on the instance: a ZIP holds one file in memory at a time."""
    return bytes(NoticeFile.objects.values_list("content", flat=True).get(pk=file.pk))
