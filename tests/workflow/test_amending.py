"""After further trading, staff state the right terms, and the book is corrected to them."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from adjustments.book.models import ContractClass, Position, Security, Series
from adjustments.queries.agenda import agenda
from adjustments.wording import say
from adjustments.workflow import drafting, signing
from adjustments.workflow.reports import classes_in
from common.refusals import Refused
from members.models import Member
from notices.portal.statements import statement_for
from tests.assurance.history import faults
from tests.desk_support import EXPIRY
from tests.engine.documents import cash, split
from tests.imports.nights import (
    FRI,
    MON,
    THU,
    WED,
    Nights,
    book,
    evening,
    pair,
    price,
    prices,
    states,
)

LATER, FORWARD = EXPIRY.replace(year=2037), date(2026, 2, 20)
TAKEOVER = {"kind": "merger", "cash": "55"}


@pytest.fixture
def nights(desk):
    return Nights(desk)


def amend(desk, action, event=None, **terms):
    terms = {"event": event or {}, "effective_date": MON, "reason": "Keyed wrongly."} | terms
    terms |= {} if event else {"did_not_happen": True}
    return drafting.amend(actor=desk.operator, action=action, terms=terms, now=desk.now)


def amended(desk, action, event=None, **terms):
    done = desk.finish(amend(desk, action, event, **terms))
    assert faults() == []
    return done


def paid(firm, *actions):
    member = Member.objects.get(code=firm)
    found = (statement_for(member, action.pk) for action in actions)
    return [statement.totals.get("CAD", 0) if statement else None for statement in found]


def longs():
    found = Position.objects.filter(series__state="open", long__gt=0).select_related("series")
    return {(p.series.expiry, p.account.member.code): p.long for p in found}


def terms_of(symbol):
    c = ContractClass.objects.get(symbol=symbol, active=True)
    return c.multiplier, c.deliverable["shares"], c.deliverable["cash"]


def wrongly(nights, event, *, rulebook="cdcc", **terms):
    nights.list("ABC", rulebook=rulebook)
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4"))
    return nights.desk.run("ABC", event, **terms)


@pytest.mark.long
def test_a_2_for_1_becomes_3_for_1_on_todays_positions(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 24), pair("ABC", 30, 2), pair("ABC", 25, 4, expiry=LATER))
    done = amended(desk, action, split(3, 1), reference_price="60")
    assert sorted((s.strike, s.positions.get(long__gt=0).long) for s in Series.objects.all()) == [
        (Decimal("16.67"), 6),
        (Decimal("16.67"), 36),
        (20, 3),
    ]
    (one,) = classes_in(done.application.report)
    assert (one["contract_factor"], one["value"]["within_tolerance"]) == ("3/2", True)
    assert done.application.report["amendment"]["wrong_terms"]["event"]["new"] == "2"


def test_it_is_keyed_twice_and_value_checked(nights, settings):
    settings.EXDATE_REKEY = True
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    market = {"reference_price": "60", "prices_after": {"ABC": "20"}}
    draft = desk.submit(amend(desk, action, split(4, 1), **market))
    assert {"event.new", "event.old"} < signing.terms_to_rekey(draft, draft.pending).keys()
    assert "value_changed" in {w["code"] for w in draft.pending.report["warnings"]}
    unpriced = desk.report(amend(desk, action, split(3, 1)))
    assert "value_unchecked" in {w["code"] for w in unpriced["warnings"]}


@pytest.mark.long
def test_positions_that_cannot_be_converted_are_listed_and_never_rounded(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 21))
    draft = amend(desk, action, split(3, 1))
    listed = desk.report(draft)["amendment"]["inexact"]
    assert [(p["member"], p["long_after"], p["short_after"]) for p in listed] == [
        ("ALDER", "31.5", "0"),
        ("BIRCH", "0", "31.5"),
    ]
    with pytest.raises(Refused, match="cannot be converted exactly: 2"):
        desk.submit(draft)
    nights.positions(FRI, pair("ABC", 25, 22))
    desk.finish(draft)
    assert book() == {("ABC", "16.67"): 33}


@pytest.mark.long
def test_a_class_with_such_positions_holds_up_no_other_and_is_left_as_a_draft(nights):
    desk = nights.desk
    nights.list("ABD", share="ABC", rulebook="occ")
    nights.positions(THU, pair("ABD", 50, 1))
    action = wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 21), pair("ABD", 25, 4))
    first = amended(desk, action, split(3, 1))
    assert book() == {("ABC", "25"): 21, ("ABD", "16.67"): 6}
    assert "inexact_positions:ABC" in first.sign_off.acknowledged
    rest = action.children.get(status="draft")
    assert [item.action for item in agenda(user=desk.operator, now=desk.now)["drafts"].items] == [
        rest
    ]
    with pytest.raises(Refused, match="cannot be converted exactly: 2"):
        desk.submit(rest)
    nights.positions(MON, pair("ABC", 25, 22), pair("ABD", "16.67", 7))
    desk.finish(rest)
    assert (book(), faults()) == ({("ABC", "16.67"): 33, ("ABD", "16.67"): 7}, [])
    assert rest.application.report["amendment"]["wrong_terms"]["event"]["new"] == "2"


@pytest.mark.long
def test_or_a_correction_gives_their_contracts_the_size_in_place_of_the_number(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 21))
    size = {"multiplier": "150", "deliverable": {"shares": {"ABC": "150"}}, "price_factor": "2/3"}
    event = {"kind": "correction", "classes": {"ABC": size}}
    desk.run("ABC", event, parent=action, effective_date=MON, reason="It was 3 for 1.")
    assert (book(), terms_of("ABC")[:2]) == ({("ABC", "16.67"): 21}, (150, {"ABC": "150"}))


@pytest.mark.long
def test_an_event_that_should_have_been_a_close_out_pays_todays_holders(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1), rulebook="euronext")
    desk.account("CEDAR", "1")
    nights.positions(FRI, [row.replace("ALDER", "CEDAR") for row in pair("ABC", 25, 21)])
    draft = amend(desk, action, TAKEOVER)
    assert [one["field"] for one in desk.report(draft)["waiting"]] == ["fair_values"]
    series = Series.objects.get().pk
    doubted = desk.report(desk.revise(draft, fair_values={series: "30"}))["warnings"]
    assert "worth $27.50 a share" in say(doubted[0]["text"])
    done = desk.finish(desk.revise(draft, fair_values={series: "2.60"}))
    assert [paid(firm, done) for firm in ("CEDAR", "BIRCH", "ALDER")] == [[5460], [-5460], [None]]
    assert (book(), done.sign_off.acknowledged, faults()) == ({}, ["no_document"], [])
    assert Security.objects.get().ended_on == FRI
    nights.positions(FRI, [row.replace("ALDER", "CEDAR") for row in pair("ABC", 25, 20)])
    assert (paid("CEDAR", done), book(), faults()) == ([5200], {}, [])
    with pytest.raises(Refused, match="Reverse that amendment first"):
        amend(desk, action)
    desk.reverse(done)
    assert (book(), faults()) == ({("ABC", "25"): 20}, [])


@pytest.mark.long
def test_futures_are_closed_out_from_the_price_that_they_were_margined_to(nights):
    nights.list("ABC", rulebook="euronext", product="future")
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "54"))
    action = nights.desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", "", 20))
    nights.prices(FRI, price("ABC", "", "26"))
    done = amended(nights.desk, action, TAKEOVER, fair_values={Series.objects.get().pk: "27.50"})
    # 10 × 100 × (55 − 54) was due, and the fall from 27 to 26 has since cost 2,000.
    assert (paid("ALDER", done), book()) == ([3000], {})


@pytest.mark.long
def test_an_early_expiry_is_at_the_cum_close_on_the_scale_of_todays_strikes(nights):
    action = wrongly(nights, split(2, 1), rulebook="nse")
    nights.positions(FRI, pair("ABC", 25, 20))
    merger = {"kind": "merger", "securities": {"NEW": "1"}, "cum_price": "56"}
    done = amended(nights.desk, action, merger)
    # The split made the lot 200, and left the number of contracts.
    assert (paid("ALDER", done), book()) == ([20 * (56 - 50) * 100], {})


@pytest.mark.long
def test_a_close_out_with_payments_to_return_takes_two_actions_on_one_night(nights):
    desk, action = nights.desk, wrongly(nights, cash("7", cum_price="50"), rulebook="euronext")
    values = {"fair_values": {Series.objects.get().pk: "5.20"}}
    with pytest.raises(Refused, match="as not having happened, and then enter the right event"):
        amend(desk, action, TAKEOVER, **values)
    undoing = desk.approve(amend(desk, action))
    closing = nights.sign("ABC", TAKEOVER, effective_date=MON, **values)
    nights.positions(FRI, pair("ABC", 43, 9))
    assert paid("ALDER", action, undoing, closing) == [Decimal("9.60"), Decimal("-9.60"), 4680]
    assert (book(), faults()) == ({}, [])


@pytest.mark.long
def test_an_event_that_should_have_been_a_cash_merger(nights):
    action = wrongly(nights, split(2, 1), rulebook="occ")
    nights.positions(FRI, pair("ABC", 25, 22))
    amended(nights.desk, action, TAKEOVER, new_expiry=FORWARD)
    assert (book(), longs()) == ({("ABC", "50"): 11}, {(FORWARD, "ALDER"): 11})
    assert terms_of("ABC") == (100, {}, "5500.00")


@pytest.mark.long
def test_a_wrong_equalisation_is_returned_to_those_who_held_the_contracts_then(nights):
    wrong, right = cash("7", cum_price="50"), cash("3", cum_price="50")
    desk, action = nights.desk, wrongly(nights, wrong, rulebook="euronext")
    desk.account("CEDAR", "1")
    nights.positions(FRI, [row.replace("ALDER", "CEDAR") for row in pair("ABC", 43, 10)])
    done = amended(desk, action, right)
    # 4 × (100 − 116 × 0.86) was paid on each of ten contracts, and 4 × (100 − 106 × 0.94) is due.
    assert paid("ALDER", action, done) == [Decimal("9.60"), Decimal("4.80")]
    assert paid("BIRCH", action, done) == [Decimal("-9.60"), Decimal("-4.80")]
    assert paid("CEDAR", action, done) == [None, 0]
    assert (book(), terms_of("ABC")) == ({("ABC", "47"): 10}, (106, {"ABC": "106"}, "0.00"))


def failed_takeover(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 50, 5, expiry=LATER))
    action = nights.desk.run("ABC", TAKEOVER, new_expiry=FORWARD)
    assert longs() == {(FORWARD, "ALDER"): 15}
    return action


@pytest.mark.long
def test_a_cash_merger_that_failed_gives_back_the_share_and_the_expiries(nights):
    action = failed_takeover(nights)
    nights.positions(FRI, pair("ABC", 50, 15, expiry=FORWARD), pair("ABC", 60, 1, expiry=FORWARD))
    amended(nights.desk, action)
    assert longs() == {(EXPIRY, "ALDER"): 10, (LATER, "ALDER"): 5, (FORWARD, "ALDER"): 1}
    assert terms_of("ABC") == (100, {"ABC": "100"}, "0.00")
    assert Security.objects.get(symbol="ABC").ended_on is None


@pytest.mark.long
def test_a_changed_position_that_came_from_several_series_is_listed(nights):
    action = failed_takeover(nights)
    nights.positions(FRI, pair("ABC", 50, 14, expiry=FORWARD))
    listed = nights.desk.report(amend(nights.desk, action))["amendment"]["inexact"]
    assert [(p["long"], p["short"], p["long_after"]) for p in listed] == [
        (14, 0, None),
        (0, 14, None),
    ]


def merged_futures(nights):
    nights.list("ABC", rulebook="occ", product="future")
    nights.positions(THU, pair("ABC", "", 10), pair("ABC", "", 10, expiry=LATER))
    nights.prices(THU, price("ABC", "", "54"), price("ABC", "", "56", expiry=LATER))
    return nights.desk.run("ABC", TAKEOVER, new_expiry=FORWARD)


@pytest.mark.long
def test_futures_merged_at_different_prices_are_paid_the_difference(nights):
    action = merged_futures(nights)
    (one,) = classes_in(action.application.report)
    assert [(row["settlement_price"], row["to_long"]) for row in one["payments"]] == [
        ("56.00", "-200.00")
    ]
    assert (paid("ALDER", action), paid("BIRCH", action)) == ([-2000], [2000])
    assert (prices(), faults()) == ({("ABC", "0"): "54.00"}, [])
    lines = statement_for(Member.objects.get(code="ALDER"), action.pk).lines()
    assert {line.payment_kind for line in lines} == {"", "price_difference"}


@pytest.mark.long
def test_a_price_that_moves_after_sign_off_changes_that_payment_and_sends_nothing_back(nights):
    nights.list("ABC", rulebook="occ", product="future")
    held, later = pair("ABC", "", 10) + pair("ABC", "", 10, expiry=LATER), ("56", LATER)
    nights.positions(WED, held, at=evening(WED))
    nights.prices(WED, price("ABC", "", "54"), price("ABC", "", *later))
    action = nights.sign("ABC", TAKEOVER, new_expiry=FORWARD)
    nights.positions(THU, held)
    nights.prices(THU, price("ABC", "", "55"), price("ABC", "", *later))
    assert paid("ALDER", action) == [-1000]


@pytest.mark.long
def test_and_get_it_back_with_their_own_prices_if_the_merger_fails(nights):
    action = merged_futures(nights)
    nights.positions(FRI, pair("ABC", "", 20, expiry=FORWARD))
    nights.prices(FRI, price("ABC", "", "54", expiry=FORWARD))
    done = amended(nights.desk, action)
    assert {s.expiry: s.price for s in Series.objects.all()} == {EXPIRY: 54, LATER: 56}
    assert paid("ALDER", action, done) == [-2000, 2000]


@pytest.mark.long
def test_a_close_out_that_did_not_happen_reopens_the_class_and_returns_its_payments(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    values = {Series.objects.get().pk: "5.20"}
    action = nights.desk.run("ABC", TAKEOVER, fair_values=values)
    nights.desk.now += timedelta(days=1)
    revalued = amended(nights.desk, action, TAKEOVER, fair_values=dict.fromkeys(values, "5.50"))
    assert book() == {}
    undone = amended(nights.desk, action)
    assert paid("ALDER", action, revalued, undone) == [5200, 300, -5500]
    assert book() == {("ABC", "50"): 10}


@pytest.mark.long
def test_a_consolidation_that_did_not_happen_takes_its_symbol_back(nights):
    new_isin = {"ABC": {"isin": "US0378331005"}}
    action = wrongly(nights, split(1, 4), securities=new_isin)
    nights.positions(FRI, pair("ABC1", 200, 8), pair("ABC", 50, 1), pair("ABC", 60, 2))
    amended(nights.desk, action)
    assert book() == {("ABC", "50"): 9, ("ABC", "60"): 2}
    assert ContractClass.objects.filter(active=True).count() == 1
    assert Security.objects.get().isin == ""


@pytest.mark.long
def test_the_right_terms_may_need_another_method_and_a_new_symbol(nights):
    action = wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    amended(nights.desk, action, split(1, 2))
    assert (book(), terms_of("ABC1")[1]) == ({("ABC1", "100"): 11}, {"ABC": "50"})
    assert terms_of("ABC") == (100, {"ABC": "100"}, "0.00")


@pytest.mark.long
def test_a_merger_into_the_wrong_security(nights):
    action = wrongly(nights, {"kind": "merger", "securities": {"NEW": "1"}}, rulebook="occ")
    nights.positions(FRI, pair("NEW1", 50, 9))
    amended(nights.desk, action, {"kind": "merger", "securities": {"NOW": "2"}})
    c = ContractClass.objects.get(active=True)
    assert (c.symbol, c.underlying.symbol, c.deliverable["shares"]) == (
        "NOW1",
        "NOW",
        {"NOW": "200"},
    )


@pytest.mark.long
def test_later_actions_are_taken_again_on_top_of_the_right_terms(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    desk.run("ABC", cash("2"))
    nights.positions(FRI, pair("ABC", 23, 22), pair("ABC", 28, 2))
    amended(desk, action, split(5, 1))
    assert book() == {("ABC", "8"): 55, ("ABC", "10"): 5}


@pytest.mark.long
def test_an_amendment_can_be_amended_again_or_reversed(nights):
    desk, action = nights.desk, wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    amended(desk, action, split(3, 1))
    with pytest.raises(Refused, match="the book that it already has"):
        amend(desk, action, split(3, 1))
    again = amended(desk, action, split(4, 1))
    assert book() == {("ABC", "12.5"): 44}
    desk.reverse(again)
    assert (book(), faults()) == ({("ABC", "16.67"): 33}, [])


@pytest.mark.long
def test_the_next_days_file_loads_on_the_right_terms_and_is_held_on_the_wrong_ones(nights):
    action = wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    amended(nights.desk, action, split(3, 1))
    nights.positions(MON, pair("ABC", 25, 22))
    assert book() == {("ABC", "16.67"): 33}
    nights.positions(MON, pair("ABC", "16.67", 30))
    assert book() == {("ABC", "16.67"): 30}


@pytest.mark.long
def test_the_prices_that_follow_its_positions_are_not_held(nights):
    action = wrongly(nights, split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    nights.desk.finish(amend(nights.desk, action, split(3, 1)))
    assert states(nights.prices(FRI, price("ABC", 25, "2.10"))) == {"ABC": "loaded"}
    assert prices() == {("ABC", "16.67"): "1.40"}


def test_a_correction_is_keyed_twice_and_checked_too(desk, settings):
    settings.EXDATE_REKEY = True
    desk.list_class("ABC")
    stated = {"ABC": {"multiplier": "104", "deliverable": {"shares": {"ABC": "105"}}}}
    action = desk.submit(
        desk.enter("ABC", {"kind": "correction", "classes": stated}, reason="Lot.")
    )
    assert "event.classes.ABC.multiplier" in signing.terms_to_rekey(action, action.pending)
    codes = {w["code"] for w in action.pending.report["warnings"]}
    assert codes == {"lot_differs", "value_unchecked"}
