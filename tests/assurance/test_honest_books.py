"""``verify`` raises no false alarm, whatever the desk has done."""

from inspect import signature

import pytest

from adjustments.book import reference
from adjustments.book.models import ContractClass
from adjustments.workflow import drafting
from tests.assurance.history import faults, load_positions, publish, tamper
from tests.desk_support import EFFECTIVE, EXPIRY
from tests.engine.documents import cash, split
from tests.imports.books import load
from tests.workflow import test_book, test_properties

STORIES = {
    name.removeprefix("test_"): test
    for name, test in vars(test_book).items()
    if name.startswith("test_") and list(signature(test).parameters) == ["desk"]
}


@pytest.fixture
def watched(desk, monkeypatch):
    """A desk that verifies after each action that it applies."""
    finish = desk.finish

    def finish_and_verify(action):
        finish(action)
        assert faults() == []
        return action

    monkeypatch.setattr(desk, "finish", finish_and_verify)
    return desk


@pytest.mark.long
@pytest.mark.parametrize("story", STORIES)
def test_each_kind_of_adjustment_and_its_reversal_passes(watched, story):
    STORIES[story](watched)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_random_chain_passes_at_each_step(watched, seed):
    chain = test_properties.test_a_chain_keeps_value_balance_and_whole_shares_and_reverses_exactly
    chain(watched, seed)


def test_an_empty_database_passes(db):
    assert faults() == []


@pytest.mark.long
def test_files_and_amendments_between_actions_pass(watched):
    watched.list_class("ABC")
    watched.run("ABC", split(2, 1))
    load_positions(watched, "ABC", "7.50", 4)
    listed = ContractClass.objects.get()
    listed.position_limit = 500
    reference.save_class(actor=None, contract_class=listed, now=watched.now)
    assert faults() == []
    watched.reverse(watched.run("ABC", split(3, 2), book="as_it_stands"))
    load_positions(watched, "ABC", "7.50", 9)
    assert faults() == []


def test_a_price_file_does_not_excuse_a_changed_position(watched):
    watched.list_class("ABC")
    watched.run("ABC", split(2, 1))
    prices = f"class,expiry,strike,right,price\nABC,{EXPIRY},5,C,1.25"
    assert load(prices, kind="prices", as_of=EFFECTIVE).status == "loaded"
    assert faults() == []
    tamper("UPDATE book_position SET long = 21 WHERE long > 0")
    assert "its positions were changed" in faults()[0]


@pytest.mark.long
def test_cancelled_withdrawn_and_already_adjusted_actions_pass(watched):
    watched.list_class("ABC")
    asking = {"actor": watched.operator, "now": watched.now}
    unheard_of = watched.submit(watched.enter("ABC", cash("2")))
    drafting.withdraw(action=unheard_of, **asking)
    drafting.cancel(action=unheard_of, reason="Entered twice.", **asking)
    announced = watched.approve(watched.enter("ABC", cash("1")))
    drafting.cancel(action=announced, reason="Called off.", **asking)
    watched.approve(announced)
    watched.reverse(watched.run("ABC", split(2, 1), book="already_adjusted"))
    publish(watched)
    assert faults() == []
