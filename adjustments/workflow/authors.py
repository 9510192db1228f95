"""Who had a hand in a revision, and so who may sign it off.

Besides those who wrote it, whoever changed its result since the action's last sign-off is an
author. The revision is frozen by then, so the audit trail is what records them.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.utils.translation import gettext as _

from adjustments.workflow.models import Action, Revision
from members import approvers, audit
from members.models import AuditEntry, User
from members.roles import Role

RESULT_CHANGED = "action.result_changed"


def add(*, actor: User, action: Action, now: datetime) -> None:
    audit.record(actor=actor, verb="action.result_changed", subject=action, now=now)


def of_each(revisions: Iterable[Revision]) -> dict[int, set[int]]:
    """By action, the ids of the authors of its revision that is still to be decided."""
    by_subject = {audit.subject_of(Action(pk=r.action_id)): r for r in revisions}
    entries = AuditEntry.objects.filter(
        subject__in=by_subject, verb__in=[RESULT_CHANGED, "action.approved"]
    )
    changers: dict[str, set[int]] = defaultdict(set)
    for subject, verb, actor in entries.values_list("subject", "verb", "actor"):
        changers[subject] = changers[subject] | {actor} if verb == RESULT_CHANGED else set()
    return {
        r.action_id: {*r.author_ids, *(() if r.cancels else changers[subject])}
        for subject, r in by_subject.items()
    }


def barred(user: User, revisions: Iterable[Revision]) -> set[int]:
    """The ids of those actions whose revision is the user's work, or could be."""
    own = approvers.logins_in_reach(user)
    return {pk for pk, ids in of_each(revisions).items() if ids & own}


def signers(revision: Revision) -> list[User]:
    """The approvers who may sign it off."""
    ids = of_each([revision])[revision.action_id]
    able = User.objects.filter(grants__role=Role.APPROVER, member=None).order_by("username")
    return [user for user in able if user.can_log_in and not ids & approvers.logins_in_reach(user)]


def objection(user: User, revision: Revision) -> str:
    """Why the user may not sign it off, with the way out. Blank if nothing in its making does."""
    ids = of_each([revision])[revision.action_id]
    if not (own := ids & approvers.logins_in_reach(user)):
        return ""
    logins = sorted(User.objects.filter(pk__in=own).values_list("username", flat=True))
    if user.pk in revision.author_ids:
        why = _("You wrote or edited this revision, so somebody else must sign it off.")
    elif user.pk in ids:
        why = _("A change of yours altered its result, so somebody else must sign it off.")
    else:
        why = _(
            "This is work by %(logins)s, a login that you created or whose address you changed,"
            " so somebody else must sign it off."
        ) % {"logins": ", ".join(logins)}
    if not user.has_role(Role.APPROVER) or signers(revision):
        return why
    if user.pk in ids:
        way_out = _(
            "This installation has nobody else who may. An administrator can add an approver."
        )
    else:
        way_out = _(
            "This installation has nobody else who may. If that login is another person’s, whoever"
            " runs the server can record it with: %(command)s"
        ) % {"command": f'exdate confirm_login {logins[0]} --reason "…"'}
    return f"{why} {way_out}"
