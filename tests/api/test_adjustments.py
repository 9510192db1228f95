"""The feed that systems downstream poll."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from adjustments.workflow import applying
from adjustments.workflow.models import Application
from notices.publishing import Publisher
from tests.api.client import SPLIT

CONSOLIDATION = {"kind": "split", "new": "1", "old": "4"}


@pytest.mark.long
def test_a_poller_sees_each_adjustment_and_reversal_once_and_in_order(operator, desk, abc):
    desk.list_class("XYZ")
    entered_first = desk.enter("XYZ", SPLIT["event"], book="already_adjusted")
    split = desk.run("ABC", SPLIT["event"])
    reversal = desk.reverse(split)
    desk.finish(entered_first)
    seen, page = [], {"cursor": 0, "more": True}
    while page["more"]:
        page = operator.get(f"adjustments/?after={page['cursor']}&limit=2")
        seen += page["results"]
    assert [(row["action"], row["reverses"], row["posted"]) for row in seen] == [
        (split.pk, None, True),
        (reversal.pk, split.pk, True),
        (entered_first.pk, None, False),
    ]
    assert operator.rows(f"adjustments/{entered_first.pk}/series/") == []
    cursor = page["cursor"]
    nothing_new = {"cursor": cursor, "more": False, "results": []}
    assert operator.get(f"adjustments/?after={cursor}") == nothing_new
    assert operator.refusal("GET", f"adjustments/?after={cursor + 1}")[:2] == (
        409,
        "unknown_cursor",
    )


@pytest.mark.long
def test_a_copy_of_the_book_can_be_kept_from_the_feed_alone(operator, desk, abc):
    def book():
        classes = operator.rows("classes/?active=true")
        return (
            {c["id"]: (c["symbol"], c["multiplier"], c["deliverable"]) for c in classes},
            {s["id"]: (s["class"], s["strike"]) for s in operator.rows("series/?state=open")},
            {
                (p["series"], p["member"]): (p["long"], p["short"])
                for p in operator.rows("positions/")
            },
        )

    classes, series, positions = book()
    desk.run("ABC", SPLIT["event"])
    desk.reverse(desk.run("ABC", CONSOLIDATION, book="as_it_stands"))
    desk.run("ABC", CONSOLIDATION | {"old": "3"}, securities={"ABC": {"cusip": "440447118"}})
    assert (classes, series, positions) != book()
    for adjustment in (feed := operator.rows("adjustments/")):
        for change in adjustment["classes"]:
            after = change["after"]
            classes[change["class"]] = (after["symbol"], after["multiplier"], after["deliverable"])
            if not after["active"]:
                del classes[change["class"]]
        for row in operator.rows(f"adjustments/{adjustment['action']}/series/"):
            series[row["series"]] = (row["class_after"], row["strike_after"])
        for row in operator.rows(f"adjustments/{adjustment['action']}/positions/"):
            positions[row["series"], row["member"]] = (row["long_after"], row["short_after"])
    assert (classes, series, positions) == book()
    assert [change["cusip_after"] for change in feed[-1]["securities"]] == ["440447118"]


@pytest.mark.on_postgres
@pytest.mark.django_db(transaction=True)
def test_an_adjustment_that_starts_first_and_commits_last_is_not_missed(
    operator, desk, abc, monkeypatch
):
    desk.list_class("XYZ")
    slow, quick = (desk.approve(desk.enter(s, SPLIT["event"])) for s in ("ABC", "XYZ"))
    written, go_on = threading.Event(), threading.Event()

    def pause(self, *, action, **_):
        if action == slow:
            written.set()
            go_on.wait(60)

    def apply_slowly():
        try:
            return applying.apply(action_id=slow.pk, now=desk.now)
        finally:
            connection.close()

    monkeypatch.setattr(Publisher, "applied", pause)
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(apply_slowly)
        try:
            assert written.wait(60)
            desk.apply(quick)
            first = operator.get("adjustments/")
        finally:
            go_on.set()
    assert outcome.result() == applying.APPLIED
    second = operator.get(f"adjustments/?after={first['cursor']}")
    assert [[r["action"] for r in p["results"]] for p in (first, second)] == [[quick.pk], [slow.pk]]
    # The control: a cursor made of the rows' ids would have passed over it.
    assert [each.action_id for each in Application.objects.order_by("pk")] == [slow.pk, quick.pk]
