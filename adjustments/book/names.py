"""Which security a ticker means, and which classes a symbol does.

A ticker is a name that a security has for a time, in a market. A symbol is a name that a class has
for a time, at a venue. Neither is a key: code that has only a name comes here.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from adjustments.book.models import ContractClass, Security
from common.refusals import Refused

AMBIGUOUS = "ambiguous"


def live_securities() -> QuerySet[Security]:
    return Security.objects.filter(ended_on=None)


def bearers(rows: Iterable[Security], day: date | None = None) -> list[Security]:
    """Of securities with one ticker, those that had it on that day, or have it today."""
    found = [s for s in rows if s.ended_on is None or (day is not None and s.ended_on > day)]
    # One that had it then, and has lost it since, comes before whichever took it in that market.
    earlier = [s for s in found if s.ended_on]
    return [
        s
        for s in found
        if not any(
            same_market(e, s) and (e.ended_on or date.max) < (s.ended_on or date.max)
            for e in earlier
        )
    ]


def last_of(rows: Iterable[Security]) -> list[Security]:
    """Of ended securities with one ticker, the last to have it, if there is any."""
    return sorted(rows, key=lambda s: (s.ended_on or date.max, s.pk))[-1:]


def same_market(one: Security, other: Security) -> bool:
    """A market that nobody has stated may be any."""
    return one.market == other.market or not (one.market and other.market)


def securities_named(name: str, *, market: str = "") -> list[Security]:
    """The live securities that a ticker fits, or else the last one that had it.

    ``name`` may be as :func:`name_of` writes it, with a market, an ISIN or a CUSIP after a space,
    or be an ISIN or a CUSIP alone.
    """
    ticker, _space, mark = " ".join(name.split()).partition(" ")
    code = Q(isin=ticker.upper()) | Q(cusip=ticker.upper())
    for match in (Q(symbol=ticker), Q(symbol__iexact=ticker), code) if ticker else ():
        if (rows := Security.objects.filter(match)).exists():
            break
    else:
        return []
    if re.fullmatch("#[0-9]{1,18}", mark):
        rows = rows.filter(pk=mark[1:])
    elif mark:
        rows = rows.filter(Q(market__iexact=mark) | Q(isin__iexact=mark) | Q(cusip__iexact=mark))
    if market:
        stated = rows.filter(market__iexact=market)
        rows = stated if stated.exists() else rows.filter(market="")
    found = list(rows)
    return bearers(found) or last_of(found)


def security_named(name: str, *, market: str = "", field: str = "security") -> Security | None:
    """The one security that a name means, if any. If two fit, the refusal asks which."""
    return only(securities_named(name, market=market), field=field)


def only(found: Sequence[Security], *, field: str = "security") -> Security | None:
    if len(found) > 1:
        message = _("This fits several securities. Enter one of: %(symbols)s.")
        choices = ", ".join(f"{name_of(s)} ({s.name})" for s in found)
        raise Refused(message % {"symbols": choices}, code=AMBIGUOUS, field=field)
    return found[0] if found else None


def name_of(security: Security) -> str:
    """What to type for it: its ticker, with its market or an identifier if another has that too."""
    return _name_among(security, list(live_securities().filter(symbol=security.symbol)))


def with_names(securities: Iterable[Security]) -> list[tuple[str, Security]]:
    """Each with its :func:`name_of`, for a long list."""
    shared = live_securities().values("symbol").annotate(n=Count("pk")).filter(n__gt=1)
    namesakes = list(live_securities().filter(symbol__in=shared.values("symbol")))
    return [(_name_among(security, namesakes), security) for security in securities]


def _name_among(security: Security, live: list[Security]) -> str:
    others = [other for other in live if other.symbol == security.symbol and other != security]
    for key in ("market", "isin", "cusip") if others else ():
        if (mark := getattr(security, key)) and all(getattr(o, key) != mark for o in others):
            return f"{security.symbol} {mark}"
    # With nothing of its own to add, it goes by its number.
    return f"{security.symbol} #{security.pk}" if others else security.symbol


def lineage(security: Security) -> list[Security]:
    """The security under this ticker and under each earlier one, latest first."""
    found = [security]
    for later in found:
        found += later.formerly.order_by("-ended_on")
    return found


def nearest(found: Sequence[Security], to: Security) -> list[Security]:
    """Of securities with one ticker, those in the market of another, or else in its currency."""
    for key in ("market", "currency"):
        if mark := getattr(to, key):
            found = [s for s in found if getattr(s, key) == mark] or found
    return list(found)


def securities_in(
    contract_class: ContractClass, tickers: Collection[str], known: Iterable[Security] = ()
) -> dict[str, Security]:
    """What these tickers mean to a class. One that the book does not have is left out.

    They mean the securities that the class holds, then the ``known`` ones, then its underlying, and
    then the live ones nearest to that.
    """
    c = contract_class
    held = Security.objects.filter(holdings__contract_class=c.pk) if c.pk else []
    meant = {s.symbol: s for s in (c.underlying, *known, *held) if s.symbol in tickers}
    others = defaultdict(list)
    for security in Security.objects.filter(symbol__in=set(tickers) - set(meant)):
        others[security.symbol].append(security)
    for ticker, rows in others.items():
        found = bearers(rows) or last_of(rows)
        meant[ticker] = only(nearest(found, c.underlying), field="deliverable") or found[0]
    return meant


def classes_fitting(
    classes: Iterable[ContractClass],
    *,
    product: str | None = None,
    version: int | None = None,
    expiry: date | None = None,
) -> list[ContractClass]:
    """Of the classes that bear one symbol, those that a series with these terms could be in.

    A class that names the expiry comes before one of its kind that names none.
    """
    found = [c for c in classes if product in (None, c.product) and version in (None, c.version)]
    if expiry is None:
        return found
    naming = [c for c in found if expiry.isoformat() in c.expiries]
    covered = {_kind(c) for c in naming}
    return [c for c in found if c in naming or not (c.expiries or _kind(c) in covered)]


def clash(one: ContractClass, other: ContractClass) -> bool:
    """Whether nothing would tell a series of one from a series of the other."""
    if (one.symbol, *_kind(one)) != (other.symbol, *_kind(other)):
        return False
    return one.expiries == other.expiries or not set(one.expiries).isdisjoint(other.expiries)


def _kind(c: ContractClass) -> tuple[int, int, str, bool]:
    return c.venue_id, c.version, c.product, c.lepo
