"""The soak in short: one fault of each kind. ``scripts/soak`` runs two hundred."""

from copy import deepcopy
from subprocess import CompletedProcess

import pytest

from tests.faults.soak import breaches, soak


@pytest.mark.postgres
@pytest.mark.redis
def test_nothing_is_lost_or_doubled_through_a_fault_of_each_kind(tmp_path):
    result = soak(tmp_path, faults=9, seed=1)
    assert {rule: found for rule, found in result.breaches.items() if found} == {}
    assert list(result.faults.values()) == [1] * 9
    assert result.figures["actions applied"] >= 2
    assert result.figures["different states read"] >= 3


WHOLE = {
    "run": {
        "outcomes": {"SAAA": {"book": "after"}},
        "asked": {"action": 1, "notice": 2},
        "done": {"action": 1, "notice": 2},
        "done_twice": [],
        "postings": 1,
        "numbers": [[2026, 1], [2026, 2]],
    },
    "read": {"seen": {"SAAA": ["before", "after"]}},
    "calm": {"outcomes": {"SAAA": {"book": "after"}}, "states": {"SAAA": ["before", "after"]}},
}


@pytest.mark.parametrize(
    ("source", "key", "value", "rule"),
    [
        ("run", "outcomes", {"SAAA": {"book": "before"}}, "undisturbed"),
        ("run", "done_twice", ["action:1"], "exactly once"),
        ("run", "done", {"action": 1, "notice": 1}, "exactly once"),
        ("run", "postings", 2, "exactly once"),
        ("run", "numbers", [[2026, 1], [2026, 3]], "gap or twin"),
        ("run", "numbers", [[2026, 1], [2026, 1]], "gap or twin"),
        ("read", "seen", {"SAAA": ["half"]}, "whole states"),
    ],
)
def test_the_soak_can_fail_on_each_guarantee(source, key, value, rule):
    findings = deepcopy(WHOLE)
    findings[source][key] = value
    found = breaches(**findings, verified=CompletedProcess([], 0))
    (broken,) = (name for name in found if found[name])
    assert rule in broken
