"""A firm says that it has seen a notice, and staff see who has not."""

from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from common.refusals import Conflict
from members import audit
from members.models import Member, User
from members.roles import STAFF, Role, require_role
from notices.models import Notice
from notices.portal.models import Acknowledgement


class Standing(NamedTuple):
    firm: Member
    affected: bool
    acknowledgement: Acknowledgement | None

    @property
    def outstanding(self) -> bool:
        return self.acknowledgement is None


@transaction.atomic
def acknowledge(*, actor: User, notice: Notice, now: datetime) -> Acknowledgement:
    """Acknowledge for the actor's firm. Doing so again changes nothing."""
    require_role(actor, Role.MEMBER)
    if actor.member is None:
        raise PermissionDenied(_("Your login belongs to no clearing member."))
    if not notice.is_published:
        raise Conflict(_("This notice is not published yet."), code="not_published")
    made, new = Acknowledgement.objects.get_or_create(
        notice=notice, member=actor.member, defaults={"user": actor, "at": now}
    )
    if new:
        audit.record(
            actor=actor,
            verb="notice.acknowledged",
            subject=notice,
            now=now,
            number=notice.number,
            firm=actor.member.code,
        )
    return made


def standings(*, actor: User, notice: Notice) -> list[Standing]:
    """Each firm that is affected or has acknowledged; those outstanding come first."""
    require_role(actor, *STAFF)
    affected = set(notice.affected.values_list("member", flat=True))
    made = {one.member_id: one for one in notice.acknowledgements.select_related("user")}
    firms = Member.objects.filter(pk__in=affected | made.keys())
    found = [Standing(firm, firm.pk in affected, made.get(firm.pk)) for firm in firms]
    return sorted(found, key=lambda standing: not standing.outstanding)
