"""From an empty database to a first notice. Each step is ticked by what the database holds."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from adjustments.book.models import ContractClass, Position, Security, Venue
from adjustments.workflow.models import Action, Decision, Revision
from members.models import AuditEntry, Member, RoleGrant, User
from members.roles import Role


@dataclass(frozen=True)
class Step:
    """``url`` is empty where this user cannot take the step, or not yet."""

    title: Any
    hint: Any
    done: bool
    url: str
    # The kind of import that takes the step for many at once.
    file_kind: str = ""
    file_label: Any = ""


def is_finished() -> bool:
    """A sign-off publishes a notice."""
    return Decision.objects.filter(verdict=Decision.Verdict.APPROVED).exists()


def steps(user: User) -> list[Step]:
    def link(name: str, *roles: Role, to: Any = None) -> str:
        return reverse(name, args=[to.pk] if to else []) if user.has_role(*roles) else ""

    admin, operator, approver = Role.ADMINISTRATOR, Role.OPERATOR, Role.APPROVER
    venue = Venue.objects.first()
    pending = Action.objects.exclude(pending=None).first()
    return [
        Step(
            _("Add a venue"),
            _("Its rulebook, calendar and hours decide how and when contracts are adjusted."),
            venue is not None,
            link("setup:new_venue", admin),
        ),
        Step(
            _("Fill in the letterhead"),
            _("The name, contacts, signatory and standard paragraphs on the venue's notices."),
            AuditEntry.objects.filter(verb="letterhead.saved").exists(),
            link("notices:letterhead", admin, to=venue) if venue else "",
        ),
        Step(
            _("Invite an operator and an approver"),
            _("They must be two people: nobody signs off their own work."),
            _has_four_eyes(),
            link("members:new_user", admin),
        ),
        Step(
            _("Add a clearing member"),
            _("Use the code that your position files use."),
            Member.objects.exists(),
            link("members:new_firm", admin),
            "members",
            _("Load members from a file"),
        ),
        Step(
            _("Add a security"),
            _("The share that contracts deliver. A file of classes can add many at once."),
            Security.objects.exists(),
            link("setup:new_security", admin, operator),
        ),
        Step(
            _("List a class"),
            _("Options or futures on that security."),
            ContractClass.objects.exists(),
            link("setup:new_class", admin, operator),
            "classes",
            _("Load classes from a file"),
        ),
        Step(
            _("Load positions"),
            _("Your own file, as it is, brings the series, the accounts and what they hold."),
            Position.objects.exists(),
            link("imports:new", admin, operator),
        ),
        Step(
            _("Enter a corporate action"),
            _("The operator enters its terms and submits it."),
            Revision.objects.exclude(submitted_at=None).exists(),
            link("actions:new", operator),
        ),
        Step(
            _("Sign it off"),
            _("The approver's sign-off publishes your first notice."),
            is_finished(),
            link("actions:sign_off", approver, to=pending) if pending else "",
        ),
    ]


def _has_four_eyes() -> bool:
    grants = RoleGrant.objects.filter(role__in=[Role.OPERATOR, Role.APPROVER], user__is_active=True)
    held = list(grants.values_list("role", "user"))
    return len({role for role, _user in held}) == 2 and len({user for _role, user in held}) > 1
