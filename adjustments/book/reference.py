"""Verbs for the book's reference data. Each takes an instance with the wanted values set.

``actor`` is None for a command run by whoever operates the installation.
"""

from collections.abc import Iterable
from datetime import date, datetime
from fractions import Fraction
from typing import Any
from zoneinfo import available_timezones

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _

from adjustments.book import calendars, expiry, names, retirement
from adjustments.book.changes import watched
from adjustments.book.classes import lock_classes, store_class
from adjustments.book.identifiers import clean_cusip, clean_isin
from adjustments.book.models import ContractClass, MarketClosure, Security, Venue
from adjustments.engine import exact, fields
from adjustments.engine.contracts import OPTION, Deliverable
from adjustments.engine.rulebook import read_step
from adjustments.rulebooks import rulebook_named
from adjustments.wording import refusing
from common.refusals import Refused
from common.ui import formats
from members import audit
from members.models import User
from members.roles import Role, require_role

MAX_EXPIRIES = 120
# Once a class has series, only a signed-off action changes these.
TERMS = (
    "venue_id",
    "symbol",
    "version",
    "product",
    "underlying_id",
    "currency",
    "multiplier",
    "deliverable",
)
_EDITABLE = (
    *TERMS,
    "flex",
    "lepo",
    "expiries",
    "standard_multiplier",
    "price_increment",
    "position_limit",
    "closing_only",
)


@watched
def save_venue(*, actor: User | None, venue: Venue, now: datetime) -> Venue:
    _require(actor, Role.ADMINISTRATOR)
    rulebook_named(venue.rulebook)
    if venue.time_zone not in available_timezones():
        raise Refused(_("Choose a time zone such as America/Toronto."), field="time_zone")
    if venue.calendar and venue.calendar not in calendars.calendar_names():
        raise Refused(_("Choose a calendar such as XTSE, or none."), field="calendar")
    _check(venue)
    if venue.closes_at <= venue.opens_at:
        raise Refused(_("The close must come after the opening."), field="closes_at")
    _save(actor, venue, now)
    return venue


@watched
def add_closure(*, actor: User | None, closure: MarketClosure, now: datetime) -> MarketClosure:
    _require(actor, Role.ADMINISTRATOR)
    if closure.day in closure.venue.closed_days:
        raise Refused(_("This day is already listed as a closure."), field="day")
    _check(closure)
    _save(actor, closure, now)
    return closure


@watched
def remove_closure(*, actor: User | None, closure: MarketClosure, now: datetime) -> None:
    _require(actor, Role.ADMINISTRATOR)
    audit.record(
        actor=actor, verb="marketclosure.removed", subject=closure, now=now, day=closure.day
    )
    closure.delete()


@watched
def save_security(*, actor: User | None, security: Security, now: datetime) -> Security:
    _require(actor, Role.ADMINISTRATOR, Role.OPERATOR)
    if security.lapses_on and not security.is_right:
        raise Refused(_("Only a subscription right lapses."), field="lapses_on")
    with refusing():
        fields.symbol(security.symbol, "symbol")
        security.currency = fields.Fields({"currency": security.currency}).currency("currency")
    security.market = security.market.strip().upper()
    security.isin, security.cusip = clean_isin(security.isin), clean_cusip(security.cusip)
    stored = Security.objects.filter(pk=security.pk).first()
    for name in ("symbol", "currency"):
        if stored and getattr(stored, name) != getattr(security, name):
            if stored.holdings.exists() or stored.classes.exists():
                raise Refused(
                    _("Contracts depend on this. Enter a corporate action instead."), field=name
                )
            if stored.ended_on:
                raise Refused(
                    _("It has ended, and past statements name it. Add a new security instead."),
                    field=name,
                )
    _check_ticker(security)
    _check(security)
    _save(actor, security, now)
    return security


@watched
def save_class(
    *,
    actor: User | None,
    contract_class: ContractClass,
    now: datetime,
    on: date | None = None,
    holding: Iterable[Security] = (),
) -> ContractClass:
    """List a class or amend one. With no deliverable, it delivers its multiplier in shares.

    A class that has retired by ``on``, or by today, gives up its symbol to it. ``holding``
    says which securities the deliverable's tickers mean, where several have one.
    """
    _require(actor, Role.ADMINISTRATOR, Role.OPERATOR)
    wanted, share = contract_class, contract_class.underlying
    meant = _clean_terms(wanted, holding)
    _clean_marks(wanted)
    for stored in lock_classes([wanted.pk] if wanted.pk else []):
        in_use = stored.series.exists() or stored.changes.exists()
        for name in _EDITABLE:
            if in_use and name in TERMS and getattr(stored, name) != getattr(wanted, name):
                message = _(
                    "This class has series, so only a signed-off action can change its terms."
                )
                raise Refused(message, field=name.removesuffix("_id"))
            setattr(stored, name, getattr(wanted, name))
        contract_class = stored
        if (
            not in_use
            and stored.holdings.filter(security__symbol=share.symbol)
            .exclude(security=share)
            .delete()[0]
        ):
            meant = [*meant, share]  # its underlying has given way to a namesake
    _check_room(contract_class, on or calendars.today(wanted.venue, now))
    _check(contract_class)
    changes = _changes(contract_class)
    store_class(contract_class, meant)
    audit.record(
        actor=actor, verb="contractclass.saved", subject=contract_class, now=now, **changes
    )
    return contract_class


def _check_ticker(security: Security) -> None:
    """Two live securities share a ticker only if their markets or ISINs tell them apart."""
    others = names.live_securities().filter(symbol=security.symbol).exclude(pk=security.pk)
    for other in () if security.ended_on else others:
        differs = security.isin and other.isin and security.isin != other.isin
        if security.market == other.market and not differs:
            message = _(
                "%(symbol)s is the ticker of %(name)s. End that security first, or give each its"
                " own market or ISIN."
            )
            raise Refused(message % {"symbol": other.symbol, "name": other.name}, field="symbol")


def _check_room(c: ContractClass, day: date) -> None:
    namesakes = ContractClass.objects.filter(symbol=c.symbol, venue=c.venue, active=True)
    retirement.retire(namesakes.exclude(pk=c.pk), day)
    for other in (other for other in namesakes.exclude(pk=c.pk) if names.clash(c, other)):
        if shared := sorted(set(c.expiries) & set(other.expiries)):
            message = _("Another class of %(symbol)s covers the expiry %(day)s.")
            values = {"symbol": c.label, "day": formats.day(date.fromisoformat(shared[0]))}
            raise Refused(message % values, field="expiries")
        raise Refused(
            _("The class %(symbol)s exists already.") % {"symbol": c.label}, field="symbol"
        )


def _clean_marks(c: ContractClass) -> None:
    """What tells it from other classes of its symbol."""
    if c.lepo and c.product != OPTION:
        raise Refused(_("Only an option can be a low exercise price option."), field="lepo")
    c.expiries = sorted({str(day) for day in c.expiries})
    if len(c.expiries) > MAX_EXPIRIES:
        message = _("Give at most %(n)s expiries.") % {"n": MAX_EXPIRIES}
        raise Refused(message, field="expiries")
    if c.pk and c.expiries:
        left_out = c.series.filter(expiry.trading()).exclude(expiry__in=c.expiries)
        if series := left_out.exclude(positions=None).order_by("expiry").first():
            message = _("It has open interest that expires on %(day)s. Include that day.")
            raise Refused(message % {"day": formats.day(series.expiry)}, field="expiries")


def _clean_terms(c: ContractClass, holding: Iterable[Security]) -> list[Security]:
    """Returns the securities that it delivers."""
    keys = ("symbol", "multiplier", "standard_multiplier", "price_increment")
    given = fields.Fields(
        {"currency": c.currency or c.underlying.currency} | {n: getattr(c, n) for n in keys}
    )
    with refusing():
        c.symbol, c.currency = given.symbol("symbol"), given.currency("currency")
        c.multiplier = exact.to_decimal(read_step(given, "multiplier"))
        c.standard_multiplier = exact.to_decimal(read_step(given, "standard_multiplier"))
        if given.has("price_increment"):
            read_step(given, "price_increment")
        plain = Deliverable({c.underlying.symbol: Fraction(c.multiplier)})
        held = Deliverable.from_json(c.deliverable) if c.deliverable else plain
    known = names.securities_in(c, held.securities, holding)
    if unknown := sorted(set(held.securities).difference(known)):
        message = _("The deliverable names securities that are not in the book: %(symbols)s.")
        raise Refused(message % {"symbols": ", ".join(unknown)}, field="deliverable")
    for ended, day in ((s, s.ended_on) for s in known.values() if s.ended_on):
        message = _("%(symbol)s ended on %(day)s. Add the security that has its ticker today.")
        values = {"symbol": ended.symbol, "day": formats.day(day)}
        raise Refused(
            message % values, field="underlying" if ended == c.underlying else "deliverable"
        )
    if not (held.securities or held.cash):
        raise Refused(_("The deliverable is empty."), field="deliverable")
    c.deliverable = held.to_json()
    return list(known.values())


def _require(actor: User | None, *roles: Role) -> None:
    if actor is not None:
        require_role(actor, *roles)


def _check(instance: models.Model) -> None:
    try:
        instance.full_clean()
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        raise Refused(messages[0], field="" if name == NON_FIELD_ERRORS else name) from None


def _changes(instance: models.Model) -> dict[str, Any]:
    stored = type(instance)._default_manager.filter(pk=instance.pk).first()
    keys = [field.attname for field in instance._meta.concrete_fields if not field.primary_key]
    pairs = {name: [getattr(stored, name, None), getattr(instance, name)] for name in keys}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _save(actor: User | None, instance: models.Model, now: datetime) -> None:
    changes = _changes(instance)
    instance.save()
    audit.record(
        actor=actor, verb=f"{instance._meta.model_name}.saved", subject=instance, now=now, **changes
    )
