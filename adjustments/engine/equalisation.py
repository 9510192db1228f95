"""The payment that makes up for rounding an option's lot."""

from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine.formulas import Figure
from adjustments.engine.money import paid
from adjustments.engine.text import Text


@dataclass(frozen=True)
class Equalisation:
    """A contract's size on each side, in shares of the day whose settlement price is used."""

    before: Figure
    after: Figure
    currency: str
    # Whether the contract's value on each side is rounded, before the one is taken from the other.
    each_side_rounded: bool = False

    @property
    def shares(self) -> Fraction:
        return self.after.value - self.before.value

    def payment(self, settlement_price: Fraction) -> Fraction:
        """Per contract; longs pay shorts when it is positive."""
        if not self.each_side_rounded:
            return paid(settlement_price * self.shares, self.currency)
        before, after = (settlement_price * side.value for side in (self.before, self.after))
        return paid(after, self.currency) - paid(before, self.currency)

    @property
    def working(self) -> Text:
        """Written as a positive amount with its payer, so that no reader has to apply a sign."""
        longs_pay = self.shares > 0
        more, less = (self.after, self.before) if longs_pay else (self.before, self.after)
        payer = Text("paid by longs to shorts") if longs_pay else Text("paid by shorts to longs")
        if self.each_side_rounded:
            return Text(
                "Equalisation per contract = settlement price × %(more)s"
                " − settlement price × %(less)s, each rounded as money, %(payer)s",
                more=more.written,
                less=less.written,
                payer=payer,
            )
        return Text(
            "Equalisation per contract = settlement price × (%(sum)s)"
            " = settlement price × %(shares)s, %(payer)s",
            sum=(more - less).written,
            shares=abs(self.shares),
            payer=payer,
        )
