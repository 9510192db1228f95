"""An administrator's verbs for clearing members. ``actor`` is None for a command."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext

from common.refusals import Refused
from common.validation import save_checked
from members import audit
from members.models import Member, User
from members.roles import Role, require_role


@transaction.atomic
def create_firm(
    *, actor: User | None, code: str, name: str, email: str = "", now: datetime
) -> Member:
    if actor is not None:
        require_role(actor, Role.ADMINISTRATOR)
    firm = Member()
    save_checked(firm, code=code.strip(), name=name, email=email)
    if Member.objects.filter(code__iexact=firm.code).exclude(pk=firm.pk).exists():
        raise Refused(gettext("Another clearing member has this code."), field="code")
    audit.record(
        actor=actor, verb="member.created", subject=firm, now=now, code=code, name=name, email=email
    )
    return firm


@transaction.atomic
def update_firm(
    *, actor: User | None, firm: Member, name: str, email: str, active: bool, now: datetime
) -> Member:
    """The code stays, since position files and published statements name the firm by it."""
    if actor is not None:
        require_role(actor, Role.ADMINISTRATOR)
    firm = Member.objects.select_for_update(no_key=True).get(pk=firm.pk)
    changes = save_checked(firm, name=name, email=email, active=active)
    if "active" in changes:  # so that nothing from before works again if the firm returns
        for user in firm.users.all():
            user.end_access()
    if changes:
        audit.record(actor=actor, verb="member.changed", subject=firm, now=now, changes=changes)
    return firm
