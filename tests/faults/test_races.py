"""Each race runs as the product has it, and again with its lock off, to show what the lock stops.

SQLite lets in one writer at a time, so only PostgreSQL can run the controls.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from django.db import connection

from adjustments.book import posting
from adjustments.book.models import ContractClass, Position, Security, Series
from adjustments.book.sql import consistent_read
from adjustments.imports import position_sql
from adjustments.workflow import departures, drafting, revisions, signing
from adjustments.workflow.models import Action, Application, Decision
from exdate.demo.stages import sign_off
from tests.assurance.history import faults
from tests.desk_support import EXPIRY, LAST_CUM, Desk, make_user
from tests.engine.documents import split
from tests.faults.racing import Race
from tests.imports.books import load


@pytest.fixture
def desk(transactional_db):
    desk = Desk()
    desk.list_class("ABC", ["10"])
    return desk


@pytest.fixture(params=["locked", pytest.param("control", marks=pytest.mark.on_postgres)])
def race(request, desk, monkeypatch):
    race = Race(monkeypatch, locks=request.param == "locked")
    yield race
    if race.locks:
        assert faults() == []


def fresh(action):
    """Each thread has an instance of its own, as each request has."""
    return Action.objects.get(pk=action.pk)


def verdicts():
    return sorted(Decision.objects.values_list("revision__number", "verdict"))


def longs():
    return sorted(Position.objects.filter(long__gt=0).values_list("long", flat=True))


def test_of_two_approvers_only_one_signs_off(desk, race):
    action, colleague = desk.submit(desk.enter("ABC", split(2, 1))), make_user("other", "approver")
    race.guarded_by(Action)
    _, second = race.run(
        lambda: sign_off(desk.approver, fresh(action), desk.now),
        lambda: sign_off(colleague, fresh(action), desk.now),
        pause_before=(signing, "_check_rekeyed"),
    )
    if race.locks:
        assert (second, verdicts()) == ("not_pending", [(1, "approved")])
    else:
        assert verdicts() == [(1, "approved"), (1, "approved")]


@pytest.mark.parametrize("leader", ["sign-off", "edit"])
def test_a_revision_is_either_signed_off_or_taken_back_to_edit(desk, race, leader):
    action = desk.submit(desk.enter("ABC", split(2, 1)))

    def edit():
        drafting.withdraw(actor=desk.operator, action=fresh(action), now=desk.now)
        desk.revise(fresh(action), event=split(3, 1))

    def sign():
        sign_off(desk.approver, fresh(action), desk.now)

    race.guarded_by(Action)
    if leader == "sign-off":
        _, loser = race.run(sign, edit, pause_before=(signing, "_check_rekeyed"))
    else:
        _, loser = race.run(edit, sign, pause_before=(revisions, "take_back"))
    if race.locks:
        winner = "approved" if leader == "sign-off" else "withdrawn"
        assert (loser, verdicts()) == ("not_pending", [(1, winner)])
    else:
        assert verdicts() == [(1, "approved"), (1, "withdrawn")]


def cancelling(desk, action):
    return lambda: drafting.cancel(
        actor=desk.operator, action=fresh(action), reason="Called off.", now=desk.now
    )


def test_a_cancellation_is_refused_once_a_worker_is_applying(desk, race):
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    race.guarded_by(Action)
    outcomes = race.run(
        lambda: desk.apply(fresh(action)),
        cancelling(desk, action),
        pause_before=(departures, "departure"),
    )
    # In the control the operator is told that it is held back, and it is applied all the same.
    assert outcomes == ("applied", "closed" if race.locks else None)
    assert action.revisions.filter(cancels=True).exists() != race.locks


def test_a_worker_leaves_alone_an_action_that_is_being_cancelled(desk, race):
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    race.guarded_by(Action)
    _, outcome = race.run(
        cancelling(desk, action),
        lambda: desk.apply(fresh(action)),
        pause_before=(revisions, "freeze"),
    )
    assert fresh(action).pending.cancels
    assert (outcome, longs()) == (("skipped", [10, 10]) if race.locks else ("applied", [20, 20]))


def load_late_file():
    """The last cum day's positions once more, with 7 contracts where there were 10."""
    rows = [
        f"{firm},0001,ABC,{EXPIRY},10,{right},{held}"
        for right in "CP"
        for firm, held in (("ALDER", "7,0"), ("BIRCH", "0,7"))
    ]
    job = load(rows, as_of=LAST_CUM)
    return job.code or job.status


def test_an_apply_waits_for_an_import_and_adjusts_what_it_loaded(desk, race):
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    race.guarded_by(ContractClass)
    outcomes = race.run(
        load_late_file,
        lambda: desk.apply(fresh(action)),
        pause_before=(position_sql, "write_changes"),
    )
    assert outcomes == ("loaded", "applied")
    # In the control, unadjusted quantities end up beside adjusted strikes.
    assert longs() == ([14, 14] if race.locks else [7, 7])


def test_an_import_waits_for_an_apply_and_then_restates_it(desk, race):
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    race.guarded_by(ContractClass)
    outcomes = race.run(
        lambda: desk.apply(fresh(action)), load_late_file, pause_before=(posting, "_write_classes")
    )
    # In the control they deadlock, and either may be the one that PostgreSQL ends.
    assert ((outcomes, longs()) == (("applied", "loaded"), [14, 14])) is race.locks


def test_two_actions_on_one_basket_both_end_up_in_its_deliverable(desk, race):
    basket = desk.list_class(
        "BSK1", ["10"], share="AAA", deliverable={"shares": {"AAA": "100", "BBB": "50"}}
    )
    # While it is a draft, the one that comes first in line does not hold the other back.
    earlier = desk.enter("AAA", {"kind": "rename", "into": "CCC"})
    later = desk.approve(desk.enter("BBB", {"kind": "rename", "into": "DDD"}))
    race.guarded_by(Action, ContractClass, Security)
    outcomes = race.run(
        lambda: desk.apply(fresh(later)),
        lambda: desk.apply(desk.approve(fresh(earlier))),
        pause_before=(departures, "departure"),
    )
    if race.locks and outcomes == ("applied", "sent_back"):
        desk.finish(earlier)
    basket.refresh_from_db()
    assert Application.objects.count() == 2
    assert list(basket.deliverable["shares"]) == (["CCC", "DDD"] if race.locks else ["AAA", "DDD"])


@pytest.mark.parametrize(("reading", "seen"), [(consistent_read, 10), (nullcontext, 20)])
def test_only_a_snapshot_keeps_old_strikes_from_meeting_new_quantities(desk, reading, seen):
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    with reading(), ThreadPoolExecutor(1) as worker:
        assert Series.objects.first().strike == 10
        assert worker.submit(desk.apply, action).result() == "applied"
        worker.submit(lambda: connection.close())
        assert longs() == [seen, seen]
