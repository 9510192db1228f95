"""Series, accounts and what they hold."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from adjustments.book.columns import PriceField
from adjustments.book.models.listings import ContractClass
from members.models import Member


class Series(models.Model):
    """A series keeps its id through every adjustment. A future has strike 0 and no right."""

    class Right(models.TextChoices):
        CALL = "C", _("Call")
        PUT = "P", _("Put")

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        EXPIRED = "expired", _("Expired")
        DROPPED = "dropped", _("Left out: no open interest")
        MERGED = "merged", _("Merged into another series")
        CLOSED = "closed", _("Closed out")

    contract_class = models.ForeignKey(ContractClass, models.PROTECT, related_name="series")
    # Equals its class's while open. It goes up when strikes move, so that one statement can take
    # 100 to 50 and 50 to 25 without the first meeting the second in the unique index.
    generation = models.PositiveIntegerField()
    expiry = models.DateField()
    strike = PriceField()
    right = models.CharField(max_length=1, choices=Right, blank=True)
    state = models.CharField(max_length=8, choices=State, default=State.OPEN)
    # The last settlement price; after an adjustment, the reference price made from it.
    price = PriceField(null=True, blank=True)
    price_date = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["contract_class", "generation", "expiry", "strike", "right"],
                condition=models.Q(state="open"),
                name="one_open_series",
            )
        ]


class Account(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="accounts")
    code = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "code"], name="one_account_a_code")
        ]

    def __str__(self) -> str:
        return self.code


class Position(models.Model):
    """Long and short are never netted. An account with neither has no row."""

    pk = models.CompositePrimaryKey("series", "account")
    series = models.ForeignKey(Series, models.PROTECT, related_name="positions", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="positions")
    long = models.PositiveBigIntegerField()
    short = models.PositiveBigIntegerField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(long__gt=0) | models.Q(short__gt=0),
                name="position_holds_something",
            )
        ]
