"""An amendment's form, when the event was of another kind."""

import pytest

from adjustments.book.models import Series
from tests.engine.documents import split
from tests.imports.nights import FRI, MON, THU, Nights, book, pair
from tests.notices.reading import assert_says, published


@pytest.mark.long
def test_a_split_that_was_a_takeover_is_closed_out_from_the_form(desk, operator):
    nights = Nights(desk)
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    action = desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 21))
    form = operator.open("amend", action).follow("Merger or arrangement")
    right = {"event.cash": "55", "reason": "It was taken over.", "effective_date": MON}
    page = form.press("Save the draft", right)
    assert "event.kind" not in page.text
    value = {f"fair_values.{Series.objects.get().pk}": "2.60"}
    done = desk.finish(operator.open("edit", page.action).press("Save the draft", value).action)
    assert book() == {}
    says = ["is splitting its shares", "$55.00 in cash", "Close-out payments", "$260.00"]
    assert_says(published(desk, done)[0], en=says)
