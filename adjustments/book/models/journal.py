"""The journal: everything that an adjustment changed, before and after. It is append-only."""

from typing import Any

from django.db import models

from adjustments.book.columns import DocumentField, PriceField
from adjustments.book.models.listings import ContractClass, Security
from adjustments.book.models.positions import Series
from adjustments.book.models.seals import AccountRecord, SeriesRecord


def _copied_key(to: type[models.Model], related_name: str = "+", **options: Any) -> Any:
    """A key copied by SQL from a row that is never deleted: checking a million would be waste."""
    options = {"db_index": False, **options}
    return models.ForeignKey(
        to, models.DO_NOTHING, related_name=related_name, db_constraint=False, **options
    )


class Posting(models.Model):
    """One adjustment of the book, the reversal of one, or one restated on a corrected close."""

    effective_date = models.DateField()
    posted_at = models.DateTimeField()
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    # The first version, which keeps the adjustment's place in time, its action and its reversal.
    # Every version has the same changes of classes, and its own of series and positions.
    restates = models.ForeignKey("self", models.PROTECT, null=True, related_name="restatements")

    @property
    def standing(self) -> "Posting":
        """The version whose series and positions count: the latest."""
        return self.restatements.order_by("pk").last() or self


class SecurityChange(models.Model):
    posting = models.ForeignKey(Posting, models.PROTECT, related_name="security_changes")
    security = models.ForeignKey(Security, models.PROTECT, related_name="changes")
    isin_before = models.CharField(max_length=12, blank=True, db_index=True)
    isin_after = models.CharField(max_length=12, blank=True)
    cusip_before = models.CharField(max_length=9, blank=True, db_index=True)
    cusip_after = models.CharField(max_length=9, blank=True)


class ClassChange(models.Model):
    """``before`` and ``after`` are states as in book.classes; a new class was inactive before."""

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="class_changes")
    contract_class = models.ForeignKey(ContractClass, models.PROTECT, related_name="changes")
    symbol_before = models.CharField(max_length=32, db_index=True)
    before = DocumentField()
    after = DocumentField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["posting", "contract_class"], name="one_change_a_class")
        ]


class SeriesChange(models.Model):
    pk = models.CompositePrimaryKey("posting", "series")
    posting = _copied_key(Posting, "series_changes")
    series = _copied_key(Series, "changes", db_index=True)
    class_before = _copied_key(ContractClass)
    class_after = _copied_key(ContractClass)
    generation_before = models.PositiveIntegerField()
    generation_after = models.PositiveIntegerField()
    expiry_before = models.DateField()
    expiry_after = models.DateField()
    strike_before = PriceField()
    strike_after = PriceField()
    price_before = PriceField(null=True)
    price_after = PriceField(null=True)
    state_before = models.CharField(max_length=8)
    state_after = models.CharField(max_length=8)
    merged_into = _copied_key(Series, null=True)
    # Contracts after for each one before. A reversal restores quantities instead, and has 1.
    factor = models.PositiveBigIntegerField()
    # Only an amendment has one: each so many contracts became ``factor``.
    divisor = models.PositiveBigIntegerField(null=True)
    # What each old contract pays its long holder and costs its short: equalisation or close-out.
    cash = PriceField()
    # Whether positions moved in or out, rather than being multiplied where they stand.
    regrouped = models.BooleanField()


class PositionChange(models.Model):
    pk = models.CompositePrimaryKey("posting", "series", "account")
    posting = _copied_key(Posting, "position_changes")
    series = _copied_key(Series)
    account = _copied_key(AccountRecord)
    long_before = models.BigIntegerField()
    short_before = models.BigIntegerField()
    long_after = models.BigIntegerField()
    short_after = models.BigIntegerField()
    # Only in an amendment and its reversal: the net long contracts that the series' cash is for.
    paid_on = models.BigIntegerField(null=True)
    # Joins with no column of their own, by which a statement reads only rows that cannot change.
    series_change = models.ForeignObject(
        SeriesChange,
        models.DO_NOTHING,
        ["posting", "series"],
        ["posting", "series"],
        related_name="+",
    )
    series_record = models.ForeignObject(
        SeriesRecord, models.DO_NOTHING, ["series"], ["id"], related_name="+"
    )
