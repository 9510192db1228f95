"""Filled the databases beside it. It runs in the shell of release 1.0.0, on that release's desk."""

from datetime import UTC, date, datetime

from adjustments.book import reference
from adjustments.book.models import ContractClass, Security
from tests.desk_support import Desk
from tests.engine.documents import cash, split

desk, soon, later = Desk(), date(2026, 2, 20), date(2026, 3, 3)


def company(symbol, name, cusip="", **values):
    security = Security(symbol=symbol, name=name, cusip=cusip, currency="CAD")
    reference.save_security(actor=None, security=security, now=desk.now)
    desk.list_class(symbol, **values)


def rename(into):
    return {"kind": "rename", "into": into}


# Two tickers that changed hands, and a third that is about to.
company("META", "Metaverse Fund", "53656F417")
company("FB", "Facebook", "30303M102")
for symbol, name in (("PPP", "First"), ("QQQ", "Second"), ("GGG", "Third"), ("OLD", "Fourth")):
    company(symbol, name)
for old, new in (("META", "METV"), ("FB", "META"), ("PPP", "PPV"), ("QQQ", "PPP"), ("GGG", "HHH")):
    desk.run(old, rename(new))

# Two shares merged for cash. Staff made the row of one serve for a new issuer.
for symbol in ("AAA", "CCC"):
    company(symbol, f"{symbol} Bought Out", rulebook="occ")
    desk.run(symbol, {"kind": "merger", "cash": "55"})
reused = Security.objects.get(symbol="CCC")
reused.name = "Newcomer"
reference.save_security(actor=None, security=reused, now=desk.now)
desk.list_class("CCN", share="CCC", rulebook="occ")

# Two adjusted classes whose series expire before the next action on their shares.
for symbol, rulebook, event in (
    ("ABC", "cdcc", split(1, 4)),
    ("SNF", "eurex", cash("4", cum_price="40")),
):
    desk.add_series(desk.list_class(symbol, (), rulebook=rulebook), "10", expiry=soon)
    desk.run(symbol, event)
    desk.add_series(ContractClass.objects.get(symbol=symbol, version=0), "40")

desk.now = datetime(2026, 3, 2, 23, tzinfo=UTC)
ContractClass.objects.update(positions_as_of=date(2026, 3, 2))
for symbol, event in (
    ("ABC", split(1, 4)),
    ("SNF", cash("2", cum_price="40")),
    ("PPP", split(2, 1)),
    ("OLD", rename("GGG")),
):
    desk.approve(desk.enter(symbol, event, effective_date=later))
