"""A week of daily files around a 7-for-1 split, from any option chain."""

import csv
import random
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

FIRMS = ("ALDER", "BIRCH", "CEDAR", "DOGWOOD")
DAYS = [date(2014, 6, day) for day in (5, 6, 9, 10, 11)]
LAST_CUM, EX_DAY = DAYS[1:3]


def made_up_chain():
    """Open interest by expiry, strike and right. One expiry falls on the last cum day."""
    dice = random.Random(7)
    return {
        (expiry, Decimal(strike), right): dice.randrange(0, 900)
        for expiry in (LAST_CUM, date(2014, 6, 21), date(2015, 1, 17))
        for strike in range(490, 740, 15)
        for right in "CP"
    }


def read_chain(path):
    """From a file with the columns #expiry (20140621), strike, right and open_interest."""
    with open(path, newline="") as file:
        return {
            (date.fromisoformat(row["#expiry"]), Decimal(row["strike"]), row["right"]): int(
                row["open_interest"] or 0
            )
            for row in csv.DictReader(file)
            if row["strike"]
        }


class Book:
    """Each series' open interest is shared between two buyers and two sellers."""

    def __init__(self, symbol, chain):
        self.symbol, self.dice, self.held = symbol, random.Random(1), {}
        for series, contracts in chain.items():
            first = self.dice.randint(0, contracts)
            sizes = [(first, 0), (contracts - first, 0), (0, first), (0, contracts - first)]
            for firm, size in zip(self.dice.sample(FIRMS, 4), sizes, strict=True):
                if any(size):
                    self.held[firm, *series] = size

    @property
    def open_interest(self):
        return sum(long for long, _short in self.held.values())

    def trade(self, day):
        """What has expired goes, and one series in ten trades."""
        self.expire(day)
        every = sorted({key[1:] for key in self.held})
        for series in self.dice.sample(every, len(every) // 10):
            size = self.dice.randint(1, 20)
            for firm, side in zip(self.dice.sample(FIRMS, 2), (1, 0), strict=True):
                long, short = self.held.get((firm, *series), (0, 0))
                self.held[firm, *series] = long + size * side, short + size * (1 - side)

    def expire(self, day):
        self.held = {key: held for key, held in self.held.items() if key[1] >= day}

    def split(self):
        self.expire(EX_DAY)
        self.held = {
            (firm, expiry, (strike / 7).quantize(Decimal("0.01"), ROUND_HALF_UP), right): (
                long * 7,
                short * 7,
            )
            for (firm, expiry, strike, right), (long, short) in self.held.items()
        }

    def file(self, *, without=""):
        rows = [
            f"{firm},0001,{self.symbol},{expiry},{strike},{right},{long},{short}"
            for (firm, expiry, strike, right), (long, short) in self.held.items()
            if firm != without
        ]
        return "\n".join(["member,account,class,expiry,strike,right,long,short", *rows]).encode()
