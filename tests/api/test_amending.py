"""Amending, and what a closure bears on."""

import pytest

from tests.desk_support import EFFECTIVE
from tests.engine.documents import split


@pytest.mark.long
def test_an_applied_action_is_amended_with_its_right_event(operator, desk, abc):
    at = f"actions/{desk.run('ABC', split(2, 1)).pk}/amend/"
    terms = {"event": {"new": "3", "old": "1"}, "reason": "It was 3 for 1."}
    draft = operator.post(at, {"terms": terms}, expect=201)
    report = operator.get(f"actions/{draft['id']}/report/")["report"]
    assert (draft["kind"], draft["terms"]["event"]["kind"]) == ("amendment", "split")
    assert report["parts"][0]["classes"][0]["contract_factor"] == "3/2"
    assert report["amendment"]["inexact"] == []
    refused = operator.post(at, {"terms": {"did_not_happen": True}}, expect=400)
    assert "Say what was wrong" in str(refused)


def test_a_new_closure_names_the_actions_already_applied_for_that_day(administrator, desk, abc):
    applied = desk.run("ABC", split(2, 1))
    closure = {"venue": "CDCC", "day": str(EFFECTIVE), "reason": "Storm"}
    assert administrator.post("closures/", closure, expect=201)["already_applied"] == [applied.pk]
