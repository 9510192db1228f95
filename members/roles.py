"""The five roles, and the check that every business verb starts with."""

from typing import Protocol

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    APPROVER = "approver", _("Approver")
    AUDITOR = "auditor", _("Auditor")
    ADMINISTRATOR = "administrator", _("Administrator")
    MEMBER = "member", _("Member")


STAFF = (Role.OPERATOR, Role.APPROVER, Role.AUDITOR, Role.ADMINISTRATOR)


class Actor(Protocol):
    def has_role(self, *roles: Role) -> bool: ...


def require_role(actor: Actor, *roles: Role) -> None:
    """Refuse unless the actor is active and holds one of the roles."""
    if not actor.has_role(*roles):
        names = ", ".join(str(role.label) for role in roles)
        raise PermissionDenied(
            gettext("This needs one of these roles: %(roles)s.") % {"roles": names}
        )
