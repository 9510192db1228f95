"""A member who has only its own positions and one file of the notice arrives at its statement."""

import random
from collections import Counter
from datetime import date
from fractions import Fraction as F
from typing import NamedTuple

import pytest

from adjustments.book.models import ContractClass, Holding, Position, Series
from adjustments.engine import Shelf
from members.models import Member
from notices.portal.statements import statement_for
from notices.renderers import pdf
from notices.renderers.records import osi_symbol
from tests.desk_support import EFFECTIVE, LAST_CUM
from tests.notices.reading import csv_of, json_of, published
from tests.notices.test_every_event import fix_fractions
from tests.workflow.test_properties import random_event, text

RULEBOOKS = Shelf().names
SPIN_OFF = {"kind": "spin_off", "securities": {"NW": "1"}}
RIGHTS = {"kind": "rights", "new": "1", "held": "2", "subscription_price": "250"}


class Key(NamedTuple):
    label: str
    expiry: str
    right: str
    strike: F


class Change(NamedTuple):
    """What a file says becomes of one series. ``to`` is None if it is closed out."""

    to: Key | None
    factor: F
    price: F | None


def key(symbol, version, expiry, right, strike):
    label = f"{symbol} v{version}" if int(version) else symbol
    return Key(label, str(expiry), right, F(strike or 0))


def holdings():
    """ALDER's own records."""
    held = Position.objects.filter(account__member__code="ALDER", series__state="open")
    found = {}
    for p in held.select_related("series__contract_class", "account"):
        s, c = p.series, p.series.contract_class
        found[p.account.code, key(c.symbol, c.version, s.expiry, s.right, s.strike)] = (
            p.long,
            p.short,
        )
    return found


def read_json(notice):
    changes, payments, terms = {}, {}, {}
    for one in json_of(notice)["classes"]:
        old, new = ((side["symbol"], side["version"]) for side in (one["before"], one["after"]))
        for s in one["series"]:
            to = s["new_expiry"] and key(*new, s["new_expiry"], s["right"], s["new_strike"])
            price = s["reference_price"] and F(s["reference_price"])
            was = key(*old, s["expiry"], s["right"], s["strike"])
            changes[was] = Change(to, F(one["contract_factor"]), price)
        for row in one["payments"]:
            payments[key(*old, row["expiry"], row["right"], row["strike"])] = F(row["to_long"])
        if one["limits"]:
            terms[new] = F(one["after"]["multiplier"]), one["deliverable"], one["limits"]["after"]
    return changes, payments, terms


def read_csv(notice):
    changes, payments, terms = {}, {}, {}
    for r in csv_of(notice):
        new = r["new_class"], int(r["new_version"])
        was = key(r["old_class"], r["old_version"], r["expiry"], r["right"], r["old_strike"])
        if r["record"] == "series":
            to = (
                key(*new, r["new_expiry"], r["right"], r["new_strike"]) if r["new_expiry"] else None
            )
            price = F(r["reference_price"]) if r["reference_price"] else None
            changes[was] = Change(to, F(r["contract_factor"]), price)
        elif r["record"] == "payment":
            payments[was] = F(r["payment_to_long"])
        elif r["record"] == "class" and r["closing_only"]:
            limit = int(r["new_position_limit"]) if r["new_position_limit"] else None
            terms[new] = F(r["new_multiplier"]), [], limit
        elif r["record"] == "deliverable":
            terms[new][1].append(r)
    return changes, payments, terms


def worked_out(before, changes, payments):
    """Long and short in each new series, each account's cash, and futures' reference prices."""
    long, short, cash, prices = Counter(), Counter(), Counter(), {}
    for (account, series), (bought, sold) in before.items():
        cash[account] += payments.get(series, 0) * (bought - sold)
        if series in changes and (to := changes[series].to):
            long[account, to] += bought * changes[series].factor
            short[account, to] += sold * changes[series].factor
            if not to.right:
                prices[to] = changes[series].price
    return +long, +short, {account: n for account, n in cash.items() if n}, prices


def stated(action):
    statement = statement_for(Member.objects.get(code="ALDER"), action.pk)
    long, short, cash, prices = Counter(), Counter(), Counter(), {}
    for line in statement.lines() if statement else []:
        to = Key(line.class_after, str(line.expiry_after), line.right, F(line.strike_after or 0))
        long[line.account, to] += line.long_after
        short[line.account, to] += line.short_after
        cash[line.account] += F(line.payment or 0)
        if not line.right and (line.long_after or line.short_after):
            prices[to] = F(line.price_after)
    return +long, +short, {account: n for account, n in cash.items() if n}, prices


def check_contracts(terms):
    """The member sets each class up, and has what the book has."""
    for (symbol, version), (multiplier, parts, limit) in terms.items():
        listed = ContractClass.objects.get(symbol=symbol, version=version, active=True)
        held = listed.terms.deliverable
        assert (multiplier, limit) == (listed.multiplier, listed.position_limit)
        assert sum(F(part["amount"] or 0) for part in parts) == held.cash
        for kind in ("shares", "in_lieu", "cash_settled"):
            named = {p["security"]: F(p["quantity"]) for p in parts if p["part"] == kind}
            assert named == getattr(held, kind)


def check(desk, before, action):
    notice, statement = published(desk, action)[-1], stated(action)
    for read in (read_json, read_csv):
        changes, payments, terms = read(notice)
        assert worked_out(before, changes, payments) == statement
        check_contracts(terms)
    return statement


@pytest.fixture
def book(desk, monkeypatch):
    monkeypatch.setattr(pdf, "pdf_bytes", lambda *_, **__: b"no member here reads it")

    def listing(rulebook, dice):
        options = desk.list_class("ABC", ["400", "612.50"], rulebook=rulebook, position_limit=9000)
        desk.list_class(
            "FUT", ["503.12", "504.50"], share="ABC", rulebook=rulebook, product="future"
        )
        desk.add_series(options, "450", "P", expiry=date(2031, 3, 21), price="7.35")
        desk.add_series(options, "700", contracts=0)
        for series in dice.sample(list(Series.objects.exclude(strike=700).order_by("pk")), 4):
            long, short = dice.randint(1, 40), dice.randint(0, 40)
            for firm, sides in (("ALDER", (long, short)), ("CEDAR", (short, long))):
                account = desk.account(firm, "0002")
                Position.objects.create(
                    series=series, account=account, long=sides[0], short=sides[1]
                )

    return listing


@pytest.mark.long
@pytest.mark.parametrize("seed", range(len(RULEBOOKS)))
def test_over_random_events_each_file_alone_gives_the_statement(desk, book, seed):
    dice, prices, moved = random.Random(seed), {"ABC": F(500)}, 0
    book(rulebook := RULEBOOKS[seed], dice)
    for fresh in ("NW", "NX", "NY"):
        live = Holding.objects.filter(
            security__is_right=False, contract_class__series__state="open"
        )
        if not (shares := sorted({holding.security.symbol for holding in live})):
            break
        share, before = dice.choice(shares), holdings()
        event, prices, _ = random_event(dice, share, prices, fresh)
        terms = {"position_limit": "18000"}
        if rulebook == "asx" and event["kind"] in ("rights", "spin_off"):
            event["ex_price"], terms["effective_date"] = text(prices[share]), LAST_CUM
        moved += len(check(desk, before, desk.run(share, event, **terms))[0])
        before = holdings()
        for fixing in fix_fractions(desk, lambda name, known=prices: text(known[name])):
            check(desk, before, fixing)
    assert moved


@pytest.mark.parametrize(
    ("rulebook", "event", "effective", "lots"),
    [
        ("asx", RIGHTS | {"ex_price": "400"}, LAST_CUM, {118}),
        ("nse", RIGHTS | {"cum_price": "500"}, EFFECTIVE, {120}),
        ("nse", SPIN_OFF | {"cum_price": "500"}, EFFECTIVE, {100}),
    ],
)
def test_a_venues_own_way_of_adjusting_is_followed(desk, book, rulebook, event, effective, lots):
    book(rulebook, random.Random(4))
    before = holdings()
    long, _, cash, _ = check(desk, before, desk.run("ABC", event, effective_date=effective))
    assert long or cash
    assert {c.multiplier for c in ContractClass.objects.filter(active=True)} == lots


@pytest.mark.long
def test_expiries_brought_forward_and_strikes_that_merge_are_followed(desk, book):
    book("occ", random.Random(1))
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "400.01")
    merge = [{"what": "merge", "class": "ABC", "reason": "They round alike."}]
    before = holdings()
    split = desk.run("ABC", {"kind": "split", "new": "10", "old": "1"}, overrides=merge)
    assert len(check(desk, before, split)[0]) < len(before)
    before = holdings()
    long, *_ = check(desk, before, desk.run("ABC", {"kind": "merger", "cash": "55"}))
    assert {series.expiry for _, series in long} == {"2026-02-20"}


def test_a_close_out_is_followed(desk, book):
    book("euronext", random.Random(2))
    values = {s.pk: "7.25" if s.right else "520" for s in Series.objects.all()}
    before = holdings()
    action = desk.run("ABC", {"kind": "merger", "cash": "520"}, fair_values=values)
    long, _, cash, _ = check(desk, before, action)
    assert (long, set(cash)) == ({}, {"0001", "0002"})


@pytest.mark.long
def test_a_reversal_gives_each_series_its_old_terms(desk, book):
    book("cdcc", random.Random(3))
    action = desk.run("ABC", {"kind": "split", "new": "3", "old": "1"})
    before = holdings()
    (notice,) = published(desk, reversal := desk.reverse(action))
    assert worked_out(before, *read_json(notice)[:2]) == stated(reversal)


def test_the_files_name_each_part_and_series_as_other_systems_do(desk):
    desk.list_class("ABC", ["12.50"], rulebook="occ", position_limit=5000)
    event = {"kind": "merger", "securities": {"BID": "0.335"}, "cash": "2"}
    bid = {"name": "Bidder Inc.", "cusip": "037833100", "isin": "US0378331005"}
    limits = {"position_limit": "7500", "position_limit_until": "2027-01-15"}
    (notice,) = published(desk, desk.run("ABC", event, securities={"BID": bid}, **limits))
    rows = csv_of(notice)

    def cells(record, *columns):
        return [tuple(row[c] for c in columns) for row in rows if row["record"] == record]

    assert cells("series", "old_osi", "new_osi") == [
        ("ABC   360620C00012500", "BID1  360620C00012500"),
        ("ABC   360620P00012500", "BID1  360620P00012500"),
    ]
    assert cells("deliverable", "part", "name", "isin", "quantity", "amount") == [
        ("shares", "Bidder Inc.", "US0378331005", "33", ""),
        ("cash", "", "", "", "200.00"),
        ("in_lieu", "Bidder Inc.", "US0378331005", "0.5", ""),
    ]
    assert cells("class", "old_position_limit", "new_position_limit", "position_limit_until") == [
        ("5000", "7500", "2027-01-15")
    ]
    assert list(rows[0]).index("payment_to_long") == 24  # the columns of 1.0.0 keep their places


@pytest.mark.parametrize(
    ("symbol", "version", "right", "strike", "expected"),
    [
        ("AAPL", 0, "C", "92.857", "AAPL  270115C00092857"),
        ("2HON1", 0, "P", "0.5000", "2HON1 270115P00000500"),
        ("AAPL", 0, "C", "92.8571", None),
        ("AAPL", 0, "C", "100000", None),
        ("RELIANCE", 0, "C", "10", None),
        ("BRK.B", 0, "C", "10", None),
        ("SNF", 1, "C", "10", None),
        ("FUT", 0, "", "", None),
    ],
)
def test_an_osi_symbol_is_given_only_where_it_fits(symbol, version, right, strike, expected):
    side = {"symbol": symbol, "version": version}
    assert osi_symbol(side, "2027-01-15", right, strike) == expected
