"""A ticker is not a company, and a symbol is not a class."""

import json
from datetime import UTC, date, datetime, time
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from adjustments.book import delisting, names, reference, retirement
from adjustments.book.models import ContractClass, Security
from adjustments.workflow import drafting, reports
from adjustments.workflow.models import Status
from common.refusals import Refused
from exdate.assurance.verifying import verify
from notices import editions
from notices.content.document import compose
from tests.desk_support import EFFECTIVE, LAST_CUM
from tests.engine.documents import cash, split

FUND, FACEBOOK = "53656F417", "30303M102"
SOON, LATER = date(2026, 2, 20), date(2026, 3, 3)


def rename(into):
    return {"kind": "rename", "into": into}


def security(desk, symbol, name, **details):
    new = Security(symbol=symbol, name=name, **{"currency": "CAD"} | details)
    return reference.save_security(actor=None, security=new, now=desk.now)


def move_to(desk, last_cum):
    """That evening, with every class's positions in."""
    desk.now = datetime.combine(last_cum, time(23), UTC)
    ContractClass.objects.filter(active=True).update(positions_as_of=last_cum)


def expiring(desk, symbol, expiry=SOON, **values):
    listed = desk.list_class(symbol, (), **values)
    desk.add_series(listed, "10", expiry=expiry)
    return listed


def labels(report):
    return [(c["before"]["label"], c["after"]["label"]) for c in reports.classes_in(report)]


def live():
    return [c.label for c in ContractClass.objects.filter(active=True)]


@pytest.fixture
def fund_and_facebook(desk):
    fund = security(desk, "META", "Metaverse Fund", cusip=FUND)
    facebook = security(desk, "FB", "Facebook", cusip=FACEBOOK)
    desk.list_class("META")
    desk.list_class("FB")
    return fund, facebook


@pytest.mark.long
def test_a_ticker_passes_on_and_each_security_keeps_its_own_details(desk, fund_and_facebook):
    fund, facebook = fund_and_facebook
    first = desk.run("META", rename("METV"))
    second = desk.run("FB", rename("META"), securities={"META": {"name": "Meta Platforms"}})

    told = second.application.report["securities"]["META"]
    assert (told["name"], told["cusip"]) == ("Meta Platforms", FACEBOOK)
    meta, metv = names.security_named("META"), names.security_named("METV")
    assert (meta.name, meta.cusip) == ("Meta Platforms", FACEBOOK)
    assert (metv.name, metv.cusip) == ("Metaverse Fund", FUND)
    assert (names.lineage(meta), names.lineage(metv)) == ([meta, facebook], [metv, fund])
    assert ContractClass.objects.get(symbol="META").underlying == meta
    assert (first.security, first.security.ended_on) == (fund, EFFECTIVE)
    assert names.bearers(Security.objects.filter(symbol="META"), LAST_CUM) == [fund]


@pytest.mark.long
def test_both_changes_can_be_signed_off_before_either_applies(desk, fund_and_facebook):
    first = desk.approve(desk.enter("META", rename("METV")))
    second = desk.approve(desk.enter("FB", rename("META")))
    assert second.sign_off.report["securities"]["META"]["cusip"] == FACEBOOK
    assert [desk.apply(first), desk.apply(second)] == ["applied", "applied"]
    assert names.security_named("META").name == "Facebook"


def test_a_ticker_that_contracts_still_deliver_cannot_be_taken(desk, fund_and_facebook):
    with pytest.raises(Refused, match="META is still the ticker of Metaverse Fund"):
        desk.enter("FB", rename("META"))


def test_a_security_under_no_contract_gives_up_its_ticker_with_a_warning(desk):
    fund = security(desk, "META", "Metaverse Fund", cusip=FUND)
    security(desk, "FB", "Facebook", cusip=FACEBOOK)
    desk.list_class("FB")
    action = desk.run("FB", rename("META"))
    assert "ticker_changes_hands:META" in action.sign_off.acknowledged
    assert names.security_named("META").cusip == FACEBOOK

    desk.reverse(action)
    assert names.security_named("META") == fund
    assert [s.symbol for s in names.live_securities()] == ["FB", "META"]


def test_a_row_that_staff_made_for_the_new_ticker_is_used(desk):
    security(desk, "FB", "Facebook", cusip=FACEBOOK)
    made = security(desk, "META", "Meta Platforms", cusip=FACEBOOK)
    desk.list_class("FB")
    desk.run("FB", rename("META"))
    assert ContractClass.objects.get().underlying == made


@pytest.mark.long
def test_a_name_in_the_terms_is_kept_and_a_reversal_takes_it_back(desk):
    desk.list_class("ABC")
    action = desk.run("ABC", split(2, 1), securities={"ABC": {"name": "Nouvelle ABC"}})
    assert action.application.report["securities"]["ABC"]["name"] == "Nouvelle ABC"
    assert action.application.report["security"]["name"] == "ABC Example Corp."
    assert Security.objects.get().name == "Nouvelle ABC"
    desk.reverse(action)
    assert Security.objects.get().name == "ABC Example Corp."


def test_terms_that_contradict_another_security_are_warned_of_or_refused(desk):
    desk.list_class("ABC")
    desk.security("BBB")
    merger = {"kind": "merger", "securities": {"BBB": "1"}}
    report = desk.report(desk.enter("ABC", merger, securities={"BBB": {"name": "Other"}}))
    assert "name_changes:BBB" in [warning["name"] for warning in report["warnings"]]
    with pytest.raises(Refused, match="BBB is in the book in CAD"):
        desk.enter("ABC", merger, securities={"BBB": {"currency": "USD"}})


@pytest.mark.long
def test_an_action_that_waits_goes_on_under_the_new_ticker(desk):
    desk.list_class("OLD")
    waiting = desk.enter("OLD", split(2, 1), effective_date=LATER)
    desk.run("OLD", rename("NEW"))
    with pytest.raises(Refused, match="OLD became NEW on"):
        desk.enter("OLD", cash("1"))
    move_to(desk, date(2026, 3, 2))
    desk.finish(waiting)
    assert (waiting.security.symbol, labels(waiting.application.report)) == (
        "NEW",
        [("NEW", "NEW")],
    )


@pytest.mark.long
@pytest.mark.parametrize("rulebook", ["cdcc", "occ"])
def test_the_ticker_of_a_share_merged_for_cash_passes_to_another_company(desk, rulebook):
    dead = desk.list_class("AAA", rulebook=rulebook)
    desk.list_class("NEW", rulebook=rulebook)
    desk.run("AAA", {"kind": "merger", "cash": "55"})
    assert not names.live_securities().filter(symbol="AAA")

    move_to(desk, date(2026, 6, 1))
    desk.run("NEW", rename("AAA"), effective_date=date(2026, 6, 2))
    taken = ContractClass.objects.get(symbol="AAA", active=True)
    assert (taken.underlying.name, taken.terms.deliverable.cash) == ("NEW Example Corp.", 0)
    assert taken.underlying != dead.underlying


def test_a_correction_brings_back_a_share_whose_merger_failed(desk):
    desk.list_class("AAA", rulebook="occ")
    merger = desk.run("AAA", {"kind": "merger", "cash": "55"})
    restated = {live()[0]: {"deliverable": {"shares": {"AAA": "100"}}}}
    desk.run("AAA", {"kind": "correction", "classes": restated}, parent=merger, reason="It failed.")
    assert list(names.live_securities()) == [merger.security]
    assert merger.security.holdings.count() == 1


@pytest.mark.long
def test_an_adjusted_class_retires_and_frees_its_digit(desk):
    dead = expiring(desk, "ABC")
    desk.run("ABC", split(1, 4))
    assert live() == ["ABC", "ABC1"]
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "40")

    move_to(desk, date(2026, 3, 2))
    second = desk.run("ABC", split(1, 4), effective_date=LATER)
    assert labels(second.application.report) == [("ABC", "ABC1")]
    dead.refresh_from_db()
    assert (dead.active, dead.ending, dead.ended_on) == (False, "retired", date(2026, 2, 21))
    assert live() == ["ABC", "ABC1"]


def test_a_class_lives_through_its_last_expiry_and_while_a_follow_up_is_owed(desk):
    adjusted = expiring(desk, "ABC1", share="ABC", deliverable={"shares": {"ABC": "25"}})
    waiting = {"shares": {"ABC": "12"}, "in_lieu": {"ABC": "0.5"}}
    owed = expiring(desk, "ABC2", share="ABC", deliverable=waiting)
    unused = desk.list_class("ABC3", (), share="ABC", deliverable={"shares": {"ABC": "50"}})
    standard = expiring(desk, "ABC")
    mini = expiring(desk, "ABCM", share="ABC", multiplier=Decimal(10))
    classes = [adjusted, owed, unused, standard, mini]
    assert retirement.live_on(classes, SOON) == classes
    assert retirement.live_on(classes, date(2026, 2, 21)) == classes[1:]


@pytest.mark.long
def test_a_class_that_an_earlier_action_makes_has_retired_by_a_later_one(desk):
    expiring(desk, "ABC")
    first = desk.approve(desk.enter("ABC", split(1, 4)))
    second = desk.approve(desk.enter("ABC", split(1, 2), effective_date=LATER))
    assert [before for before, _after in labels(second.sign_off.report)] == ["ABC"]
    assert desk.apply(first) == "applied"
    move_to(desk, date(2026, 3, 2))
    assert desk.apply(second) == "applied"


def test_a_delisted_class_is_left_out_and_the_book_verifies(desk):
    desk.list_class("ABC")
    futures = desk.list_class("ABF", (), share="ABC", product="future")
    desk.run("ABC", rename("XYZ"))
    desk.now = datetime(2026, 1, 16, 15, tzinfo=UTC)
    by = {"actor": desk.operator, "reason": "No demand.", "now": desk.now}
    with pytest.raises(PermissionDenied):
        delisting.delist_class(**by | {"actor": desk.approver}, contract_class=futures)
    with pytest.raises(Refused, match="XYZ still has open interest of 40"):
        delisting.delist_class(**by, contract_class=ContractClass.objects.get(symbol="XYZ"))
    delisting.delist_class(**by, contract_class=futures)

    later = desk.enter("XYZ", split(2, 1), effective_date=LATER)
    assert labels(desk.report(later)) == [("XYZ", "XYZ")]
    assert [fault for result in verify() for fault in result.faults] == []


def test_a_security_ends_only_once_no_class_delivers_it(desk):
    listed = desk.list_class("ABC", ())
    by = {"actor": desk.operator, "reason": "Wound up.", "now": desk.now}
    with pytest.raises(Refused, match="These classes still deliver ABC: ABC"):
        delisting.end_security(**by, security=listed.underlying)
    with pytest.raises(Refused, match="ABC is the ticker of ABC Example Corp"):
        security(desk, "ABC", "Another")
    delisting.delist_class(**by, contract_class=listed)
    delisting.end_security(**by, security=listed.underlying)
    another = security(desk, "ABC", "Another")
    assert desk.list_class("ABC").underlying == another


def test_one_ticker_in_two_markets_is_two_securities(desk):
    here = security(desk, "BA", "Boeing", market="XNYS")
    there = security(desk, "BA", "BAE Systems", market="XLON")
    ours = desk.list_class("BA", share=here, rulebook="occ")
    theirs = desk.list_class("BA", share=there, rulebook="euronext")
    with pytest.raises(Refused, match=r"BA XNYS \(Boeing\), BA XLON \(BAE Systems\)"):
        names.security_named("BA")

    action = desk.run("BA XNYS", rename("BOE"))
    assert [c["id"] for c in reports.classes_in(action.application.report)] == [ours.pk]
    theirs.refresh_from_db()
    assert (theirs.symbol, names.security_named("BA")) == ("BA", there)


@pytest.mark.long
def test_rights_that_lapse_leave_alone_a_namesake_in_another_market(desk):
    issues = {}
    for share, market in (("ABC", "XNYS"), ("XYZ", "XLON")):
        security(desk, "RT", f"Rights of {share}", market=market)
        desk.list_class(share)
        given = {"kind": "spin_off", "securities": {"RT": "1"}}
        issues[share] = desk.run(share, given, securities={"RT": {"market": market}})
    lapse = desk.enter("ABC", {"kind": "rights_expiry", "security": "RT"}, parent=issues["ABC"])
    assert labels(desk.report(lapse)) == [("ABC1", "ABC")]


def test_terms_must_say_which_of_two_securities_a_holder_gets(desk):
    security(desk, "BA", "Boeing", market="XNYS")
    there = security(desk, "BA", "BAE Systems", market="XLON")
    listed = desk.list_class("ABC")
    merger = {"kind": "merger", "securities": {"BA": "1"}}
    with pytest.raises(Refused, match="BA is the ticker of several securities"):
        desk.enter("ABC", merger)
    desk.run("ABC", merger, securities={"BA": {"market": "xlon"}})
    assert listed.holdings.get().security == there


@pytest.fixture
def trent(desk):
    """An option with two lots, and a future, all on one symbol."""
    for lot, day in ((100, date(2026, 6, 30)), (150, date(2026, 7, 28))):
        lots = {"multiplier": Decimal(lot), "standard_multiplier": Decimal(lot)}
        expiring(desk, "TRENT", day, rulebook="nse", expiries=[day], **lots)
    desk.list_class("TRENT", ["4000"], rulebook="nse", product="future")


BONUS = {"kind": "stock_dividend", "new": "1", "held": "2"}


def test_an_option_and_a_future_are_renamed_together(desk):
    desk.list_class("ABC")
    desk.list_class("ABC", product="future")
    desk.list_class("ABC", rulebook="occ")
    desk.run("ABC", rename("XYZ"))
    assert live() == ["XYZ"] * 3


def test_classes_that_share_a_symbol_are_each_adjusted(desk, trent):
    desk.run("TRENT", BONUS)
    found = ContractClass.objects.filter(active=True).order_by("pk")
    assert [(c.symbol, c.product, c.multiplier, c.standard_multiplier) for c in found] == [
        ("TRENT", "option", 150, 150),
        ("TRENT", "option", 225, 225),
        ("TRENT", "future", 150, 150),
    ]


def test_a_notice_tells_them_apart_in_its_own_language(desk, trent):
    edition, *_ = editions.drafts(action := desk.enter("TRENT", BONUS), desk.report(action))
    english, french = (
        json.dumps(compose(edition, code), ensure_ascii=False) for code in ("en", "fr")
    )
    assert "TRENT (futures), TRENT (options, 2026-06-30), TRENT (options, 2026-07-28)" in english
    assert "Expiries covered" in english
    assert "TRENT (contrats à terme)" in french


def test_an_override_names_one_of_them_or_is_asked_which(desk, trent):
    def overriding(name):
        override = {"what": "method", "class": name, "value": "none", "reason": "Told to."}
        report = desk.report(desk.enter("TRENT", BONUS, overrides=[override]))
        return [c["before"]["label"] for c in reports.classes_in(report) if c["method"] == "none"]

    assert overriding("TRENT future") == ["TRENT future"]
    assert overriding("TRENT 2026-07-28") == ["TRENT option 2026-07-28"]
    with pytest.raises(Refused, match="Choose one of: TRENT future, TRENT option 2026-06-30, "):
        overriding("TRENT")


def test_a_correction_names_one_of_them(desk, trent):
    event = {"kind": "correction", "classes": {"TRENT future": {"contract_factor": "2"}}}
    action = desk.run("TRENT", event, reason="Half the contracts were loaded.")
    assert [c["product"] for c in reports.classes_in(action.application.report)] == ["future"]


def test_two_lots_cannot_cover_one_expiry(desk, trent):
    with pytest.raises(Refused, match="Another class of TRENT covers the expiry"):
        desk.list_class("TRENT", rulebook="nse", expiries=["2026-07-28", "2026-08-25"])


def test_a_lepo_shares_its_symbol_and_keeps_its_strike(desk):
    ordinary = desk.list_class("SNF", ["20"], rulebook="eurex")
    lepo = desk.list_class("SNF", ["0.01"], rulebook="eurex", lepo=True)
    action = desk.run("SNF", cash("4", cum_price="40"))
    assert labels(action.application.report) == [("SNF", "SNF v1"), ("SNF LEPO", "SNF v1 LEPO")]
    assert {s.strike for s in ordinary.series.all()} == {18}
    assert {s.strike for s in lepo.series.all()} == {Decimal("0.01")}
    assert ContractClass.objects.filter(version=0, lepo=True, active=True).count() == 1


def test_an_action_cannot_be_reversed_once_its_class_has_retired(desk):
    expiring(desk, "ABC")
    action = desk.run("ABC", split(1, 4))
    retirement.retire(ContractClass.objects.all(), LATER)
    with pytest.raises(Refused, match="the end of ABC1"):
        drafting.reverse(actor=desk.operator, action=action, reason="Wrong.", now=desk.now)
    assert action.status == Status.APPLIED


def test_delisting_a_class_sends_back_the_action_that_names_it(desk):
    desk.list_class("ABC")
    idle = desk.list_class("ABC", (), product="future")
    action = desk.approve(desk.enter("ABC", split(2, 1), effective_date=LATER))
    delisting.delist_class(actor=desk.operator, contract_class=idle, reason="Idle.", now=desk.now)
    action.refresh_from_db()
    assert action.status == Status.AWAITING


@pytest.mark.long
def test_an_approved_action_goes_back_at_once_when_its_share_is_renamed(desk):
    desk.list_class("OLD")
    waiting = desk.approve(desk.enter("OLD", split(2, 1), effective_date=LATER))
    desk.run("OLD", rename("NEW"))
    waiting.refresh_from_db()
    assert waiting.status == Status.AWAITING
    move_to(desk, date(2026, 3, 2))
    assert desk.finish(waiting).security.symbol == "NEW"
