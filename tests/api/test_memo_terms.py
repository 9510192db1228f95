"""The events and terms that real memos have, from a program's request to a member's file."""

import json

import pytest

from adjustments.workflow.terms import flattened
from tests.api.client import run_workers

HALT = {"wording": {"en": {"title": "Trading halt", "background": "Pending news."}}}
RENAMED = {"securities": {"ABC": {"name": "Better Name Inc.", "cusip": "037833100"}}}
RIGHTS = {"new": "1", "held": "2", "subscription_price": "9.50", "rights_per_share": "1"}
LATE = [{"part": "ABC", "percent": "95"}, {"part": "PREF", "percent": "5", "late": True}]
ELECTION = {"security": "NEW", "share_ratio": "1", "cash_price": "34.88", "share_weight": "0.8"}
CASES = [
    ({"kind": "information"}, HALT, "Pending news."),
    ({"kind": "new_identifiers"}, RENAMED, "037833100"),
    ({"kind": "shares_cancelled"}, {}, "pays its whole strike amount"),
    ({"kind": "merger", "cash": "3", "estimated": True}, {}, "about US$300.00 in cash"),
    ({"kind": "merger", "cash": "3", "fee": "0.09"}, {}, "US$0.09 in fees"),
    ({"kind": "merger", "election": ELECTION}, {}, "(1 − 0.8 × proration) × US$34.88"),
    ({"kind": "split", "new": "1", "old": "40", "fractions_rounded_up": True}, {}, "3 shares of"),
    ({"kind": "rights", "security": "RGT", "buys": "SRSC", **RIGHTS}, {}, "are those of SRSC"),
    (
        {"kind": "spin_off", "securities": {"PREF": "1"}},
        {"settlement_allocation": LATE},
        "US$237.50 at once",
    ),
]


@pytest.mark.long
@pytest.mark.parametrize(("event", "others", "said"), CASES)
def test_each_is_entered_signed_and_published(desk, operator, approver, alder, event, others, said):
    desk.list_class("ABC", ["2.50"], rulebook="occ", currency="USD")
    terms = {"event": event, "effective_date": "2026-01-16", **others}
    action, typed = operator.submitted("ABC", terms), dict(flattened(terms))
    asked = approver.get(f"actions/{action['id']}/report/")["rekey"]
    approver.sign_off(action, {path: typed[path] for path in asked})
    run_workers()
    status = operator.get(f"actions/{action['id']}/")["status"]
    assert status == ("preliminary" if "election" in event else "applied")
    (notice,) = alder.rows("notices/")
    data = json.loads(alder.download(f"notices/{notice['id']}/files/en/json/"))
    assert data["event"]["kind"] == event["kind"]
    assert said in " ".join(" ".join(data["text"]).split())
