"""One venue: it lists, trades and expires series, and writes each day's files."""

from datetime import timedelta
from fractions import Fraction

from tests.year.model.contracts import LOT, Company, Listed, Series, rounded, written

FIRMS = ("ALDER", "BIRCH", "CEDAR")
HOLDERS = [(firm, account) for firm in FIRMS for account in ("1", "2")]
_STRIKE_STEP = Fraction(5, 2)
_DAY = timedelta(days=1)


def monthly_expiries(after, count):
    found, day = [], after
    while len(found) < count:
        day += _DAY
        if day.weekday() == 4 and 15 <= day.day <= 21:
            found.append(day)
    return found


class Exchange:
    def __init__(self, rulebook, currency, dice):
        self.rulebook, self.currency, self.dice = rulebook, currency, dice
        self.code = rulebook.upper()
        self.companies, self.closures = [], set()

    def is_open(self, day):
        return day.weekday() < 5 and day not in self.closures

    def after(self, day, days=1):
        """So many trading days later, or earlier if negative."""
        step = _DAY if days > 0 else -_DAY
        for _ in range(abs(days)):
            while not self.is_open(day := day + step):
                pass
        return day

    def add_company(self, ticker):
        classes = [Listed(ticker, False, {ticker: Fraction(LOT)})]
        if self.dice.random() < 0.4:
            classes.append(Listed(f"{ticker}F", True, {ticker: Fraction(LOT)}))
        price = Fraction(self.dice.randrange(6000, 9000), 100)
        self.companies.append(Company(ticker, price, classes, self.dice.randint(1, 3)))
        return self.companies[-1]

    def trade(self, day, still=()):
        """A day's session. The companies in ``still`` see no trade."""
        for company in self.companies:
            company.age += 1
            company.price = rounded(company.price * Fraction(self.dice.randint(98, 102), 100), 2)
            for c in company.classes:
                if company.winding_up:
                    c.series = {}
                    continue
                if company not in still:
                    if c.going and not company.frozen:
                        self._list_series(company, c, day)
                    self._deal(c)
                self._settle(company, c)

    def expire(self, before, owed):
        """An adjusted class goes with its last series, unless a follow-up is ``owed``."""
        for company in self.companies:
            for c in company.classes:
                c.series = {key: one for key, one in c.series.items() if key[0] >= before}
            if company not in owed and not company.winding_up:
                company.classes = [
                    c for c in company.classes if c.series or c.going or not c.had_series
                ]

    def position_rows(self):
        """A series that nobody holds has a row with no contracts."""
        return {
            company: [
                f"{firm},{account},{_series(c.symbol, *key)},{long},{short}"
                for c in company.classes
                for key, series in c.series.items()
                for (firm, account), (long, short) in (series.held or {HOLDERS[0]: (0, 0)}).items()
            ]
            for company in self.companies
        }

    def price_rows(self):
        return {
            company: [
                f"{_series(c.symbol, *key)},{written(series.price)}"
                for c in company.classes
                for key, series in c.series.items()
            ]
            for company in self.companies
        }

    def _list_series(self, company, c, day):
        for expiry in monthly_expiries(day, 2):
            here = [key for key in c.series if key[0] == expiry]
            if c.is_future:
                wanted = [] if here else [(expiry, 0, "")]
            elif len(here) < 2 or (len(here) < 4 and self.dice.random() < 0.1):
                near = round(company.price / _STRIKE_STEP) + self.dice.randint(-2, 2)
                strike = max(near, 3) * _STRIKE_STEP
                # One too close to an adjusted strike would collide with it in the next split.
                apart = all(abs(k - strike) >= 1 or k == strike for _, k, _ in c.series)
                wanted = [(expiry, strike, self.dice.choice("CP"))] if apart else []
            else:
                wanted = []
            for key in (key for key in wanted if key not in c.series):
                c.series[key], c.had_series = Series(Fraction(1)), True
                if self.dice.random() < 0.85:
                    self._open(c.series[key])

    def _deal(self, c):
        for series in c.series.values():
            luck = self.dice.random()
            if luck < 0.15:
                self._open(series)
            elif luck < 0.25 and series.held:
                buyer = self.dice.choice([h for h, held in series.held.items() if held[1]])
                seller = self.dice.choice([h for h, held in series.held.items() if held[0]])
                most = min(series.held[buyer][1], series.held[seller][0])
                size = self.dice.choice([most, self.dice.randint(1, most)])
                series.add(buyer, 0, -size)
                series.add(seller, -size, 0)

    def _open(self, series):
        (buyer, seller), size = self.dice.sample(HOLDERS, 2), self.dice.randint(1, 40)
        series.add(buyer, size, 0)
        series.add(seller, 0, size)

    def _settle(self, company, c):
        worth = rounded(
            (c.shares.get(company.ticker, 0) * company.price + c.cash) / c.multiplier, 2
        )
        for (_expiry, strike, right), series in c.series.items():
            gain = worth if c.is_future else worth - strike if right == "C" else strike - worth
            series.price = max(gain, 0) + Fraction(self.dice.randint(20, 150), 100)


def _series(symbol, expiry, strike, right):
    return f"{symbol},{expiry},{written(strike) if right else ''},{right}"
