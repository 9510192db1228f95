"""What happens to companies, and what the desk gets wrong about it."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from tests.year.model.contracts import Company, rounded, written
from tests.year.model.exchange import Exchange, monthly_expiries
from tests.year.model.rules import Adjustment, Outcome

# How the desk comes to an event, other than rightly and in time.
LATE_ADJUSTED, LATE_AS_IT_STANDS, REVERSED = "late_adjusted", "late_as_it_stands", "reversed"


@dataclass(eq=False)
class Event:
    """The clearing system applies ``event``. The desk enters ``keyed``, if that is another."""

    exchange: Exchange
    company: Company
    event: dict
    effective: date
    terms: dict = field(default_factory=dict)
    slip: str = ""
    keyed: dict | None = None
    parent: "Event | None" = None
    # For a wrong event that has been traded on: what the clearing system does to mend it, and
    # the terms of the desk's amendment. With none, the desk enters that event as it is.
    mend: tuple[dict, dict | None] | None = None
    amends: dict | None = None
    absorbed_by: Company | None = None
    follow_up_after: int = 2
    outcome: Outcome | None = None
    action_id: int | None = None

    def happen(self):
        """Apply it in the clearing system, and return the events that follow from it."""
        company, exchange, kind = self.company, self.exchange, self.event["kind"]
        self.outcome = Adjustment(exchange, company, self.event, self.terms).apply()
        for c in (c for c in company.classes if c.deferred and not c.in_lieu):
            Adjustment(exchange, company, c.deferred.pop(), {}).apply(only=[c])
        company.price = max(rounded(company.price / _dilution(self.event), 2), 8)
        company.frozen, company.unannounced = bool(self.mend), self.slip == LATE_ADJUSTED
        company.frozen |= company.unannounced
        company.gone |= kind in ("merger", "shares_cancelled")
        if kind == "rename":
            company.former_tickers.append(company.ticker)
            company.ticker = self.event["into"]
        if heir := self.absorbed_by:
            heir.classes += company.classes
            heir.former_tickers.append(company.ticker)
            exchange.companies.remove(company)
        return list(self._sequels(heir or company))

    def _sequels(self, company):
        def sequel(event, **more):
            day = self.exchange.after(self.effective, self.follow_up_after)
            return Event(self.exchange, company, event, day, parent=self, **more)

        waiting = {name for c in company.classes if not c.deferred for name in c.in_lieu}
        if waiting:
            yield sequel(
                {"kind": "cash_in_lieu", "prices": dict.fromkeys(sorted(waiting), "21.37")}
            )
        if self.event["kind"] == "rights" and "security" in self.event:
            yield sequel({"kind": "rights_expiry", "security": self.event["security"]})
        if self.event.get("estimated"):
            yield sequel({"kind": "final_cash", "amount": "1.37"})
        if self.mend:
            yield sequel(self.mend[0], amends=self.mend[1], terms={"reason": "It was misread."})


def _dilution(event):
    if event["kind"] == "split":
        return Fraction(event["new"]) / Fraction(event["old"])
    return 1


def _split(new, old):
    return {"kind": "split", "new": str(new), "old": str(old)}


class Teller:
    """Each story is a method that gives its events, or nothing if it does not fit the company."""

    WEIGHTS = {
        **{"split": 5, "consolidation": 3, "stock_dividend": 2, "dividend": 4, "rights": 3},
        **{"spin_off": 2, "rename": 2, "cash_merger": 2, "share_merger": 2, "estimated": 1},
        **{"cancelled": 4, "board_lot": 1, "halt": 1, "new_name": 1, "split_and_dividend": 3},
        **{"merger_and_consolidation": 3, "split_while_a_fraction_waits": 2, "wrong_terms": 3},
        **{"late_and_adjusted": 2, "late_and_unadjusted": 2, "amended": 2, "corrected": 1},
    }

    def __init__(self, dice, tickers, stories=None):
        self.dice, self.tickers = dice, tickers
        self.weights = {name: self.WEIGHTS[name] for name in stories or self.WEIGHTS}

    def tell(self, exchange, free, today):
        """A story for one of the ``free`` companies, with its name."""
        self.exchange, self.by_ratio = exchange, exchange.rulebook == "euronext"
        for name in self.dice.choices(list(self.weights), list(self.weights.values()), k=6):
            self.company = self.dice.choice(free)
            self.others = [one for one in free if one.fresh and one is not self.company]
            self.day = exchange.after(today, self.dice.randint(1, 3))
            if events := getattr(self, name)():
                for event in events:
                    event.company.fresh = False
                self.company.stories_left -= 1
                return name, events
        return None, []

    def _event(self, event, company=None, day=None, **more):
        return Event(self.exchange, company or self.company, event, day or self.day, **more)

    def _cash(self, amount=None):
        amount = amount or self.dice.choice(["0.50", "0.85", "1.25"])
        return {"kind": "cash_distribution", "amount": amount, **self._cum()}

    def _cum(self):
        return {"cum_price": written(self.company.price)} if self.by_ratio else {}

    def _new_security(self):
        ticker = next(self.tickers)
        return ticker, {"securities": {ticker: {"name": f"{ticker} Example Corp."}}}

    @property
    def _only_options(self):
        return self.company.fresh and len(self.company.classes) == 1

    def split(self):
        return [self._event(_split(*self.dice.choice([(2, 1), (2, 1), (3, 1), (3, 2)])))]

    def consolidation(self):
        return [self._event(_split(1, self.dice.choice([2, 3, 4])))]

    def stock_dividend(self):
        held = self.dice.choice(["4", "8", "10"])
        return [self._event({"kind": "stock_dividend", "new": "1", "held": held})]

    def dividend(self):
        return [self._event(self._cash())]

    def estimated(self):
        event = {"kind": "cash_distribution", "amount": "1.20", "estimated": True}
        return self.company.fresh and not self.by_ratio and [self._event(event)]

    def rights(self):
        price = written(rounded(self.company.price * Fraction(3, 5), 2))
        event = {"kind": "rights", "new": "1", "held": "4", "subscription_price": price}
        if self.by_ratio:
            return self.company.fresh and [self._event(event | self._cum())]
        event |= {"security": f"{next(self.tickers)}.RT", "rights_per_share": "1"}
        terms = {"securities": {event["security"]: {"name": "Example rights"}}}
        return self.company.fresh and [self._event(event, terms=terms, follow_up_after=4)]

    def spin_off(self):
        ticker, terms = self._new_security()
        each = self.dice.choice(["0.25", "0.125"])
        return [self._event({"kind": "spin_off", "securities": {ticker: each}}, terms=terms)]

    def rename(self):
        return self.company.fresh and [self._event({"kind": "rename", "into": next(self.tickers)})]

    def cash_merger(self):
        company, terms = self.company, {}
        cash = rounded(company.price * Fraction(6, 5), 2)
        if not (self._only_options if self.exchange.rulebook == "occ" else company.fresh):
            return None
        if self.by_ratio:
            company.frozen = True
            terms["fair_values"] = {
                (c.symbol, *key): cash if c.is_future else _fair_value(cash, *key[1:])
                for c in company.classes
                for key in c.series
            }
        elif self.exchange.rulebook == "occ":
            terms["new_expiry"] = monthly_expiries(self.exchange.after(self.day, 2), 1)[0]
        return [self._event({"kind": "merger", "cash": written(cash)}, terms=terms)]

    def share_merger(self):
        ticker, terms = self._new_security()
        event = {"kind": "merger", "securities": {ticker: self.dice.choice(["0.8", "0.335"])}}
        return self.company.fresh and [self._event(event, terms=terms)]

    def cancelled(self):
        fits = self._only_options and self.exchange.rulebook == "cdcc"
        return fits and [self._event({"kind": "shares_cancelled"})]

    def board_lot(self):
        return [self._event({"kind": "lot_change", "old": "100", "new": "50"})]

    def halt(self):
        words = {"title": "Trading halt", "background": "Trading is halted pending news."}
        terms = {"wording": dict.fromkeys(("en", "fr"), words)}
        return [self._event({"kind": "information"}, terms=terms)]

    def new_name(self):
        terms = {"securities": {self.company.ticker: {"name": f"Renamed on {self.day} Inc."}}}
        return [self._event({"kind": "new_identifiers"}, terms=terms)]

    def split_and_dividend(self):
        pair = [self._event(_split(2, 1)), self._event(self._cash("2.00"))]
        return self.company.fresh and self.dice.sample(pair, 2)

    def _merger_into_another(self, each, **more):
        heir = self.dice.choice(self.others)
        event = {"kind": "merger", "securities": {heir.ticker: each}}
        return heir, self._event(event, absorbed_by=heir, **more)

    def merger_and_consolidation(self):
        if not (self.company.fresh and self.others):
            return None
        heir, merger = self._merger_into_another("0.8")
        return [merger, self._event(_split(1, 4), heir)]

    def split_while_a_fraction_waits(self):
        if not (self.company.fresh and self.others) or self.by_ratio:
            return None
        heir, merger = self._merger_into_another("0.335", follow_up_after=4)
        return [merger, self._event(_split(2, 1), heir, self.exchange.after(self.day, 2))]

    def late_and_adjusted(self, slip=LATE_ADJUSTED):
        other = _split(5, 4) if self.by_ratio else self._cash()
        event = self.dice.choice([_split(2, 1), other, other])
        return self.company.fresh and [self._event(event, slip=slip)]

    def late_and_unadjusted(self):
        return self.late_and_adjusted(LATE_AS_IT_STANDS)

    def wrong_terms(self):
        right, keyed = self.dice.choice(
            [(_split(3, 1), _split(2, 1)), (self._cash(), _split(1, 2))]
        )
        return self.company.fresh and [self._event(right, slip=REVERSED, keyed=keyed)]

    def amended(self):
        if not self._only_options:
            return None
        if self.by_ratio or self.dice.random() < 0.5:
            return [self._event(_split(2, 1), mend=(_split(2, 1), {"event": _split(4, 1)}))]
        undone = self._shift("0.85"), {"event": self._cash("0.85"), "did_not_happen": True}
        return [self._event(self._cash("0.85"), mend=undone)]

    def corrected(self):
        fits = self._only_options and not self.by_ratio
        return fits and [self._event(self._cash("1.00"), mend=(self._shift("-0.50"), None))]

    def _shift(self, by):
        return {"kind": "correction", "classes": {self.company.ticker: {"price_shift": by}}}


def _fair_value(cash, strike, right):
    return max(cash - strike if right == "C" else strike - cash, 0) + Fraction(1, 4)
