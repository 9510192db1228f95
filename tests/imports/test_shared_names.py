"""Files, where a symbol has several classes at once or one after another."""

from datetime import date
from itertools import permutations

import pytest

from adjustments.book import delisting, names
from adjustments.book.models import ContractClass, Position, Security
from exdate.assurance.verifying import verify
from tests.desk_support import EXPIRY
from tests.engine.documents import split
from tests.imports.books import causes
from tests.imports.nights import FRI, THU, Nights, evening, pair, price, states

JUNE, JULY, SOON = date(2036, 6, 24), date(2036, 7, 29), date(2026, 2, 20)
BEFORE, AFTER = date(2026, 2, 19), date(2026, 2, 23)
HEADER = "member,account,class,expiry,strike,right,long,short"
BOEING, BAE = "US0970231058", "GB0002634946"


@pytest.fixture
def nights(desk):
    desk.venue("cdcc")
    return Nights(desk)


def classes(nights, *lines, day=THU, **given):
    return nights._send("classes", day, lines, **given)


def longs(*keys):
    rows = Position.objects.filter(long__gt=0).order_by("long")
    return list(rows.values_list(*(f"series__contract_class__{key}" for key in keys), "long"))


TRENT = [
    "class,product,underlying,currency,multiplier,expiries",
    f"TRENT,option,TRENT,INR,150,{JUNE} 2036-05-27",
    f"TRENT,option,TRENT,INR,225,{JULY}",
    "TRENT,future,TRENT,INR,150,",
]


def test_an_option_with_two_lots_and_a_future_share_a_symbol(nights):
    assert classes(nights, *TRENT).status == "loaded"
    assert classes(nights, *TRENT).status == "unchanged"
    rows = [pair("TRENT", "10", 1, expiry=JUNE), pair("TRENT", "10", 2, expiry=JULY)]
    nights.positions(THU, *rows, pair("TRENT", "", 3, expiry=JULY))
    assert longs("product", "multiplier") == [
        ("option", 150, 1),
        ("option", 225, 2),
        ("future", 150, 3),
    ]

    refused = nights.positions(FRI, pair("TRENT", "10", 1))
    assert "No class of TRENT covers" in causes(refused)[2]
    assert classes(nights, TRENT[0], f"{TRENT[2]};{EXPIRY}").status == "loaded"
    assert nights.positions(FRI, pair("TRENT", "10", 1)).status == "loaded"
    assert ContractClass.objects.count() == 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"TRENT,option,TRENT,INR,300,{JULY}", "with other terms (multiplier)"),
        ("TRENT,option,TRENT,INR,300,03/04/2036", "could be several days"),
        ("TRENT,option,TRENT,INR,300,soon", "is not a date"),
    ],
)
def test_a_row_that_cannot_be_another_lot_is_refused(nights, row, cause):
    classes(nights, *TRENT)
    assert cause in causes(classes(nights, TRENT[0], row))[2]


@pytest.mark.parametrize("marks", [("market", "XNYS", "XLON"), ("isin", BOEING, BAE)])
def test_two_venues_use_one_ticker_for_different_securities(nights, desk, marks):
    desk.venue("occ")
    lines = [
        f"venue,class,underlying,name,currency,multiplier,{marks[0]}",
        f"OCC,BA,BA,Boeing,USD,100,{marks[1]}",
        f"CDCC,BA,BA,BAE Systems,CAD,100,{marks[2]}",
    ]
    assert classes(nights, *lines).status == "loaded"
    assert classes(nights, *lines).status == "unchanged"
    assert names.security_named(f"BA {marks[2]}").name == "BAE Systems"

    asked = nights.positions(THU, pair("BA", "10", 1))
    assert "BA v0 @OCC, BA v0 @CDCC. Choose the file's venue" in causes(asked)[2]
    nights.positions(THU, pair("BA", "10", 1), whole="occ")
    assert longs("underlying__name") == [("Boeing", 1)]
    both = [f"{row},OCC" for row in pair("BA", "10", 2)] + [
        f"{r},cdcc" for r in pair("BA", "10", 3)
    ]
    nights._send("positions", FRI, [f"{HEADER},venue", *both])
    assert longs("underlying__name") == [("Boeing", 2), ("BAE Systems", 3)]


def test_a_live_ticker_is_the_same_security_and_market_may_still_name_the_venue(nights, desk):
    desk.venue("occ")
    header = "market,class,underlying,currency,multiplier"
    classes(nights, header, "OCC,BA,BA,USD,100", "CDCC,BAC,BA,CAD,100")
    assert Security.objects.get().market == ""
    assert list(ContractClass.objects.values_list("venue__code", flat=True)) == ["OCC", "CDCC"]


def test_a_lepo_shares_its_symbol(nights):
    header = "class,underlying,currency,multiplier,lepo"
    classes(nights, header, "SNF,SNF,EUR,100,", "SNF,SNF,EUR,100,yes")
    nights.positions(THU, pair("SNF", "40", 1), pair("SNF", "0.01", 2))
    assert longs("lepo") == [(False, 1), (True, 2)]
    both = [f"{r},no" for r in pair("SNF", "0.01", 3)] + [
        f"{r},yes" for r in pair("SNF", "0.01", 4)
    ]
    nights._send("positions", FRI, [f"{HEADER},lepo", *both])
    assert longs("lepo") == [(False, 3), (True, 4)]
    assert "Add a column “lepo”" in causes(nights.positions(FRI, pair("SNF", "0.01", 5)))[2]


@pytest.mark.long
def test_a_new_issuer_gets_a_security_and_a_class_of_its_own(nights, desk):
    desk.venue("occ")
    dead = nights.list("AAA", rulebook="occ")
    nights.sign("AAA", {"kind": "merger", "cash": "55"})
    nights.positions(THU, pair("AAA", "50", 1))
    years_later = date(2026, 9, 1)

    early = nights.positions(years_later, pair("AAA", "20", 7))
    assert states(early) == {"AAA": "held"}
    lines = ["venue,class,underlying,name,currency,multiplier", "OCC,AAA,AAA,Newcomer,USD,100"]
    assert classes(nights, *lines, day=years_later).status == "loaded"
    nights.positions(years_later, pair("AAA", "20", 7))
    assert longs("underlying__name", "active")[-1] == ("Newcomer", True, 7)
    dead.refresh_from_db()
    assert (dead.ending, dead.underlying.name) == ("retired", "AAA Example Corp.")


def test_a_bought_out_class_that_nobody_held_keeps_its_symbol_for_a_month(nights, desk):
    desk.venue("occ")
    dead, _other = nights.list("AAA", rulebook="occ"), nights.list("BBB", rulebook="occ")
    nights.sign("AAA", {"kind": "merger", "cash": "55"})
    nights.positions(THU, pair("BBB", "50", 1))
    lines = ["venue,class,underlying,name,currency,multiplier", "OCC,AAA,AAA,Newcomer,CAD,100"]
    assert "still the class of AAA Example" in causes(classes(nights, *lines, day=FRI))[2]
    assert classes(nights, *lines, day=AFTER).status == "loaded"
    dead.refresh_from_db()
    assert (dead.ending, dead.ended_on) == ("retired", date(2026, 2, 16))


def adjusted(nights):
    """ABC1, whose only series expires soon, beside ABC."""
    nights.list("ABC")
    nights.sign("ABC", split(1, 4))
    nights.positions(THU, pair("ABC", "10", 1, expiry=SOON))
    return ContractClass.objects.get(symbol="ABC1")


@pytest.mark.long
def test_a_file_retires_a_class_and_its_leftovers_keep_nothing_out(nights):
    dead = adjusted(nights)
    nights.positions(SOON, pair("ABC", "40", 2))
    assert ContractClass.objects.get(pk=dead.pk).active

    job = nights.positions(AFTER, pair("ABC", "40", 3), pair("ABC1", "40", 1, expiry=SOON))
    assert states(job) == {"ABC": "loaded", "ABC1": "passed_over"}
    dead.refresh_from_db()
    assert (dead.active, dead.ending, dead.ended_on) == (False, "retired", date(2026, 2, 21))
    listing = ["class,underlying,multiplier,deliverable", "ABC1,ABC,25,25 ABC"]
    assert classes(nights, *listing, day=AFTER).status == "unchanged"
    assert [fault for result in verify() for fault in result.faults] == []


@pytest.mark.long
@pytest.mark.parametrize("order", list(permutations([BEFORE, AFTER])))
@pytest.mark.parametrize("lives_on", [False, True])
def test_the_order_of_files_does_not_decide_whether_a_class_retires(nights, order, lives_on):
    listed = adjusted(nights)
    longer = pair("ABC1", "40", 5) if lives_on else []
    files = {BEFORE: pair("ABC1", "40", 2, expiry=SOON) + longer, AFTER: pair("ABC", "40", 9)}
    for day in order:
        nights.positions(day, files[day], at=evening(AFTER))
    listed.refresh_from_db()
    assert listed.active == lives_on
    assert [long for _symbol, long in longs("symbol")] == ([2, 5, 9] if lives_on else [2, 9])


def test_rows_for_a_delisted_class_are_passed_over_or_held(nights, desk):
    gone, _other = nights.list("ABC"), nights.list("DEF")
    nights.prices(THU, price("ABC", "10", "1.00"))
    delisting.delist_class(actor=desk.operator, contract_class=gone, reason="Idle.", now=desk.now)
    prices = nights.prices(FRI, price("ABC", "10", "1.10"), price("DEF", "10", "2"))
    assert states(prices) == {"ABC": "passed_over", "DEF": "loaded"}
    held = nights.positions(FRI, pair("ABC", "10", 1), pair("DEF", "10", 2))
    assert states(held) == {"ABC": "held", "DEF": "loaded"}
    assert longs("symbol") == [("DEF", 2)]


@pytest.mark.parametrize(("strikes", "marks"), [(["0.01"], [True]), (["0.01", "5"], [False, True])])
def test_a_lepo_row_marks_a_class_of_only_such_calls_and_else_lists_its_own(nights, strikes, marks):
    nights.list("SNF")
    nights.positions(THU, *(pair("SNF", strike, 1) for strike in strikes))
    classes(nights, "class,underlying,currency,multiplier,lepo", "SNF,SNF,CAD,100,yes")
    assert sorted(ContractClass.objects.values_list("lepo", flat=True)) == marks


def test_of_two_securities_with_a_ticker_a_new_class_takes_the_one_at_its_venue(nights, desk):
    desk.venue("occ"), desk.venue("euronext")
    header = "venue,class,underlying,currency,multiplier"
    classes(nights, f"{header},isin", f"OCC,BA,BA,USD,100,{BOEING}", f"CDCC,BAE,BA,CAD,100,{BAE}")
    classes(nights, header, "CDCC,BAF,BA,CAD,100")
    assert ContractClass.objects.get(symbol="BAF").underlying.isin == BAE
    elsewhere = classes(nights, header, "EURONEXT,BAG,BA,CAD,100")
    assert "Give its market or ISIN" in causes(elsewhere)[2]
