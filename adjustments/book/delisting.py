"""Staff's verbs for ending things: delist a class, or end a security. Either frees its name."""

from datetime import date, datetime

from django.db.models import Sum
from django.utils.translation import gettext as _

from adjustments.book import calendars, retirement
from adjustments.book.changes import watched
from adjustments.book.classes import lock_classes, store_class
from adjustments.book.models import ContractClass, Position, Security, Series, Venue
from adjustments.engine.fields import Fields
from adjustments.wording import refusing
from common.refusals import Conflict, Refused
from common.ui import formats
from members import audit
from members.models import User
from members.roles import Role, require_role

MAX_REASON = 500


@watched
def delist_class(
    *,
    actor: User,
    contract_class: ContractClass,
    reason: str,
    now: datetime,
    day: date | None = None,
) -> ContractClass:
    """``day`` is the first on which it is not listed: today, unless an earlier one is given."""
    require_role(actor, Role.ADMINISTRATOR, Role.OPERATOR)
    [c] = lock_classes([contract_class.pk])
    reason, day = _reason(reason), _day(day, calendars.today(c.venue, now))
    if not c.active:
        raise Conflict(_("%(symbol)s has ended already.") % {"symbol": c.label}, code="ended")
    if c.adjusted_on and day < c.adjusted_on:
        message = _("%(symbol)s was adjusted on %(day)s, so it cannot have ended before that.")
        raise Refused(message % {"symbol": c.label, "day": formats.day(c.adjusted_on)}, field="day")
    held = Position.objects.filter(
        series__contract_class=c, series__state=Series.State.OPEN, series__expiry__gte=day
    ).aggregate(long=Sum("long"), short=Sum("short"))
    if contracts := max(held["long"] or 0, held["short"] or 0):
        message = _(
            "%(symbol)s still has open interest of %(contracts)s. Load the positions that show it"
            " closed, wait for its last expiry, or enter an action that closes it out."
        )
        values = {"symbol": c.label, "contracts": formats.number(int(contracts))}
        raise Refused(message % values, code="open_interest")
    c.active, c.ended_on, c.ending = False, day, ContractClass.Ending.DELISTED
    store_class(c)
    audit.record(
        actor=actor, verb="contractclass.delisted", subject=c, now=now, day=day, reason=reason
    )
    return c


@watched
def end_security(
    *, actor: User | None, security: Security, reason: str, now: datetime, day: date | None = None
) -> Security:
    """``day`` is the first on which its ticker does not mean it. A command has no ``actor``."""
    if actor is not None:
        require_role(actor, Role.ADMINISTRATOR, Role.OPERATOR)
    today = max((calendars.today(venue, now) for venue in Venue.objects.all()), default=now.date())
    reason, day = _reason(reason), _day(day, today)
    delivering = ContractClass.objects.filter(holdings__security=security)
    retirement.retire(delivering, day)
    security = Security.objects.select_for_update(no_key=True).get(pk=security.pk)
    if security.ended_on:
        message = _("%(symbol)s has ended already.")
        raise Conflict(message % {"symbol": security.symbol}, code="ended")
    if labels := ", ".join(c.label for c in delivering.all()):
        message = _(
            "These classes still deliver %(symbol)s: %(classes)s. Delist them first, or enter the"
            " corporate action that ends it."
        )
        raise Refused(message % {"symbol": security.symbol, "classes": labels}, code="delivered")
    security.ended_on = day
    security.save()
    audit.record(
        actor=actor, verb="security.ended", subject=security, now=now, day=day, reason=reason
    )
    return security


def _reason(given: str) -> str:
    with refusing():
        reason = Fields({"reason": given}).text("reason", most=MAX_REASON)
    if not reason:
        raise Refused(_("This is required."), field="reason")
    return reason


def _day(given: date | None, today: date) -> date:
    if given and given > today:
        raise Refused(_("This takes effect at once, so enter it on the day or after."), field="day")
    return given or today
