"""What each event does under cdcc, occ and euronext, for the terms that the stories use."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor

from tests.year.model.contracts import LOT, Listed, Series, rounded

FOLLOW_UPS = ("cash_in_lieu", "rights_expiry", "final_cash")
_NOTICE_ONLY = ("lot_change", "information", "new_identifiers")


@dataclass
class Outcome:
    """What the statements of one action must add up to."""

    before: dict = field(default_factory=dict)
    after: dict = field(default_factory=dict)
    payments: Counter = field(default_factory=Counter)


class Adjustment:
    """One event on one company's classes. ``event`` is in the words of an action's terms."""

    def __init__(self, exchange, company, event, terms):
        self.exchange, self.rulebook = exchange, exchange.rulebook
        self.company, self.share = company, company.ticker
        self.event, self.kind, self.terms = event, event["kind"], terms
        self.taken = {c.symbol for one in exchange.companies for c in one.classes}
        self.outcome = Outcome()

    def apply(self, only=None):
        classes = sorted(only or self.company.classes, key=lambda c: (not c.going, c.symbol))
        changed = [(c, method) for c in classes if (method := self._method(c))]
        if self.kind == "rights_expiry" and self.rulebook == "cdcc":
            roots = {_stem(c.symbol) for c, _ in changed}
            changed += [(c, "joined") for c in classes if c.symbol in roots]
        for c, _ in changed:
            self.outcome.before |= c.holdings()
        for c, method in changed:
            was = c.symbol, self._is_standard(c)
            getattr(self, f"_{method}")(c)
            self._name(c, method, *was)
        for c in (c for c, _ in changed if c in self.company.classes):
            self.outcome.after |= c.holdings()
        return self.outcome

    def _number(self, name, default=0):
        return Fraction(self.event.get(name, default))

    def _becomes(self):
        """The securities and cash that one old share turns into."""
        share, n = self.share, self._number
        named = {name: Fraction(x) for name, x in self.event.get("securities", {}).items()}
        if self.kind == "split":
            return {share: n("new") / n("old")}, 0
        if self.kind == "stock_dividend":
            return {share: 1 + n("new") / n("held")}, 0
        if self.kind == "rights":
            return {share: 1, self.event["security"]: n("rights_per_share")}, 0
        if self.kind == "rename":
            return {self.event["into"]: 1}, 0
        if self.kind == "cash_distribution":
            return {share: 1}, n("amount")
        return ({share: 1} if self.kind == "spin_off" else {}) | named, n("cash")

    def _method(self, c):
        kind, by_ratio = self.kind, self.rulebook == "euronext"
        if kind in _NOTICE_ONLY:
            return None
        if kind == "correction":
            return kind if c.symbol in self.event["classes"] else None
        if kind in FOLLOW_UPS:
            owed = {
                "cash_in_lieu": c.in_lieu,
                "rights_expiry": self.event.get("security") in c.shares,
            }
            return kind if owed.get(kind, self.share in c.shares and c.cash) else None
        if self.share not in c.securities:
            return None
        if self.share in c.in_lieu and kind != "rename":
            c.deferred.append(self.event)
            return None
        if kind in ("split", "stock_dividend") and len(c.securities) == 1:
            r = self._becomes()[0][self.share]
            if r.denominator == 1 and (c.has_standard_terms if by_ratio else c.is_plain):
                return "contracts"
            if not by_ratio:
                return "package" if r < 1 and self.rulebook == "occ" else "rescale"
        elif kind in ("rename", "spin_off", "shares_cancelled") or self.event.get("estimated"):
            return "package"
        if not c.delivers_its_multiplier:
            return "package"
        if by_ratio:
            return "close_out" if kind == "merger" and self._number("cash") else "ratio"
        return "strike_cut" if kind == "cash_distribution" else "package"

    def _move(self, c, factor=1, shift=0, contracts=1, expiry=None):
        """Series that come to have the same terms merge."""
        moved = {}
        for (day, strike, right), series in sorted(c.series.items()):
            if c.is_future:
                price = rounded(series.price * factor + shift, 4)
            else:
                strike, price = (
                    rounded(strike * factor + shift, 2),
                    rounded(series.price * factor, 8),
                )
            into = moved.setdefault((min(day, expiry or day), strike, right), Series(price))
            for holder, (long, short) in series.held.items():
                into.add(holder, long * contracts, short * contracts)
        c.series = moved

    def _pay(self, series, to_long):
        for holder, (long, short) in series.held.items():
            self.outcome.payments[holder] += rounded(to_long, 2) * (long - short)

    def _contracts(self, c):
        r = self._becomes()[0][self.share]
        self._move(c, 1 / r, contracts=int(r))

    def _rescale(self, c):
        r = self._becomes()[0][self.share]
        self._move(c, 1 / r)
        c.multiplier = rounded(c.multiplier * r, 4)
        self._package(c)

    def _strike_cut(self, c):
        self._move(c, shift=-self._number("amount"))

    def _package(self, c):
        securities, cash = self._becomes()
        held = c.shares.pop(self.share)
        for name, each in securities.items():
            total = c.shares.get(name, 0) + c.in_lieu.pop(name, 0) + held * each
            c.shares[name] = Fraction(floor(total))
            c.in_lieu[name] = rounded(total % 1, 4 if self.rulebook == "occ" else 8)
        c.shares, c.in_lieu = ({k: n for k, n in d.items() if n} for d in (c.shares, c.in_lieu))
        c.cash += rounded(held * cash, 2)
        if expiry := not c.securities and self.terms.get("new_expiry"):
            self._move(c, expiry=expiry)

    def _ratio(self, c):
        n, cum = self._number, self._number("cum_price")
        if self.kind == "cash_distribution":
            ratio, share = (cum - n("amount")) / cum, self.share
        elif self.kind == "rights":
            right = (cum - n("subscription_price")) / (n("held") / n("new") + 1)
            ratio, share = (cum - right) / cum, self.share
        else:
            ((share, r),) = self._becomes()[0].items()
            ratio = 1 / r
        ratio = rounded(ratio, 8)
        lot = rounded(c.multiplier / ratio, 0)
        for series in () if c.is_future else c.series.values():
            self._pay(series, series.price * (c.multiplier - lot * ratio))
        self._move(c, ratio)
        c.multiplier, c.shares = lot, {share: lot}

    def _close_out(self, c):
        for key, series in c.series.items():
            margined = series.price if c.is_future else 0
            worth = self.terms["fair_values"][c.symbol, *key]
            self._pay(series, (worth - margined) * c.multiplier)
        self.company.classes.remove(c)

    def _correction(self, c):
        stated = self.event["classes"][c.symbol]
        self._move(c, shift=Fraction(stated["price_shift"]))

    def _cash_in_lieu(self, c):
        prices = self.event["prices"]
        c.cash += sum(rounded(n * Fraction(prices[name]), 2) for name, n in c.in_lieu.items())
        c.in_lieu = {}

    def _final_cash(self, c):
        c.cash = rounded(c.shares[self.share] * self._number("amount"), 2)

    def _rights_expiry(self, c):
        del c.shares[self.event["security"]]
        if self.rulebook == "cdcc":
            root = next(one for one in self.company.classes if one.symbol == _stem(c.symbol))
            for key, series in c.series.items():
                into = root.series.setdefault(key, Series(series.price))
                if c.is_future:  # its next margin runs from the price of the series that it joins
                    self._pay(series, (into.price - series.price) * c.multiplier)
                for holder, contracts in series.held.items():
                    into.add(holder, *contracts)
            self.company.classes.remove(c)

    def _joined(self, c):
        """A root class takes in the series of the class that returns to it."""

    def _is_standard(self, c):
        if self.rulebook == "euronext":
            return c.has_standard_terms or (c.delivers_its_multiplier and c.symbol in c.shares)
        return c.going

    def _name(self, c, method, symbol, was_standard):
        if method not in ("rescale", "package", "ratio"):
            return
        if self.kind == "rename":
            if self.rulebook != "euronext":
                c.symbol = symbol.replace(self.share, self.event["into"])
            return
        if self.rulebook == "euronext":
            c.going = c.delivers_its_multiplier
            if was_standard and method == "ratio" and c.multiplier > LOT:
                self._list(c, self._free(_stem(symbol)), c.securities[0])
            return
        c.going = False
        if self.kind == "shares_cancelled":
            return
        if self.rulebook == "cdcc":
            c.symbol = self._free(_stem(symbol))
            c.series = {key: series for key, series in c.series.items() if series.held}
        elif was_standard and c.securities:
            c.symbol = self._free(next(iter(self._becomes()[0])))
        if was_standard and self.share in c.securities:
            self._list(c, symbol, self.share)

    def _list(self, beside, symbol, share):
        self.company.classes.append(Listed(symbol, beside.is_future, {share: Fraction(LOT)}))

    def _free(self, root):
        symbol = next(f"{root}{n}" for n in range(1, 10) if f"{root}{n}" not in self.taken)
        self.taken.add(symbol)
        return symbol


def _stem(symbol):
    return symbol.rstrip("0123456789")
