"""Which security a message means, once a ticker has changed hands."""

import pytest

from adjustments.book.models import Security
from adjustments.inbox.symbols import candidates, in_book

FUND, FACEBOOK = "US53656F4173", "US30303M1027"


def test_identifiers_and_tickers_lead_to_the_live_security(desk):
    for symbol, isin in (("META", FUND), ("FB", FACEBOOK)):
        Security.objects.create(symbol=symbol, name=symbol, currency="CAD", isin=isin)
        desk.list_class(symbol)
    desk.run("META", {"kind": "rename", "into": "METV"})
    desk.run("FB", {"kind": "rename", "into": "META"})

    def meant(**ids):
        return [(security.symbol, security.isin) for security in candidates(ids)]

    assert meant(ticker="META") == meant(isin=FACEBOOK, ticker="FB") == [("META", FACEBOOK)]
    assert meant(isin=FUND, ticker="META") == [("METV", FUND)]


@pytest.mark.long
def test_a_new_security_may_take_the_ticker_of_one_that_ended(desk):
    desk.list_class("AAA", rulebook="occ")
    parent = desk.list_class("BBB").underlying
    desk.run("AAA", {"kind": "merger", "cash": "55"})
    reading = dict.fromkeys(("effective_date", "reference", "new_identifiers")) | {
        "event": {"kind": "spin_off", "securities": {FUND: "1"}},
        "instruments": {FUND: {"isin": FUND, "ticker": "AAA", "name": "Newcomer"}},
        "sources": {},
    }
    terms = in_book(reading, parent, {}).terms
    desk.run("BBB", **terms)
    found = Security.objects.filter(symbol="AAA")
    assert [(s.name, s.ended_on is None) for s in found] == [
        ("AAA Example Corp.", False),
        ("Newcomer", True),
    ]
