"""What is listed, and where."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db import models
from django.utils.translation import gettext_lazy as _

from adjustments.book.columns import DocumentField, ExactField
from adjustments.engine.contracts import FUTURE, OPTION, ClassTerms, Deliverable, label_of


class SpecialSession(NamedTuple):
    day: date
    closes_at: time | None
    reason: str


class Venue(models.Model):
    """A market with its own rulebook, calendar and run of notice numbers."""

    code = models.SlugField(_("code"), max_length=12, unique=True)
    name = models.CharField(_("name"), max_length=200)
    rulebook = models.CharField(_("rulebook"), max_length=64)
    # A code of the exchange-calendars library, such as XTSE. Blank means Monday to Friday.
    calendar = models.CharField(_("calendar"), max_length=32, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64)
    opens_at = models.TimeField(_("opens at"), default=time(9, 30))
    closes_at = models.TimeField(_("closes at"), default=time(16))
    # The last year in which it trades on its usual weekdays if its calendar has run out.
    carried_to = models.PositiveSmallIntegerField(null=True, blank=True)
    # By ISO day, the ``closes_at`` (or null) and ``reason`` of sessions that its calendar lacks.
    special_sessions = models.JSONField(default=dict, db_default={}, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def sessions(self) -> list["SpecialSession"]:
        return [
            SpecialSession(
                date.fromisoformat(day),
                one["closes_at"] and time.fromisoformat(one["closes_at"]),
                one["reason"],
            )
            for day, one in sorted(self.special_sessions.items())
        ]

    @cached_property
    def closed_days(self) -> frozenset[date]:
        return frozenset(closure.day for closure in self.closures.all())


class MarketClosure(models.Model):
    """A day on which the venue is shut although its calendar does not say so."""

    venue = models.ForeignKey(
        Venue, models.CASCADE, related_name="closures", verbose_name=_("venue")
    )
    day = models.DateField(_("day"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["venue", "day"], name="one_closure_a_day")]


class Security(models.Model):
    """A security under one ticker. A change of symbol ends this row and leads on to another.

    So whatever points here keeps the ticker of its day. book.names finds one by its ticker.
    """

    symbol = models.CharField(_("symbol"), max_length=24, db_index=True)
    # Where the ticker means this security, such as XNAS. Blank if nobody has said.
    market = models.CharField(_("market"), max_length=24, blank=True, default="")
    name = models.CharField(_("name"), max_length=200)
    name_fr = models.CharField(_("name in French"), max_length=200, blank=True)
    currency = models.CharField(_("currency"), max_length=3)
    # Not unique: a renamed share keeps its identifiers under a new symbol.
    isin = models.CharField("ISIN", max_length=12, blank=True, db_index=True)
    cusip = models.CharField("CUSIP", max_length=9, blank=True, db_index=True)
    is_right = models.BooleanField(_("is a subscription right"), default=False)
    lapses_on = models.DateField(_("lapses on"), null=True, blank=True)
    # The first day on which the ticker does not mean it. None while it is live.
    ended_on = models.DateField(_("ended on"), null=True, blank=True)
    renamed_to = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="formerly"
    )

    class Meta:
        ordering = ["symbol", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["symbol", "market", "isin", "cusip"],
                condition=models.Q(ended_on=None),
                name="one_live_security",
            )
        ]

    def __str__(self) -> str:
        return f"{self.symbol} {self.name}"


class ContractClass(models.Model):
    """A class on today's terms; the journal has its earlier ones.

    Where a venue tells adjusted series apart by version, each version is a class of its own.
    """

    class Product(models.TextChoices):
        OPTIONS = OPTION, _("Options")
        FUTURES = FUTURE, _("Futures")

    class Ending(models.TextChoices):
        RETIRED = "retired", _("Retired")
        DELISTED = "delisted", _("Delisted")

    venue = models.ForeignKey(
        Venue, models.PROTECT, related_name="classes", verbose_name=_("venue")
    )
    symbol = models.CharField(_("symbol"), max_length=32, db_index=True)
    version = models.PositiveSmallIntegerField(_("version"), default=0)
    product = models.CharField(_("product"), max_length=8, choices=Product, default=OPTION)
    flex = models.BooleanField(_("flex"), default=False)
    lepo = models.BooleanField(_("low exercise price option"), default=False)
    # Sorted ISO dates, where one symbol has two lots. Empty for all that no other class covers.
    expiries = DocumentField(_("expiries"), default=list, blank=True)
    underlying = models.ForeignKey(
        Security, models.PROTECT, related_name="classes", verbose_name=_("underlying")
    )
    currency = models.CharField(_("currency"), max_length=3)
    multiplier = ExactField(_("multiplier"))
    deliverable = DocumentField(_("deliverable"))
    standard_multiplier = ExactField(_("standard multiplier"), default=Decimal(100))
    price_increment = ExactField(_("price increment"), null=True, blank=True)
    position_limit = models.PositiveBigIntegerField(_("position limit"), null=True, blank=True)
    closing_only = models.BooleanField(_("closing trades only"), default=False)
    # False once it has ended. Its symbol is then free.
    active = models.BooleanField(default=True)
    # The first day on which it is not listed.
    ended_on = models.DateField(null=True, blank=True)
    # Blank if an action ended it: closed out, merged into another class, or its listing reversed.
    ending = models.CharField(max_length=8, choices=Ending, blank=True, default="")

    # The generation that its open series carry; see Series.generation.
    generation = models.PositiveIntegerField(default=0)
    positions_as_of = models.DateField(null=True, blank=True)
    prices_as_of = models.DateField(null=True, blank=True)
    # The effective date of the last adjustment that a position file from before it would undo.
    adjusted_on = models.DateField(null=True, blank=True)
    # The id of the last import that changed it. An adjustment before that cannot be reversed.
    last_import = models.BigIntegerField(null=True, blank=True)

    # Not stored: what tells it from its namesakes among the classes of one action.
    qualifier = ""

    class Meta:
        ordering = ["symbol", "version", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["venue", "symbol", "version", "product", "lepo", "expiries"],
                condition=models.Q(active=True),
                name="one_class_a_symbol",
            )
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        return f"{label_of(self.symbol, self.version)} {self.qualifier}".strip()

    @property
    def terms(self) -> ClassTerms:
        """The class as the engine sees it, without prices."""
        return ClassTerms(
            symbol=self.symbol,
            multiplier=Fraction(self.multiplier),
            deliverable=Deliverable.from_json(self.deliverable),
            product=self.product,
            standard_multiplier=Fraction(self.standard_multiplier),
            price_increment=Fraction(self.price_increment) if self.price_increment else None,
            version=self.version,
            flex=self.flex,
            lepo=self.lepo,
            expiries=tuple(map(date.fromisoformat, self.expiries)),
            qualifier=self.qualifier,
        )


class Holding(models.Model):
    """An index of the securities in each active class's deliverable."""

    contract_class = models.ForeignKey(ContractClass, models.CASCADE, related_name="holdings")
    security = models.ForeignKey(Security, models.PROTECT, related_name="holdings")
    waits_for_price = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["contract_class", "security"], name="one_holding_each")
        ]
