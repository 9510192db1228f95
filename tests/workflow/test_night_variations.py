"""Nights in which several things meet: two venues, futures, related actions and late files."""

import itertools

import pytest

from adjustments.book.models import ContractClass, Series
from adjustments.imports import settling
from adjustments.workflow import drafting
from adjustments.workflow.models import Restatement
from common.refusals import Refused
from tests.assurance.history import faults
from tests.desk_support import EXPIRY
from tests.engine.documents import cash, split
from tests.imports.nights import FRI, MON, THU, WED, Nights, book, pair, price, prices, states
from tests.workflow.test_amending import FORWARD, LATER, TAKEOVER, amend, longs, terms_of
from tests.workflow.test_restating import undone
from tests.workflow.test_restating_amendments import both_ways, outcome

TUE = MON.replace(day=20)


@pytest.fixture
def nights(desk):
    return Nights(desk)


@pytest.mark.long
def test_related_actions_at_two_venues_end_alike_in_every_order_of_arrival(nights):
    nights.list("AAA", rulebook="occ")
    nights.list("BBF", share="BBB", product="future")
    nights.sign("AAA", {"kind": "merger", "securities": {"BBB": "1"}})
    nights.sign("BBB", split(1, 4))
    files = [
        (nights.positions, pair("AAA", 50, 10)),
        (nights.positions, pair("BBF", "", 4)),
        (nights.prices, price("BBF", "", "12")),
    ]
    ends = []
    for order in itertools.permutations(files):
        with undone():
            nights.positions(THU, pair("AAA", 50, 9))
            for send, rows in order:
                send(THU, rows)
            ends.append(outcome())
            assert sorted(book().values()) == [4, 10]
    assert all(end == ends[0] for end in ends)


@pytest.mark.long
@pytest.mark.parametrize("corrected", [THU, FRI, MON])
def test_any_close_beneath_an_amendment_after_a_later_action_can_be_corrected(nights, corrected):
    desk = nights.desk
    nights.list("ABC", rulebook="occ")
    action = nights.sign("ABC", split(2, 1))
    nights.sign("ABC", cash("2"), effective_date=MON)
    closes = {THU: pair("ABC", 50, 10), FRI: pair("ABC", 25, 22), MON: pair("ABC", 23, 24)}
    right = {THU: pair("ABC", 50, 11), FRI: pair("ABC", 25, 26), MON: pair("ABC", 23, 28)}

    def story(rows):
        for day, held in (closes | {corrected: rows}).items():
            nights.positions(day, held)
        action.refresh_from_db()
        desk.finish(amend(desk, action, split(5, 1), effective_date=TUE))

    both_ways(
        nights,
        story,
        closes[corrected],
        right[corrected],
        lambda rows: nights.positions(corrected, rows),
    )
    assert book() == {("ABC", "8"): 70 if corrected == MON else 60}


@pytest.mark.long
def test_two_amendments_and_a_split_on_one_close_are_all_restated(nights):
    desk = nights.desk
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 60, 10))
    action = desk.run("ABC", split(2, 1))

    def story(rows):
        nights.positions(FRI, rows)
        desk.finish(amend(desk, action, split(3, 1)))
        desk.run("ABC", cash("2"), effective_date=MON)
        desk.finish(amend(desk, action, split(4, 1)))

    rows = pair("ABC", 30, 22), pair("ABC", 30, 24)
    both_ways(nights, story, *rows, lambda rows: nights.positions(FRI, rows))
    assert book() == {("ABC", "13"): 48}


@pytest.mark.long
def test_files_that_are_repeated_after_an_amendment_change_nothing(nights):
    nights.list("ABC", rulebook="occ")
    closes = [(THU, pair("ABC", 50, 10)), (FRI, pair("ABC", 25, 22))]
    nights.positions(*closes[0])
    action = nights.desk.run("ABC", split(2, 1))
    nights.positions(*closes[1])
    nights.desk.finish(amend(nights.desk, action, split(3, 1)))
    for day, rows in closes:
        assert [nights.positions(day, r).status for r in (rows, rows[::-1])] == ["unchanged"] * 2
    assert (book(), Restatement.objects.count()) == ({("ABC", "16.67"): 33}, 0)


@pytest.mark.long
def test_an_amendment_waits_for_its_close_and_the_next_file_waits_for_it(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", split(2, 1))
    nights.desk.approve(amend(nights.desk, action, split(3, 1)))
    assert states(nights.positions(MON, pair("ABC", "16.67", 30))) == {"ABC": "kept"}
    nights.positions(FRI, pair("ABC", 25, 22))
    assert (book(), faults()) == ({("ABC", "16.67"): 30}, [])
    assert sorted(line.long_after for lines in outcome()[1] for line in lines) == [20, 33]


@pytest.mark.long
def test_a_late_event_taken_as_it_stands_is_restated_on_the_close_that_it_used(nights):
    nights.list("ABC", rulebook="occ")

    def story(rows):
        nights.positions(FRI, rows)
        nights.desk.run("ABC", split(2, 1), book="as_it_stands")

    rows = pair("ABC", 50, 10), pair("ABC", 50, 12)
    both_ways(nights, story, *rows, lambda rows: nights.positions(FRI, rows))


@pytest.mark.long
def test_a_corrected_close_loads_over_a_book_that_came_in_adjusted(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, pair("ABC", 40, 10))
    nights.desk.run("ABC", cash("10", cum_price="50"), book="already_adjusted")
    nights.positions(FRI, pair("ABC", 40, 12))
    assert (book(), terms_of("ABC")[0], faults()) == ({("ABC", "40"): 12}, 125, [])


def test_a_corrected_close_loads_after_a_book_that_came_in_adjusted_under_a_new_symbol(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, pair("ABC", 200, 10))
    nights.desk.run("ABC", split(1, 4), book="already_adjusted")
    job = nights.positions(FRI, pair("ABC1", 200, 12))
    assert (book(), states(job)) == ({("ABC1", "200"): 12}, {"ABC1": "loaded"})


@pytest.mark.long
def test_a_correction_is_restated_too(nights):
    nights.list("ABC", rulebook="occ")
    stated = {"kind": "correction", "classes": {"ABC": {"contract_factor": "2"}}}

    def story(rows):
        nights.positions(THU, rows)
        nights.desk.run("ABC", stated, reason="Halved.")

    rows = pair("ABC", 50, 10), pair("ABC", 50, 12)
    both_ways(nights, story, *rows, lambda rows: nights.positions(THU, rows))


@pytest.mark.long
def test_a_reversed_action_that_is_entered_again_takes_the_corrected_close(nights):
    nights.list("ABC", rulebook="occ", product="future")
    action = nights.sign("ABC", split(2, 1))
    nights.prices(THU, price("ABC", "", "60"))
    nights.positions(THU, pair("ABC", "", 10))
    action.refresh_from_db()
    nights.desk.reverse(action)
    nights.desk.run("ABC", split(3, 1))
    nights.positions(THU, pair("ABC", "", 11))
    nights.prices(THU, price("ABC", "", "63"))
    assert (book(), prices(), faults()) == ({("ABC", "0"): 33}, {("ABC", "0"): "21.00"}, [])


@pytest.mark.long
def test_a_merger_is_amended_after_its_fraction_was_paid(nights):
    desk = nights.desk
    nights.list("AAA", rulebook="occ")
    nights.positions(THU, pair("AAA", 50, 10))
    action = desk.run("AAA", {"kind": "merger", "securities": {"BBB": "0.335"}})
    nights.positions(FRI, pair("BBB1", 50, 9))
    fixing = {"kind": "cash_in_lieu", "prices": {"BBB": "40"}}
    desk.run("AAA", fixing, parent=action, effective_date=MON)
    desk.finish(amend(desk, action, {"kind": "merger", "securities": {"BBB": "0.3525"}}))
    assert terms_of("BBB1") == (100, {"BBB": "35"}, "10.00")
    nights.positions(FRI, pair("BBB1", 50, 8))
    assert (book(), faults()) == ({("BBB1", "50"): 8}, [])


def test_a_file_is_said_to_be_used_only_by_the_action_that_applied_on_it(nights):
    nights.list("ABC")
    earlier = nights.positions(WED, pair("ABC", 50, 9))
    used = nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", split(2, 1))
    with pytest.raises(Refused, match=f"^A later file is loaded over it: {used.name}"):
        nights.do(settling.take_back, earlier, reason="Wrong.")
    with pytest.raises(Refused, match=f"^{action.reference} has used it"):
        nights.do(settling.take_back, used, reason="Wrong.")


def test_prices_that_an_action_of_another_night_moved_are_not_said_to_restate_it(nights):
    nights.list("ABC")
    nights.positions(WED, pair("ABC", 50, 9))
    earlier = nights.prices(WED, price("ABC", 50, "4"))
    used = nights.positions(THU, pair("ABC", 50, 10))
    both = ", ".join(nights.desk.run("ABC", split(n, 1)).reference for n in (2, 5))
    assert settling.built_on(earlier) == [
        f"The book has been adjusted since, by {both}. Load the right file."
    ]
    (reason,) = settling.built_on(used)
    assert reason.startswith(f"{both} have used it.")


def test_a_close_out_names_the_standard_class_that_the_wrong_terms_listed(nights):
    desk = nights.desk
    nights.list("ABC", rulebook="eurex")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4"))
    action = desk.run("ABC", split(2, 1))
    values = {Series.objects.get().pk: "2.60"}
    draft = amend(desk, action, TAKEOVER, fair_values=values, effective_date=FRI)
    assert "class_left_open:ABC" in [one["name"] for one in desk.report(draft)["warnings"]]
    drafting.cancel(actor=desk.operator, action=draft, reason="As it advises.", now=desk.now)
    desk.run("ABC", TAKEOVER, fair_values=values)
    assert not ContractClass.objects.filter(active=True).exists()


@pytest.mark.long
def test_an_odd_position_on_the_night_sends_an_amendment_back_for_the_other_class(nights):
    desk = nights.desk
    nights.list("ABC", rulebook="occ")
    nights.list("ABD", share="ABC")
    nights.positions(THU, pair("ABC", 50, 10), pair("ABD", 50, 1))
    action = desk.run("ABC", split(2, 1))
    signed = desk.approve(amend(desk, action, split(3, 1)))
    nights.positions(FRI, pair("ABC", 25, 21), pair("ABD", 25, 4))
    signed.refresh_from_db()
    assert signed.status == "awaiting"
    desk.finish(signed)
    nights.positions(FRI, pair("ABC", 25, 22), pair("ABD", 25, 6))
    desk.finish(action.children.get(status="draft"))
    assert (book(), faults()) == ({("ABC", "16.67"): 33, ("ABD", "16.67"): 9}, [])


@pytest.mark.long
@pytest.mark.parametrize(("which", "shares"), [(0, "50"), (1, "20")])
def test_either_of_two_related_actions_can_be_amended(nights, which, shares):
    nights.list("AAA", rulebook="occ")
    nights.list("BBB", rulebook="occ")
    merger = {"kind": "merger", "securities": {"BBB": "1"}}
    actions = [nights.sign("AAA", merger), nights.sign("BBB", split(1, 4))]
    nights.positions(THU, pair("AAA", 50, 10), pair("BBB", 50, 3))
    right = [merger | {"securities": {"BBB": "2"}}, split(1, 5)][which]
    actions[which].refresh_from_db()
    nights.desk.finish(amend(nights.desk, actions[which], right, effective_date=FRI))
    nights.positions(THU, pair("AAA", 50, 12), pair("BBB", 50, 3))
    ((symbol, _strike),) = (key for key, long in book().items() if long == 12)
    assert (terms_of(symbol)[1], faults()) == ({"BBB": shares}, [])


@pytest.mark.long
def test_the_rest_of_a_deferred_event_is_restated_with_its_follow_up(nights):
    nights.list("AAA", rulebook="occ")
    nights.list("BBB", rulebook="occ")
    merger = nights.sign("AAA", {"kind": "merger", "securities": {"BBB": "0.335"}})
    nights.positions(THU, pair("AAA", 50, 10), pair("BBB", 50, 3))
    nights.sign("BBB", split(2, 1), effective_date=MON)
    nights.positions(FRI, pair("BBB1", 50, 9), pair("BBB", 50, 3))
    merger.refresh_from_db()
    fixing = {"kind": "cash_in_lieu", "prices": {"BBB": "40"}}
    nights.sign("AAA", fixing, parent=merger, effective_date=TUE)

    def story(rows):
        nights.positions(MON, rows, pair("BBB", 25, 6))

    rows = pair("BBB1", 50, 8), pair("BBB1", 50, 7)
    both_ways(nights, story, *rows, lambda rows: nights.positions(MON, rows))
    assert terms_of("BBB1")[1:] == ({"BBB": "66"}, "20.00")


SOONER = LATER.replace(year=2030)


def merged_and_traded(nights, rulebook):
    nights.list("ABC", rulebook=rulebook)
    forward = {"what": "setting", "setting": "bring_expiry_forward", "value": True, "reason": "So."}
    action = nights.sign("ABC", TAKEOVER, new_expiry=FORWARD, overrides=[forward])
    nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 50, 5, expiry=LATER))
    ((symbol, _strike),) = book()
    nights.positions(FRI, pair(symbol, 50, 15, expiry=FORWARD))
    action.refresh_from_db()
    return action, symbol


@pytest.mark.long
@pytest.mark.parametrize("amended_first", [True, False])
@pytest.mark.parametrize(
    ("rulebook", "held"), [("occ", {SOONER: 1, EXPIRY: 9, LATER: 5}), ("cdcc", {EXPIRY: 10})]
)
def test_merged_series_part_as_a_corrected_close_had_them_whichever_it_lists(
    nights, rulebook, held, amended_first
):
    action, _symbol = merged_and_traded(nights, rulebook)
    steps = [
        lambda: nights.desk.finish(amend(nights.desk, action)),
        lambda: nights.positions(THU, *(pair("ABC", 50, n, expiry=e) for e, n in held.items())),
    ]
    for step in steps if amended_first else steps[::-1]:
        step()
    today = held if len(held) > 1 else {EXPIRY: 15}  # all of Friday's, where one series was held
    assert (longs(), faults()) == ({(e, "ALDER"): n for e, n in today.items()}, [])


@pytest.mark.long
def test_a_series_that_only_a_corrected_close_had_is_a_warning(nights):
    action, symbol = merged_and_traded(nights, "occ")
    nights.positions(FRI, pair(symbol, 50, 15, expiry=FORWARD), pair(symbol, 60, 1, expiry=FORWARD))
    nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 50, 5, expiry=LATER), pair("ABC", 60, 1))
    warnings = nights.desk.report(amend(nights.desk, action))["warnings"]
    assert "untraced_series" in {one["code"] for one in warnings}


def test_an_amendment_says_that_a_waiting_action_is_not_in_its_figures(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", split(2, 1))
    waiting = nights.sign("ABC", cash("1"), effective_date=MON)
    (other,) = nights.desk.report(amend(nights.desk, action, split(4, 1)))["order"]["after"]
    assert (other["id"], other["left_out"]) == (waiting.pk, True)


def test_corrected_prices_reach_the_book_though_later_positions_have_come(nights):
    nights.list("ABC", rulebook="occ", product="future")
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "60"))
    nights.desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", "", 22))
    nights.prices(THU, price("ABC", "", "62"))
    assert (Series.objects.get().price, book()) == (31, {("ABC", "0"): 22})
