"""Exact numbers, limits and the shape of errors, which every operation shares."""

import json

import pytest
from django.db import OperationalError
from django.test import Client

from adjustments import engine
from adjustments.queries import agenda
from tests.api.client import SPLIT, read

DOCUMENT = {
    "rulebook": "cdcc",
    "underlying": "HOU",
    "currency": "CAD",
    "event": {"kind": "split", "new": "1", "old": "4"},
    "symbols_in_use": ["HOU2"],
    "classes": [{"symbol": "HOU1", "multiplier": "50", "prices": ["6.00", "8000.00"]}],
}
ZERO = DOCUMENT | {"event": {"kind": "split", "new": "0", "old": "4"}}


def test_the_calculator_answers_as_the_command_does(alder):
    answer = alder.post("calculator/", DOCUMENT)
    assert answer == engine.calculate(DOCUMENT)
    assert answer["classes"][0]["prices"] == ["24.00", "32000.00"]
    assert alder.post("calculator/", [ZERO, DOCUMENT]) == [engine.calculate(ZERO), answer]
    assert alder.post("calculator/", ZERO, expect=400) == {
        "code": "invalid_input",
        "detail": "This must be greater than zero.",
        "field": "event.new",
    }
    assert alder.refusal("POST", "calculator/", [{}] * 1001) == (400, "too_large", "")


def test_a_json_number_keeps_digits_that_a_float_would_lose(operator, abc):
    price = "1234567.1234567890123456789"
    body = json.dumps({"security": "ABC", "terms": SPLIT | {"reference_price": "?"}})
    action = operator.post("actions/", body.replace('"?"', price).encode())
    assert action["terms"]["reference_price"] == price


@pytest.mark.parametrize(
    ("body", "status", "field", "cause"),
    [
        (b'{"name": 1e999999999}', 400, "name", "exponent"),
        (b'{"name": [0, ' + b"9" * 100_000 + b"]}", 400, "name[1]", "40 digits"),
        (b"[" * 100_000, 400, "", "32 levels"),
        (b'{"a":' * 40 + b"1" + b"}" * 40, 400, "", "32 levels"),
        (b'{"name": "a\\u0000b"}', 400, "name", "cannot be stored"),
        (b'{"name": {"\\ud800": 1}}', 400, "name", "cannot be stored"),
        (b'{"\\ud800": 1, "\\ud800": 2}', 400, "\ud800", "twice"),
        (b'{"name": "\xff"}', 400, "", "not valid JSON"),
        (b'{"nmae": "A"}', 400, "nmae", "name, name_fr"),
        (b"[]", 400, "", "dictionary"),
        (b" " * (2 * 2**20 + 1), 413, "", "2 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isascii() else "",
)
def test_a_bad_body_is_refused_with_its_cause(operator, body, status, field, cause):
    error = operator.post("securities/", body, expect=status)
    assert error["field"] == field
    assert cause in error["detail"]


@pytest.mark.parametrize(
    ("method", "path", "refusal"),
    [
        ("GET", f"actions/{'9' * 18}/", (404, "not_found", "")),
        ("GET", f"actions/{'9' * 5000}/", (404, "not_found", "")),
        ("POST", "actions", (404, "not_found", "")),
        ("DELETE", "actions/", (405, "method_not_allowed", "")),
        ("GET", "actions/?q=%00", (400, "invalid_input", "")),
        ("GET", f"actions/?parent={'9' * 30}", (400, "invalid_input", "parent")),
        ("GET", "actions/?stauts=draft", (400, "invalid_input", "stauts")),
        ("GET", "actions/?status=dreft", (400, "invalid_input", "status")),
        ("GET", "actions/?open=yes", (400, "invalid_input", "open")),
        ("GET", "actions/?effective_from=03/04/2027", (400, "invalid_input", "effective_from")),
        ("GET", "actions/?ordering=failure", (400, "invalid_input", "ordering")),
        ("GET", "actions/?page_size=1001", (400, "invalid_input", "page_size")),
        ("GET", "actions/?page=2", (404, "not_found", "")),
        ("GET", "series/?strike=1e999999999", (400, "invalid_input", "strike")),
        ("GET", "series/lookup/?symbol=A&strike=1e999999999", (400, "invalid_input", "strike")),
        ("GET", "calendar/?month=0000-01", (400, "invalid_input", "month")),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_bad_address_is_refused_with_its_field(operator, method, path, refusal):
    assert operator.refusal(method, path) == refusal


def test_every_field_at_fault_is_listed(operator):
    error = operator.post("securities/", {"symbol": "A", "lapses_on": "soon"}, expect=400)
    assert [each["field"] for each in error["errors"]] == ["name", "currency", "lapses_on"]
    assert error["errors"][0] == {"field": error["field"], "detail": error["detail"]}


def test_a_body_that_would_go_unread_is_refused(operator):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert operator.refusal("POST", "securities/", b"a=1", headers=form)[0] == 415
    chunked = {"Transfer-Encoding": "chunked"}
    assert operator.refusal("POST", "securities/", headers=chunked)[0] == 411


def test_an_upload_past_its_limit_is_refused_unread(administrator, desk):
    path = f"venues/{desk.venue().pk}/letterhead/logo/"
    assert administrator.refusal("PUT", path, file=("a.png", bytes(2**21))) == (
        413,
        "too_large",
        "",
    )


@pytest.mark.parametrize(
    ("fault", "status", "code"),
    [(KeyError, 500, "server_error"), (OperationalError, 503, "unavailable")],
)
def test_a_fault_of_ours_has_the_same_shape_and_gives_nothing_away(
    operator, monkeypatch, caplog, fault, status, code
):
    def fail(**_):
        raise fault("inner detail")

    monkeypatch.setattr(agenda, "agenda", fail)
    client = Client(raise_request_exception=False)
    response = client.get("/api/v1/agenda/", headers=operator.headers)
    assert (response.status_code, read(response)["code"]) == (status, code)
    assert b"inner detail" not in response.content
    assert "inner detail" in caplog.text


def test_causes_come_in_the_logins_language_unless_another_is_asked_for(operator):
    operator.user.language = "fr"
    operator.user.save()
    assert operator.get("actions/1/", expect=404)["detail"] == "Il n’y a rien à cette adresse."
    english = operator.get("actions/1/", expect=404, headers={"Accept-Language": "en"})
    assert english["detail"] == "There is nothing at this address."
    assert operator.post("calculator/", DOCUMENT)["classes"][0]["multiplier"] == "12.5"
