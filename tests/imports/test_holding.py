"""Rows on the wrong side of an applied action, and rows that come too early or too late."""

from datetime import timedelta

import pytest

from adjustments.imports import settling, verbs
from adjustments.imports.models import Close
from adjustments.workflow import drafting
from common.refusals import Conflict, Refused
from tests.engine.documents import cash, split
from tests.imports.nights import (
    FRI,
    MON,
    THU,
    WED,
    book,
    evening,
    morning,
    pair,
    price,
    prices,
    states,
)

OLD = [*pair("ABC", 50, 10), *pair("ABC", 100, 7)]
NEW = [*pair("ABC", 25, 20), *pair("ABC", 50, 14)]
SPLIT_BOOK = {("ABC", "25"): 20, ("ABC", "50"): 14}
OTHER = pair("XYZ", 5, 3)


@pytest.fixture
def halved(nights):
    """ABC has split 2 for 1 on Thursday's close."""
    nights.list("ABC", rulebook="occ")
    nights.list("XYZ", rulebook="occ")
    nights.action = nights.sign("ABC", split(2, 1))
    nights.positions(THU, OLD)
    assert book() == SPLIT_BOOK
    return nights


def test_the_old_file_under_a_later_date_is_held_and_the_rest_loads(halved):
    job = halved.positions(FRI, OLD, OTHER)
    assert (job.status, job.summary["held"]) == ("loaded", ["ABC"])
    assert book() == SPLIT_BOOK | {("XYZ", "5"): 3}
    assert f"after {halved.action.reference}" in job.closes.get(label="ABC").reason
    assert (halved.dated("ABC"), halved.dated("XYZ")) == (THU, FRI)
    right = halved.positions(FRI, NEW, OTHER)
    assert (states(job)["ABC"], right.closes.get(label="ABC").agreed) == ("set_aside", True)


def test_a_file_that_is_wholly_held_is_refused_and_empties_no_other_class(halved):
    halved.positions(THU, OTHER)
    job = halved.positions(FRI, OLD, whole="occ")
    assert (job.status, job.code, states(job)) == ("refused", "stale_file", {"ABC": "held"})
    assert book() == SPLIT_BOOK | {("XYZ", "5"): 3}


@pytest.mark.parametrize(
    "rows",
    [
        [*pair("ABC", 50, 11), *pair("ABC", 100, 6)],  # it missed the event, and traded on
        [*pair("ABC", 25, 20), *pair("ABC", 100, 7)],  # it adjusted only half
    ],
)
def test_a_source_that_missed_the_event_is_held(halved, rows):
    assert (halved.positions(FRI, rows).status, book()) == ("refused", SPLIT_BOOK)


def test_the_old_file_is_still_held_after_right_ones(halved):
    halved.positions(FRI, NEW)
    assert halved.positions(MON, OLD).summary["held"] == ["ABC"]
    assert halved.positions(MON + timedelta(days=70), OLD).summary["held"] == ["ABC"]


@pytest.mark.parametrize(
    "rows",
    [
        [*NEW, *pair("ABC", 100, 7)],
        [*pair("ABC", 25, 19), *pair("ABC", 50, 10), *pair("ABC", 100, 2)],
        [*pair("ABC", 50, 14), *pair("ABC", 100, 3)],
    ],
)
def test_new_series_at_the_old_strikes_are_normal(halved, rows):
    job = halved.positions(FRI, rows)
    assert (job.status, states(job)) == ("loaded", {"ABC": "loaded"})


def test_the_new_file_under_an_earlier_date_is_held_until_it_is_dated_again(halved):
    halved.desk.now = evening(FRI)
    job = halved.positions(THU, NEW, pair("ABC", 30, 1))
    assert (job.status, book()) == ("refused", SPLIT_BOOK)
    assert "looks like the book after it" in job.message
    job = halved.do(settling.redate, job, as_of=FRI, reason="A slip.")
    assert (job.status, book()) == ("loaded", SPLIT_BOOK | {("ABC", "30"): 1})


@pytest.mark.long
def test_staff_overrule_a_hold_with_a_reason(halved):
    job = halved.positions(FRI, OLD)
    with pytest.raises(Refused, match="required"):
        halved.do(settling.overrule, job, reason=" ")
    job = halved.do(settling.overrule, job, reason="The source is right.")
    assert (job.status, job.summary["held"]) == ("loaded", [])
    assert book() == {("ABC", "50"): 10, ("ABC", "100"): 7}
    assert halved.positions(FRI, OLD).status == "unchanged"


def test_a_hold_is_set_aside_with_its_repeats(halved):
    first, again = halved.positions(FRI, OLD), halved.positions(FRI, OLD)
    assert Close.objects.filter(state="held", superseded=False).get().job == first
    halved.do(settling.set_aside, again, reason="Not ours.")
    assert not Close.objects.filter(state="held").exists()
    with pytest.raises(Conflict):
        halved.do(settling.overrule, first, reason="Too late.")


@pytest.mark.long
def test_held_rows_load_by_themselves_once_the_action_is_reversed(halved):
    job = halved.positions(FRI, pair("ABC", 50, 11), pair("ABC", 100, 7))
    halved.desk.reverse(halved.action)
    assert halved.run(job).status == "loaded"
    assert book() == {("ABC", "50"): 11, ("ABC", "100"): 7}
    assert halved.positions(MON, NEW).summary["held"] == ["ABC"]


def test_a_dry_run_leaves_no_hold(halved):
    job = halved.positions(FRI, OLD, unattended=False, dry_run=True)
    assert (job.summary["held"], job.closes.count()) == (["ABC"], 0)


@pytest.mark.parametrize("whole", [None, "cdcc"])
def test_old_rows_go_neither_into_the_relisted_class_nor_over_the_adjusted_one(nights, whole):
    nights.list("ABC")
    nights.sign("ABC", split(1, 4))
    nights.positions(THU, pair("ABC", 50, 10))
    job = nights.positions(FRI, pair("ABC", 50, 10), whole=whole)
    assert (job.status, job.summary["held"]) == ("refused", ["ABC", "ABC1"])
    assert book() == {("ABC1", "200"): 10}
    nights.positions(FRI, pair("ABC1", 200, 9), pair("ABC", 50, 10), whole=whole)
    assert book() == {("ABC1", "200"): 9, ("ABC", "50"): 10}


def test_a_right_file_also_clears_the_hold_of_a_new_class_that_it_has_no_rows_for(nights):
    nights.list("ABC", rulebook="occ")
    nights.list("XYZ", rulebook="occ")
    nights.sign("ABC", split(3, 2))
    nights.positions(THU, pair("ABC", 60, 10))
    missed = nights.positions(FRI, pair("ABC", 60, 10), OTHER)
    nights.positions(FRI, pair("XYZ", 5, 4))
    assert states(missed) == {"ABC": "held", "ABC1": "held", "XYZ": "loaded"}
    nights.positions(FRI, pair("ABC1", 40, 10), OTHER)
    assert states(missed) == {"ABC": "set_aside", "ABC1": "set_aside", "XYZ": "loaded"}
    missed.refresh_from_db()
    assert (missed.summary["held"], book()) == ([], {("ABC1", "40"): 10, ("XYZ", "5"): 3})


@pytest.mark.long
def test_a_hold_names_the_action_that_was_missed_and_not_one_that_moved_no_series(nights):
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", split(1, 3), effective_date=THU.isoformat())
    nights.positions(WED, pair("ABC", 60, 10))
    nights.sign("ABC", {"kind": "cash_in_lieu", "prices": {"ABC": "180"}})
    missed = nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC1", 60, 10))
    job = nights.positions(FRI, pair("ABC1", 60, 10))
    assert f"after {missed.reference}" in job.closes.get(label="ABC1").reason


def test_rows_under_a_symbol_that_has_gone_hold_only_their_class(nights):
    nights.list("ABC", rulebook="occ")
    nights.list("XYZ", rulebook="occ")
    nights.sign("ABC", {"kind": "rename", "into": "DEF"})
    nights.positions(THU, pair("ABC", 50, 10))
    job = nights.positions(FRI, pair("ABC", 50, 12), OTHER)
    assert (job.summary["held"], book()) == (["DEF"], {("DEF", "50"): 10, ("XYZ", "5"): 3})
    nights.do(settling.overrule, job, reason="They keep the old symbol.")
    assert book()["DEF", "50"] == 12


@pytest.mark.long
def test_old_strikes_without_a_version_are_held(nights):
    nights.list("ABC", rulebook="eurex")
    nights.sign("ABC", cash("2", cum_price="10"))
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "3"))
    assert book() == {("ABC v1", "40"): 10}
    assert "ABC v1" in nights.positions(FRI, pair("ABC", 50, 10)).summary["held"]
    assert nights.positions(FRI, pair("ABC", 40, 11)).status == "loaded"


@pytest.mark.long
@pytest.mark.parametrize(("contracts", "state"), [(10, "held"), (11, "held"), (17, "loaded")])
def test_futures_are_judged_by_their_quantities(nights, contracts, state):
    nights.list("ABC", rulebook="occ", product="future")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "54"))
    assert states(nights.positions(FRI, pair("ABC", "", contracts))) == {"ABC": state}
    assert states(nights.prices(FRI, price("ABC", "", "55"))) == {"ABC": "held"}
    assert states(nights.prices(FRI, price("ABC", "", "27.5"))) == {"ABC": "loaded"}


def test_a_file_with_nothing_where_the_adjustment_left_it_loads_with_a_word(halved):
    job = halved.positions(FRI, pair("ABC", "16.67", 30))
    assert (job.status, job.closes.get().agreed) == ("loaded", False)
    assert "ABC has nothing where" in job.summary["warnings"][0]


def test_rows_that_come_before_their_action_are_kept_reserved_symbols_and_all(nights):
    nights.list("ABC")
    nights.list("XYZ")
    nights.positions(WED, pair("ABC", 50, 9))
    action = nights.sign("ABC", split(1, 4))
    job = nights.positions(FRI, pair("ABC1", 200, 8), pair("ABC", 210, 1), OTHER)
    assert (job.status, job.summary["kept"]) == ("loaded", ["ABC"])
    assert book() == {("ABC", "50"): 9, ("XYZ", "5"): 3}
    action.refresh_from_db()
    assert job.name in str(action.waiting)
    nights.positions(THU, pair("ABC", 50, 10))
    assert book() == {("ABC1", "200"): 8, ("ABC", "210"): 1, ("XYZ", "5"): 3}
    job.refresh_from_db()
    assert (job.summary["kept"], job.summary["added"], job.summary["changed"]) == ([], 4, 2)


def test_kept_rows_are_judged_again_when_their_action_is_cancelled(nights):
    desk = nights.desk
    nights.list("ABC")
    action = nights.sign("ABC", split(1, 4))
    adjusted, plain = nights.positions(FRI, pair("ABC1", 200, 8)), nights.positions(MON, OLD)
    drafting.cancel(actor=desk.operator, action=action, reason="Withdrawn.", now=desk.now)
    desk.approve(action)
    assert states(nights.run(plain)) == {"ABC": "loaded"}
    assert "under ABC1" not in str(book())
    assert nights.run(adjusted).status == "refused"
    assert book() == {("ABC", "50"): 10, ("ABC", "100"): 7}


def test_older_rows_are_passed_over_and_counted(nights):
    nights.list("ABC")
    nights.list("XYZ")
    nights.positions(THU, OLD)
    job = nights.positions(WED, pair("ABC", 50, 1), OTHER)
    assert (job.status, job.summary["passed_over"]) == ("loaded", ["ABC"])
    assert book() == {("ABC", "50"): 10, ("ABC", "100"): 7, ("XYZ", "5"): 3}
    job = nights.positions(WED, pair("ABC", 50, 1))
    assert (job.status, job.code) == ("refused", "stale_file")
    assert "ABC: The book has a later close: 15 January 2026" in job.message


def test_the_later_file_for_a_day_wins_and_repeating_the_first_changes_nothing(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(THU, pair("ABC", 50, 12))
    again = nights.positions(THU, pair("ABC", 50, 10))
    assert (again.status, book()) == ("unchanged", {("ABC", "50"): 12})
    nights.do(settling.overrule, again, reason="The correction was wrong.")
    assert book() == {("ABC", "50"): 10}
    assert nights.positions(THU, pair("ABC", 50, 12)).status == "unchanged"


def test_no_action_applies_on_a_file_from_before_the_close(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(WED, pair("ABC", 50, 9))
    action = nights.sign("ABC", split(2, 1))
    early = nights.positions(THU, pair("ABC", 50, 8), at=morning(THU))
    assert (early.summary["provisional"], nights.dated("ABC")) == (["ABC"], WED)
    with pytest.raises(Refused, match="open until"):
        nights.do(settling.make_final, early)
    nights.desk.now = evening(THU)
    nights.run()
    action.refresh_from_db()
    assert (book(), "came before the close" in str(action.waiting)) == ({("ABC", "50"): 8}, True)
    nights.positions(THU, pair("ABC", 50, 10))
    assert book() == {("ABC", "25"): 20}


@pytest.mark.long
@pytest.mark.parametrize("how", ["confirmed", "loaded again", "previewed"])
def test_a_provisional_file_becomes_final_after_the_close(nights, how):
    nights.list("ABC", rulebook="occ", product="future")
    nights.sign("ABC", split(2, 1))

    def send(at):
        given = {"at": at, "unattended": how != "previewed"}
        held = nights.positions(THU, pair("ABC", "", 10), **given)
        return held, nights.prices(THU, price("ABC", "", "54"), **given)

    early = send(morning(THU))
    nights.desk.now = evening(THU)
    if how == "loaded again":
        send(evening(THU))
    for job in early if how != "loaded again" else ():
        assert book().get(("ABC", "0")) != 20
        nights.do(settling.make_final if how == "confirmed" else verbs.confirm, job)
    assert (book(), prices()) == ({("ABC", "0"): 20}, {("ABC", "0"): "27.00"})


@pytest.mark.long
def test_the_last_close_is_not_lost_beneath_a_provisional_file(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.submit(nights.desk.enter("ABC", split(2, 1)))
    early = nights.positions(FRI, pair("ABC", 25, 21), at=morning(FRI))
    corrected = nights.positions(THU, pair("ABC", 50, 11), at=morning(FRI), unattended=False)
    assert (corrected.summary["changed"], book()) == (2, {("ABC", "25"): 21})
    nights.do(verbs.confirm, corrected)
    nights.desk.approve(action)
    nights.run()
    changes = action.application.posting.position_changes.filter(long_before__gt=0)
    assert list(changes.values_list("long_before", "long_after")) == [(11, 22)]
    assert (book(), states(early)) == ({("ABC", "25"): 21}, {"ABC": "loaded"})


@pytest.mark.long
def test_a_rights_expiry_waits_for_its_close(nights):
    desk = nights.desk
    nights.list("ABC")
    event = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}
    issue = nights.sign("ABC", event | {"security": "ABC.RT", "rights_per_share": "1"})
    nights.positions(THU, pair("ABC", 50, 10))
    lapse = {"kind": "rights_expiry", "security": "ABC.RT"}
    expiry = nights.sign("ABC", lapse, parent=issue, effective_date=MON)
    desk.now = evening(FRI)
    assert desk.apply(expiry) == "waiting"
    nights.positions(FRI, pair("ABC1", 50, 8), pair("ABC", 50, 1))
    assert book() == {("ABC", "50"): 9}
