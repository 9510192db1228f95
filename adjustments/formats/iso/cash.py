"""One amount per share, from the movements, parts and totals in which a message may state it."""

from dataclasses import replace
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import Cash, Fact, NoValue, Section, Source
from adjustments.formats.iso.reading import Payment, Reading, per_share


class Unsettled(Exception):
    """The message's figures do not give one amount. A note says why."""


class Tally:
    """Each cash movement is a payment of its own. An amount outside them is that of them all."""

    def __init__(self, qualifier: str, currency: str, reading: Reading) -> None:
        self.qualifier, self.currency, self.reading = qualifier, currency, reading
        self.seen: list[Source] = []

    def total(self, moves: list[Section], others: list[Section]) -> Payment | None:
        stated = [f.value for level in (*moves, *others) for f in level.all(self.qualifier)]
        if not any(isinstance(c, Cash) and c.currency == self.currency for c in stated):
            self.currency = ""
        wholes = [paid for level in others if (paid := self._of(level))]
        payments = [(move, paid) for move in moves if (paid := self._of(move))]
        for other in wholes[1:]:
            self._check_same(wholes[0], other)
        summed = self._of_moves(payments, is_checked=bool(wholes))
        if wholes and summed:
            self._check_same(wholes[0], summed)
        result = summed if summed and not (wholes and summed.in_parts) else next(iter(wholes), None)
        if result:
            # Movements that have no rate at all are those of a whole that is stated around them.
            silent = [move for move in moves if not move.all("GRSS", "OFFR", "PRPP")]
            paying = [move for move, _ in payments] or silent
            self.reading.also(result.sources[0], *self.seen, *(move.source for move in paying))
        return result

    def _of_moves(
        self, payments: list[tuple[Section, Payment]], *, is_checked: bool
    ) -> Payment | None:
        paid = [payment for _, payment in payments if not payment.is_nil]
        if len(paid) < 2:
            return paid[0] if paid else next((payment for _, payment in payments), None)
        kinds = {
            (p.value, move.code("ITYP"), tuple(c.part for c, _ in self._stated(move)))
            for move, p in payments
            if not p.is_nil
        }
        if len(kinds) < len(paid) and not is_checked:
            text = Text("Cash movements give the same amount, and may be one payment or several.")
            raise self._unsettled(text)
        total = self._sum(paid)
        self.reading.note(Text("The cash is the sum of %(count)s movements.", count=str(len(paid))))
        return total

    def _stated(self, level: Section) -> list[tuple[Cash, Source]]:
        facts = level.all(self.qualifier)
        return [(fact.value, fact.source) for fact in facts if isinstance(fact.value, Cash)]

    def _of(self, level: Section) -> Payment | None:
        """The amount that one movement, option or event states."""
        wholes: list[Payment] = []
        parts: dict[str, Payment] = {}
        for cash, source in self._stated(level):
            if self.currency and cash.currency not in ("", self.currency):
                # The same payment in another currency, unless it is all that a movement pays.
                if not level.source or self._pays_in_currency(level):
                    self.reading.incidental.append(source)
                    self.reading.use(source)
                continue
            if cash.indicative:
                text = Text("The sender marks %(field)s as indicative.", field=source.field)
                self.reading.note(text)
            self.seen.append(source)
            paid = Payment(
                per_share(cash), _written(cash), cash.currency, [source], bool(cash.part)
            )
            if not cash.part:
                wholes.append(paid)
            elif parts.setdefault(cash.part, paid) is not paid:
                self.reading.contradiction(parts[cash.part].sources[0], source)
                raise Unsettled
        if parts and not wholes and not all(map(_is_cash, level.all(self.qualifier))):
            raise self._unsettled(Text("One part of the payment is not stated yet."))
        found = [*wholes, *([self._sum(list(parts.values()))] if parts else [])]
        for other in found[1:]:
            self._check_same(found[0], other)
        return found[0] if found else None

    def _pays_in_currency(self, level: Section) -> bool:
        return any(cash.currency == self.currency for cash, _ in self._stated(level))

    def _sum(self, parts: list[Payment]) -> Payment:
        if len(parts) == 1:
            return parts[0]
        if odd := next((part for part in parts if part.currency != parts[0].currency), None):
            self.reading.contradiction(parts[0].sources[0], odd.sources[0])
            raise Unsettled
        value = sum((part.value for part in parts), Fraction(0))
        places = max(len(part.amount.partition(".")[2]) for part in parts)
        return replace(
            parts[0],
            value=value,
            amount=exact.write(value, places),
            sources=[source for part in parts for source in part.sources],
            in_parts=all(part.in_parts for part in parts),
        )

    def _check_same(self, whole: Payment, other: Payment) -> None:
        if other.currency == whole.currency and other.in_parts and other.value < whole.value:
            self.reading.note(
                Text(
                    "The parts from line %(part)s come to less than the whole in line %(whole)s, "
                    "which was used. Check that they are not paid on top of it.",
                    part=str(other.sources[0].line),
                    whole=str(whole.sources[0].line),
                )
            )
        elif (other.value, other.currency) != (whole.value, whole.currency):
            self.reading.contradiction(whole.sources[0], other.sources[0])
            raise Unsettled

    def _unsettled(self, why: Text) -> Unsettled:
        self.reading.note(why)
        return Unsettled()


def _is_cash(fact: Fact) -> bool:
    return not isinstance(fact.value, NoValue)


def _written(cash: Cash) -> str:
    return f"{cash.amount:f}" if cash.per == 1 else exact.write(per_share(cash))
