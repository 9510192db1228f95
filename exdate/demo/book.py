"""The demo's venues, firms, classes and positions. Venues and firms are fictional."""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from adjustments.book import calendars, reference
from adjustments.book.models import Account, ContractClass, Position, Security, Series, Venue
from adjustments.book.seals import sealing
from members.models import Member

VENUES = [
    ("MAPLE", "Maple Example Clearing", "cdcc", "XTSE", "America/Toronto", time(9, 30), time(16)),
    (
        "TULIP",
        "Tulip Example Exchange",
        "euronext",
        "XAMS",
        "Europe/Amsterdam",
        time(9),
        time(17, 30),
    ),
    (
        "PRAIRIE",
        "Prairie Example Clearing",
        "occ",
        "XNYS",
        "America/New_York",
        time(9, 30),
        time(16),
    ),
    ("LINDEN", "Linden Example Exchange", "eurex", "XFRA", "Europe/Berlin", time(9), time(17, 30)),
]
FIRMS = {
    "ALDER": "Alder Example Securities",
    "BIRCH": "Birch Example Capital",
    "CEDAR": "Cedar Example Brokers",
}
ACCOUNTS = ("0001", "0002")
SECURITIES = [
    ("HOU", "Horizons BetaPro NYMEX Crude Oil Bull Plus ETF", "CAD", ""),
    ("PRE", "Pacific Exploration & Production Corporation", "CAD", ""),
    ("WTN", "Western Coal Corp.", "CAD", ""),
    ("TZH", "TrizecHahn Corporation", "CAD", ""),
    ("TLW", "Tullow Oil", "GBX", "GB0001500809"),
    ("SMPL", "Sample Industries", "USD", ""),
    ("MUSTER", "Muster Example Works", "EUR", ""),
]
FRENCH_NAMES = {"HOU": "FNB Horizons BetaPro NYMEX Pétrole Brut Haussier Plus"}


@dataclass(frozen=True)
class Listing:
    """``prices`` are strikes, or for a future one settlement price an expiry."""

    venue: str
    symbol: str
    share: str
    prices: str
    lot: int = 100
    unheld: str = ""
    extra: dict[str, Any] = field(default_factory=dict)


def _run(first: int, last: int, step: int = 1) -> str:
    return " ".join(map(str, range(first, last + 1, step)))


_FUTURE = {"product": "future", "standard_multiplier": Decimal(1000)}
_ADJUSTED = {"closing_only": True}
LISTINGS = [
    Listing(
        "MAPLE", "HOU", "HOU", "2 2.50 3 4 5 6 7", unheld="8 9", extra={"position_limit": 250_000}
    ),
    Listing(
        "MAPLE", "HOU1", "HOU", _run(6, 16, 2), 50, extra={"position_limit": 250_000, **_ADJUSTED}
    ),
    Listing(
        "MAPLE", "PRE", "PRE", f"2.50 {_run(3, 26)}", unheld="27", extra={"position_limit": 250_000}
    ),
    Listing("MAPLE", "PRE1", "PRE", "2", extra={"deliverable": {"cash": "150"}, **_ADJUSTED}),
    Listing("MAPLE", "WTN", "WTN", _run(3, 14), unheld="15", extra={"position_limit": 75_000}),
    Listing("MAPLE", "TZQ", "TZH", "22.50 25 27.50", extra={"position_limit": 75_000}),
    Listing("TULIP", "TU6", "TLW", "238.00 238.40", 1000, extra=_FUTURE),
    Listing("TULIP", "YTU", "TLW", "237.55", 1000, extra={**_FUTURE, "flex": True}),
    # These have no event: they are for trying the other rulebooks, and two on one security.
    Listing("PRAIRIE", "SMPL", "SMPL", _run(40, 60, 5), extra={"position_limit": 250_000}),
    Listing("TULIP", "MUA", "MUSTER", _run(40, 60, 5)),
    Listing("LINDEN", "MUS", "MUSTER", _run(40, 60, 5)),
    Listing("LINDEN", "MUSF", "MUSTER", "50.12 50.30", extra={"product": "future"}),
]
_SHARE_PRICE = Decimal(50)


def effective_day(venue: Venue, now: datetime) -> date:
    """The effective date for which an action is due now, with the demo's positions."""
    return calendars.trading_day_after(venue, calendars.last_closed_day(venue, now))


def build_book(now: datetime) -> None:
    keys = ("code", "name", "rulebook", "calendar", "time_zone", "opens_at", "closes_at")
    venues = {row[0]: Venue(**dict(zip(keys, row, strict=True))) for row in VENUES}
    for venue in venues.values():
        reference.save_venue(actor=None, venue=venue, now=now)
    for symbol, name, currency, isin in SECURITIES:
        security = Security(
            symbol=symbol,
            name=name,
            name_fr=FRENCH_NAMES.get(symbol, ""),
            currency=currency,
            isin=isin,
        )
        reference.save_security(actor=None, security=security, now=now)
    firms = [
        Member.objects.create(code=code, name=name, email=f"{code.lower()}@example.org")
        for code, name in FIRMS.items()
    ]
    accounts = [
        Account.objects.create(member=firm, code=code) for firm in firms for code in ACCOUNTS
    ]
    dice = random.Random(1)
    for listing in LISTINGS:
        venue = venues[listing.venue]
        as_of = calendars.last_closed_day(venue, now)
        contract_class = ContractClass(
            venue=venue,
            symbol=listing.symbol,
            underlying=Security.objects.get(symbol=listing.share),
            multiplier=Decimal(listing.lot),
            positions_as_of=as_of,
            prices_as_of=as_of,
            **listing.extra,
        )
        reference.save_class(actor=None, contract_class=contract_class, now=now)
        expiries = [
            calendars.monthly_expiry_from(venue, as_of + timedelta(days=days)) for days in (45, 135)
        ]
        with sealing([contract_class.pk]):
            for expiry, strike, right, price, held in _series(listing, expiries):
                series = Series.objects.create(
                    contract_class=contract_class,
                    generation=0,
                    expiry=expiry,
                    strike=strike,
                    right=right,
                    price=price,
                    price_date=as_of,
                )
                if held:
                    buyer, seller = dice.sample(accounts, 2)
                    size = dice.choice([5, 10, 25, 40, 100, 600, 1400])
                    Position.objects.create(series=series, account=buyer, long=size, short=0)
                    Position.objects.create(series=series, account=seller, long=0, short=size)


def _series(
    listing: Listing, expiries: list[date]
) -> list[tuple[date, Decimal, str, Decimal | None, bool]]:
    prices = [Decimal(price) for price in listing.prices.split()]
    if listing.extra.get("product") == "future":
        return [
            (expiry, Decimal(0), "", price, True)
            for expiry, price in zip(expiries, prices, strict=False)
        ]

    def premium(strike: Decimal, right: str) -> Decimal | None:
        gain = _SHARE_PRICE - strike if right == "C" else strike - _SHARE_PRICE
        return max(gain, Decimal(0)) + Decimal("1.25") if listing.share == "MUSTER" else None

    return [
        (expiry, strike, right, premium(strike, right), strike in prices)
        for expiry in expiries
        for strike in (*prices, *map(Decimal, listing.unheld.split()))
        for right in "CP"
    ]
