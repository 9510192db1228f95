"""Planning on a book other than today's."""

from copy import copy

import pytest

from adjustments.book.classes import state_of
from adjustments.book.models import ContractClass
from adjustments.book.series_rows import StoredSeries
from adjustments.book.view import BookView
from adjustments.workflow.planning import make_plan
from adjustments.workflow.reports import classes_in, report_of
from adjustments.workflow.terms import read_terms
from tests.engine.documents import cash, split

EVENTS = [
    ("cdcc", split(2, 1)),
    ("cdcc", split(1, 4)),
    ("occ", split(3, 2)),
    ("eurex", cash("1", cum_price="10")),
    ("euronext", cash("1", cum_price="10")),
    ("occ", {"kind": "merger", "cash": "55"}),
]


def plan_of(desk, action, *more):
    terms = read_terms(action.current_revision.terms, "ABC")
    return make_plan(action, terms, desk.now, *more)


def picture(classes, series):
    return sorted(
        (c.label, str(state_of(c) | {"underlying_id": c.underlying.symbol}), series(c).rows())
        for c in classes
    )


@pytest.mark.parametrize(("rulebook", "event"), EVENTS)
def test_a_plan_laid_on_a_view_shows_what_applying_it_leaves(desk, rulebook, event):
    desk.list_class("ABC", ["50", "60"], rulebook=rulebook)
    action = desk.enter("ABC", event)
    view = plan_of(desk, action).book_after()
    foreseen = picture(view.classes.values(), view.series_of)
    desk.finish(action)
    assert foreseen == picture(ContractClass.objects.all(), lambda c: StoredSeries(c.pk))


@pytest.mark.parametrize(("rulebook", "event"), EVENTS)
def test_signed_terms_on_a_past_state_give_the_report_of_that_day(desk, rulebook, event):
    listed = desk.list_class("ABC", ["50", "60"], rulebook=rulebook)
    past = BookView(
        {listed.pk: copy(listed)}, {listed.pk: StoredSeries(listed.pk).rows()}, alone=True
    )
    desk.list_class("ABC1", share="XYZ", rulebook=rulebook)
    action = desk.run("ABC", event)
    ContractClass.objects.filter(underlying__symbol="XYZ").update(active=False)
    then = action.application.report
    again = report_of(plan_of(desk, action, past, then))
    # These two tell of the book around the class, which the view does not have.
    around = {"builds_on": None, "prices_as_of": None}
    assert [one | around for one in classes_in(again)] == [one | around for one in classes_in(then)]
