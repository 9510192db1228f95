"""Who gets mail, and at which address."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.conf import settings

from members.models import Member, User
from members.roles import STAFF, Role
from notices.delivery.models import Kind, Mail


class Recipient(NamedTuple):
    """A user, or with none the firm's own mailbox."""

    user: User | None
    firm: Member | None
    address: str
    language: str

    def key(self, occasion: str) -> str:
        if self.user:
            return f"{occasion}:user:{self.user.pk}"
        assert self.firm is not None
        return f"{occasion}:firm:{self.firm.pk}"


def holders_of(*roles: Role) -> list[Recipient]:
    """Those who have an address and could log in to act on the mail."""
    users = User.objects.filter(grants__role__in=roles).exclude(email="").distinct()
    return [
        Recipient(user, user.member, user.email, user.language)
        for user in users.select_related("member").prefetch_related("grants").order_by("pk")
        if user.can_log_in and user.has_role(*roles)
    ]


def at_firms() -> Iterator[Recipient]:
    """Each active firm's users, and its mailbox unless one of them reads it already."""
    people: dict[Member | None, list[Recipient]] = defaultdict(list)
    for person in holders_of(Role.MEMBER):
        people[person.firm].append(person)
    for firm in Member.objects.filter(active=True):
        yield from people[firm]
        if firm.email and firm.email.lower() not in {p.address.lower() for p in people[firm]}:
            spoken = {person.language for person in people[firm]}
            language = spoken.pop() if len(spoken) == 1 else settings.LANGUAGE_CODE
            yield Recipient(None, firm, firm.email, language)


def address_now(mail: Mail) -> str:
    """Where the mail should go today; empty if its recipient may no longer read it."""
    if (user := mail.user) is None:
        return mail.firm.email if mail.firm and mail.firm.active else ""
    roles = (Role.MEMBER,) if mail.kind == Kind.NOTICE else STAFF
    entitled = user.can_log_in and user.has_role(*roles) and user.member_id == mail.firm_id
    return user.email if entitled else ""
