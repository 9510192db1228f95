"""Builds a synthetic book by SQL: ten positions in every series, longs matching shorts."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from adjustments.book import sql
from adjustments.book.columns import SCALE
from adjustments.book.models import Account, ContractClass, Holding, Security, Venue
from adjustments.book.seals import seal_as_found
from adjustments.workflow import drafting
from adjustments.workflow.models import Action
from exdate.demo.stages import sign_off
from members.models import Member, User

CALENDAR = "XTSE"
PER_SERIES = 10
FIRMS, ACCOUNTS = 50, 5000
USUAL_SERIES = 200
# In the past, so that a real worker finds the actions due.
NOW = datetime(2026, 1, 15, 23, tzinfo=UTC)
LAST_CUM, EFFECTIVE = date(2026, 1, 15), date(2026, 1, 16)


def lay_foundations() -> None:
    Venue.objects.create(
        code="BENCH",
        name="Example Clearing",
        rulebook="cdcc",
        calendar=CALENDAR,
        time_zone="America/Toronto",
    )
    firms = Member.objects.bulk_create(
        Member(code=f"F{n:02}", name=f"Firm {n}") for n in range(FIRMS)
    )
    Account.objects.bulk_create(
        Account(id=n + 1, member=firms[n % FIRMS], code=f"{n:06}") for n in range(ACCOUNTS)
    )
    for role in ("operator", "approver", "member"):
        User.objects.create(
            username=role, member=firms[0] if role == "member" else None
        ).grants.create(role=role)


def usual_symbol(number: int) -> str:
    return "U" + "".join(chr(ord("A") + number // 26**place % 26) for place in (2, 1, 0))


def usual_classes(count: int) -> dict[str, int]:
    return {usual_symbol(number): USUAL_SERIES for number in range(count)}


def build(series_by_symbol: dict[str, int], expiries: int | None = None) -> None:
    """A class has up to 1,000 strikes, and as many expiries as it takes."""
    venue = Venue.objects.get()
    shares = Security.objects.bulk_create(
        Security(symbol=s, name=f"{s} Example Corp.", currency="CAD") for s in series_by_symbol
    )
    classes = ContractClass.objects.bulk_create(
        ContractClass(
            venue=venue,
            symbol=share.symbol,
            underlying=share,
            currency="CAD",
            multiplier=Decimal(100),
            deliverable={"shares": {share.symbol: "100"}, "cash": "0.00", "in_lieu": {}},
            positions_as_of=LAST_CUM,
        )
        for share in shares
    )
    Holding.objects.bulk_create(Holding(contract_class=c, security=c.underlying) for c in classes)
    with transaction.atomic():
        sql.execute("SET LOCAL session_replication_role = replica")  # these keys need no checking
        for c in classes:
            count = series_by_symbol[c.symbol]
            spread = expiries or max(5, count // 2000)
            sql.execute(
                """INSERT INTO book_series
                    (contract_class_id, generation, expiry, strike, "right", state)
                SELECT %s, 0, DATE '2036-01-18' + 7 * (n / %s), (20 + mod(n, %s) / 2) * %s::bigint,
                       substr('CP', 1 + mod(n, 2), 1), 'open'
                FROM generate_series(0, %s::int - 1) n""",
                [c.pk, count // spread, count // spread, SCALE // 2, count],
            )
        sql.execute(
            f"""INSERT INTO book_position (series_id, account_id, long, short)
            SELECT s.id, 1 + mod(s.id * 131 + k * 499, {ACCOUNTS}),
                   mod(k, 2) * (1 + mod(s.id + k / 2, 400)),
                   (1 - mod(k, 2)) * (1 + mod(s.id + k / 2, 400))
            FROM book_series s, generate_series(0, {PER_SERIES - 1}) k
            WHERE s.contract_class_id >= %s ORDER BY 1, 2""",
            [classes[0].pk],
        )
        seal_as_found([c.pk for c in classes])
    sql.execute("VACUUM ANALYZE")


def split(new: int, old: int) -> dict[str, Any]:
    return {"kind": "split", "new": new, "old": old}


def submitted(symbol: str, event: dict[str, Any]) -> Action:
    operator, share = User.objects.get(username="operator"), Security.objects.get(symbol=symbol)
    terms = {"event": event, "effective_date": EFFECTIVE, "reference_price": "20"}
    action = drafting.enter(actor=operator, security=share, terms=terms, now=NOW)
    drafting.submit(actor=operator, action=action, now=NOW)
    return action


def approved(symbol: str, event: dict[str, Any]) -> Action:
    action = submitted(symbol, event)
    sign_off(User.objects.get(username="approver"), action, NOW)
    return action
