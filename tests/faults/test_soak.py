"""The soak in short: one fault of each kind. ``scripts/soak`` runs two hundred."""

from copy import deepcopy
from subprocess import CompletedProcess

import pytest

from tests.faults.rig import FIRMS
from tests.faults.soak import breaches, soak


@pytest.mark.slow
@pytest.mark.postgres
@pytest.mark.redis
def test_nothing_is_lost_or_doubled_through_a_fault_of_each_kind(tmp_path):
    result = soak(tmp_path, faults=11, seed=1)
    assert {rule: found for rule, found in result.breaches.items() if found} == {}
    assert list(result.faults.values()) == [1] * 11
    assert result.figures["actions applied"] >= 2
    assert min(result.figures[name] for name in ("actions restated", "actions that paid")) >= 1
    assert result.figures["different states read"] >= 3


WHOLE = {
    "run": {
        "outcomes": {"SAAA": {"book": "after"}},
        "asked": {"action": 1, "notice": 2},
        "done": {"action": 1, "notice": 2},
        "done_twice": [],
        "postings": 1,
        "pdfs": {"OCC-2026-001": "hash"},
        "numbers": [[2026, 1], [2026, 2]],
    },
    "read": {"seen": {"SAAA": ["before", "after"]}, "answers": {"200": 2, "503": 1}},
    "mail": [("OCC-2026-001", firm, "hash", f"<{firm}>") for firm in (*FIRMS, FIRMS[0])],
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
        ("read", "answers", {"500": 1}, "busy"),
        ("run", "pdfs", {"OCC-2026-001": "another"}, "mailed"),
        ("mail", 1, WHOLE["mail"][0], "mailed"),
        ("mail", 3, ("OCC-2026-001", FIRMS[0], "hash", "<second>"), "mailed"),
    ],
)
def test_the_soak_can_fail_on_each_guarantee(source, key, value, rule):
    findings = deepcopy(WHOLE)
    findings[source][key] = value
    found = breaches(**findings, verified=CompletedProcess([], 0))
    (broken,) = (name for name in found if found[name])
    assert rule in broken
