"""No member can make the calculator work without bound."""

import pytest

from exdate.api import calculator_work
from tests.api.client import Api
from tests.desk_support import make_user

pytestmark = pytest.mark.django_db


def document(event, classes, prices=()):
    listed = {"multiplier": "100", "prices": list(prices)}
    return {
        "rulebook": "eurex",
        "underlying": "ABC",
        "currency": "EUR",
        "event": event,
        "classes": [listed | {"symbol": "ABC", "version": n} for n in range(classes)],
    }


SPLIT = {"kind": "split", "new": "2", "old": "1"}
BASKET = {"kind": "spin_off", "securities": {f"S{n}": "1" for n in range(99)}}


@pytest.mark.parametrize(
    "asked",
    [document(BASKET, 300), [document(SPLIT, 13)] * 1000, document(SPLIT, 1, [1] * 250_000)],
    ids=["securities times classes", "documents times classes", "prices"],
)
def test_a_request_under_every_other_limit_is_refused_for_its_work(asked):
    member = Api(make_user("alder", "member", firm="ALDER"))
    assert member.refusal("POST", "calculator/", asked)[:2] == (400, "too_large")


def test_heavy_requests_have_a_budget_for_each_login_and_minute(monkeypatch):
    monkeypatch.setattr(calculator_work, "MOST_A_MINUTE", 1000)
    monkeypatch.setattr(calculator_work, "time", type("", (), {"time": lambda: 90}))
    alder, birch = (Api(make_user(firm, "member", firm=firm)) for firm in ("ALDER", "BIRCH"))
    heavy = document(SPLIT, 1, range(1, 600))
    assert alder.post("calculator/", heavy) == birch.post("calculator/", heavy)
    assert alder.refusal("POST", "calculator/", heavy)[:2] == (429, "throttled")
    assert alder.post("calculator/", document(SPLIT, 1, [10]))["classes"]


def test_what_lies_outside_the_classes_counts_towards_the_budget(monkeypatch):
    monkeypatch.setattr(calculator_work, "MOST_A_MINUTE", 1000)
    monkeypatch.setattr(calculator_work, "time", type("", (), {"time": lambda: 150}))
    member = Api(make_user("alder", "member", firm="ALDER"))
    long = document(SPLIT, 1, [10]) | {"symbols_in_use": [f"S{n}" for n in range(1200)]}
    assert member.post("calculator/", long)["classes"]
    assert member.refusal("POST", "calculator/", long)[:2] == (429, "throttled")
