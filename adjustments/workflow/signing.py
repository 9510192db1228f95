"""The approver's verbs: sign a revision off, or return it."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from adjustments.wording import say
from adjustments.workflow import authors, previews, rechecking, reports, seals, state
from adjustments.workflow.models import Action, Decision, Kind, Revision, Status, SymbolReservation
from adjustments.workflow.publisher import publisher
from adjustments.workflow.tasks import remind_to_apply
from adjustments.workflow.terms import flattened, same_term
from common.refusals import Conflict, Refused
from members import audit
from members.models import User
from members.roles import Role, require_role


class RekeyMismatch(Refused):
    """``paths`` name the terms that differ. Their values are not given away."""

    def __init__(self, paths: list[str]) -> None:
        message = _(
            "What you keyed differs from what the operator entered. Check it against the issuer's"
            " document, and return the action if yours is right."
        )
        super().__init__(message, code="rekey_mismatch", field=paths[0])
        self.paths = paths


def terms_to_rekey(action: Action, revision: Revision) -> dict[str, Any]:
    """The main terms, by dotted path, that the approver keys again. None if that is off."""
    if not settings.EXDATE_REKEY or revision.cancels or action.kind == Kind.REVERSAL:
        return {}
    if revision.terms.get("did_not_happen"):  # the event's terms are the wrong ones
        return {key: revision.terms[key] for key in ["effective_date"] if key in revision.terms}
    unkeyed = ("event.kind", "event.currency", "event.keep_waiting")
    return {
        path: value
        for path, value in flattened(revision.terms)
        if path.startswith(("event.", "effective_date"))
        and not path.startswith(unkeyed)
        and not isinstance(value, bool)  # a tick is read on the page, not keyed
    }


def check_signer(actor: User, revision: Revision) -> None:
    """Four eyes: refuse an author, whatever their roles, and then anyone but an approver."""
    if objection := authors.objection(actor, revision):
        raise PermissionDenied(objection)
    require_role(actor, Role.APPROVER)


def approve(
    *,
    actor: User,
    action: Action,
    digest: str,
    now: datetime,
    acknowledged: Collection[str] = (),
    rekeyed: Mapping[str, Any] | None = None,
) -> Decision:
    """Sign off what ``digest`` names, which publishes its notice.

    ``acknowledged`` holds each warning's name, and ``rekeyed`` each of :func:`terms_to_rekey`.
    """
    _prove_notices(actor, action, now)
    with _mismatch_audited(actor, action, now):
        sign_off = _approve(actor, action, digest, now, acknowledged, rekeyed or {})
    rechecking.recheck(now=now, around=action)
    return sign_off


def _prove_notices(actor: User, action: Action, now: datetime) -> None:
    """Before any lock is taken, since it can take seconds. The digest catches a change since."""
    action = Action.objects.get(pk=action.pk)
    if revision := action.pending:
        check_signer(actor, revision)
        report = previews.report_for(action=action, revision=revision, now=now)
        publisher().prove(action=action, report=report)


def check_keying(*, actor: User, action: Action, rekeyed: Mapping[str, Any], now: datetime) -> None:
    """Refuse as :func:`approve` would, so that a page can stop before it shows the terms."""
    with _mismatch_audited(actor, action, now), transaction.atomic():
        _check_rekeyed(terms_to_rekey(action, _pending_for(actor, action)), rekeyed)


@contextmanager
def _mismatch_audited(actor: User, action: Action, now: datetime) -> Iterator[None]:
    """Goes outside the transaction, which the refusal rolls back."""
    try:
        yield
    except RekeyMismatch as mismatch:
        audit.record(
            actor=actor, verb="action.rekey_mismatch", subject=action, now=now, terms=mismatch.paths
        )
        raise


@transaction.atomic
def _approve(
    actor: User,
    action: Action,
    digest: str,
    now: datetime,
    acknowledged: Collection[str],
    rekeyed: Mapping[str, Any],
) -> Decision:
    revision = _pending_for(actor, action)
    report = previews.report_for(action=action, revision=revision, now=now)
    if digest != previews.digest_of(action=action, revision=revision, report=report):
        raise Conflict(
            _("The action changed after it was shown to you. Review it again."), code="stale"
        )
    for blocker in report["blockers"]:
        raise Refused(say(blocker["text"]), code=blocker["code"])
    if not revision.cancels and (hold := action.holds.first()):
        raise Refused(say(hold.text), code="on_hold")
    _check_rekeyed(terms_to_rekey(action, revision), rekeyed)
    names = [warning["name"] for warning in report["warnings"]]
    if unseen := [name for name in names if name not in acknowledged]:
        message = _("Acknowledge each warning: %(names)s.") % {"names": ", ".join(unseen)}
        raise Refused(message, code="unacknowledged", field="acknowledged")

    action.pending = None
    action.sign_off = sign_off = Decision.objects.create(
        revision=revision,
        verdict=Decision.Verdict.APPROVED,
        actor=actor,
        at=now,
        digest=digest,
        acknowledged=names,
        report=report,
    )
    if revision.cancels:
        state.close(action, Status.CANCELLED)
    else:
        _reserve_symbols(action, report)
        state.forget_failures(action)
        state.settle(action)
        remind_to_apply(action)
    publisher().signed_off(action=action, sign_off=sign_off, now=now)
    audit.record(
        actor=actor,
        verb="action.cancelled" if revision.cancels else "action.approved",
        subject=action,
        now=now,
        revision=revision.number,
        digest=digest,
        acknowledged=names,
        seal=seals.of_sign_off(sign_off),
    )
    return sign_off


@transaction.atomic
def return_revision(
    *, actor: User, action: Action, reason: str, now: datetime, revision: int | None = None
) -> Decision:
    """Send the revision back to the operators. ``revision`` is the number that was shown."""
    pending = _pending_for(actor, action)
    if revision not in (None, pending.number):
        raise Conflict(
            _("The action changed after it was shown to you. Review it again."), code="stale"
        )
    reason = state.required_text(reason, "reason")
    decision = Decision.objects.create(
        revision=pending,
        verdict=Decision.Verdict.RETURNED,
        actor=actor,
        at=now,
        grounds={"said": reason},
    )
    action.pending = None
    state.settle(action)
    remind_to_apply(action)
    audit.record(
        actor=actor,
        verb="action.returned",
        subject=action,
        now=now,
        revision=pending.number,
        reason=reason,
    )
    rechecking.recheck(now=now, around=action)
    return decision


def _pending_for(actor: User, action: Action) -> Revision:
    if (revision := state.lock(action).pending) is None:
        require_role(actor, Role.APPROVER)
        raise Conflict(
            _("Nothing awaits sign-off. Somebody may have just decided it."), code="not_pending"
        )
    check_signer(actor, revision)
    return revision


def _check_rekeyed(entered: dict[str, Any], rekeyed: Mapping[str, Any]) -> None:
    for path in entered:
        if rekeyed.get(path) in (None, ""):
            raise Refused(
                _("Key this term from the issuer’s document."), code="rekey_missing", field=path
            )

    def plain(value: Any) -> str:
        return str(value).strip().upper()

    if wrong := [
        path for path, value in entered.items() if not same_term(plain(value), plain(rekeyed[path]))
    ]:
        raise RekeyMismatch(wrong)


def _reserve_symbols(action: Action, report: reports.Report) -> None:
    action.reservations.all().delete()
    if report["purpose"] != reports.ADJUST or action.kind == Kind.RIGHTS_EXPIRY:
        return  # a class that returns to its root takes no new symbol
    reserved: set[str | None] = set()  # an option and a future may get the same symbol
    for one in reports.classes_in(report):
        if one["after"] is None:
            continue
        standard = one["standard_class"]["symbol"] if one["standard_class"] else None
        new = {one["after"]["symbol"], standard} - {one["before"]["symbol"], *reserved}
        reserved |= new
        for symbol in filter(None, new):
            try:
                SymbolReservation.objects.create(
                    symbol=symbol,
                    action=action,
                    contract_class_id=one["id"] if one["id"] > 0 else None,
                    for_standard_class=symbol == standard,
                )
            except IntegrityError:
                message = _("Another action has just reserved %(symbol)s. Review this one again.")
                raise Conflict(message % {"symbol": symbol}, code="stale") from None
