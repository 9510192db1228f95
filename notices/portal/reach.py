"""Records which firms a notice touches, so that listing notices never scans positions."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, Subquery

from adjustments.book.models import AccountRecord, ContractClass, Position, PositionChange, Posting
from adjustments.engine.events import NOTICE_ONLY
from adjustments.workflow.models import Action, Application, Kind, Restatement
from adjustments.workflow.projecting import by_class_id
from notices.models import Notice
from notices.portal.models import AffectedFirm, StatementIndex, Survey


def on_publication(*, notice: Notice, **_: Any) -> None:
    survey(notice)


def on_restatement(*, restatement: Restatement, firms: set[int], **_: Any) -> None:
    """A firm that the corrected close leaves out keeps its statement, which says so."""
    _index(restatement.application).firms.add(*firms)
    Survey.objects.filter(notice__action=restatement.application.action_id).update(
        final=False, basis=""
    )


def _index(application: Application) -> StatementIndex:
    named = {"security_name": application.report["security"]["name"]}
    posting = application.posting_id
    firms = _firms(PositionChange.objects.filter(posting=posting)) if posting else ()
    with transaction.atomic():
        index, new = StatementIndex.objects.get_or_create(application=application, defaults=named)
        if new:
            index.firms.add(*firms)
    return index


def catch_up() -> None:
    """Follow what has been applied or imported since the records were made."""
    for pk in list(Application.objects.filter(statement_index=None).values_list("pk", flat=True)):
        _index(Application.objects.get(pk=pk))
    unsettled = Notice.objects.published().filter(Q(survey=None) | Q(survey__final=False))
    for notice in unsettled.light().select_related("survey"):
        survey(notice)


def survey(notice: Notice) -> None:
    """From the journal once the action is applied, and until then from the book."""
    # The effective date is the one that members were last given, not that of an unsigned revision.
    told = Notice.objects.published().filter(action=notice.action_id, venue=notice.venue_id)
    last = Subquery(told.order_by("-pk").values("effective_date")[:1])
    action = Action.objects.annotate(told_day=last).get(pk=notice.action_id)
    day = action.told_day or notice.date
    # Noted before the firms are read, so that a change in between is caught by the next sweep.
    basis = _basis(notice, action, day)
    known = getattr(notice, "survey", None)
    if known and known.basis == basis:
        return
    firms = _affected(notice, action, day)
    with transaction.atomic():
        record, _ = Survey.objects.select_for_update().get_or_create(notice_id=notice.pk)
        if record.final:
            return
        notice.affected.all().delete()
        AffectedFirm.objects.bulk_create(AffectedFirm(notice=notice, member_id=pk) for pk in firms)
        record.basis, record.final = basis, action.is_closed
        record.names = record.names or _names_in(notice.report)
        record.save()


def _names_in(report: Mapping[str, Any]) -> str:
    securities = (report["security"], *report["securities"].values())
    return " ".join(dict.fromkeys(s[key] for s in securities for key in ("name", "name_fr")))


def _basis(notice: Notice, action: Action, day: date) -> str:
    classes = ContractClass.objects.filter(notices=notice).order_by("pk")
    state = list(classes.values_list("pk", "last_import", "generation", "active"))
    return hashlib.sha256(repr([action.is_closed, day, state]).encode()).hexdigest()


def _affected(notice: Notice, action: Action, day: date) -> set[int]:
    # A reversal touches those whom the original did, who may hold nothing after a close-out.
    source = action.parent_id if action.kind == Kind.REVERSAL else action.pk
    posting = Posting.objects.filter(application__action=source).first()
    if posting and not _only_tells(notice):
        return _firms(
            PositionChange.objects.filter(
                posting=posting.standing, series__contract_class__venue=notice.venue_id
            )
        )
    return _firms(
        Position.objects.filter(
            series__contract_class__in=list(_changing_classes(notice)),
            series__contract_class__venue=notice.venue_id,
            series__state="open",
            series__expiry__gte=day,
        )
    )


def _changing_classes(notice: Notice) -> Iterable[int]:
    # Some may have been listed since, by an action that came before this one.
    classes, every = by_class_id(notice.report), _only_tells(notice)
    return [pk for pk, one in classes.items() if every or one["method"] != "none"]


def _only_tells(notice: Notice) -> bool:
    """Such a notice moves no position, and touches those who hold its classes."""
    return notice.report.get("original", notice.report)["kind"] in NOTICE_ONLY


def _firms(rows: Any) -> set[int]:
    holders = AccountRecord.objects.filter(pk__in=rows.values("account"))
    return set(holders.values_list("member", flat=True).distinct())
