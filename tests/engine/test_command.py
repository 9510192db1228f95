import io
import json

import pytest
from django.core.management import call_command

from tests.engine.documents import listed, split

GOOD = {
    "rulebook": "occ",
    "underlying": "ABC",
    "currency": "USD",
    "event": split(7, 1),
    "classes": [listed(prices=["495", "502.50"])],
}


def run(tmp_path, content):
    path, out, status = tmp_path / "in.json", io.StringIO(), 0
    path.write_bytes(content)
    try:
        call_command("adjust", str(path), stdout=out)
    except SystemExit as stop:
        status = stop.code
    return json.loads(out.getvalue()), status


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_document_gives_one_answer(tmp_path, encoding):
    answer, status = run(tmp_path, json.dumps(GOOD).encode(encoding))
    assert (answer["classes"][0]["prices"], status) == (["70.71", "71.79"], 0)


def test_a_refused_document_keeps_its_place_in_a_list(tmp_path):
    answers, status = run(tmp_path, json.dumps([GOOD, 7, GOOD]).encode())
    assert (["error" in answer for answer in answers], status) == ([False, True, False], 1)


def test_json_numbers_are_read_exactly(tmp_path):
    source = json.dumps(GOOD | {"event": split(2, 1)}).replace('"495"', "2.00999999999999999999")
    assert run(tmp_path, source.encode())[0]["classes"][0]["prices"][0] == "1.00"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"{", "not valid JSON"),
        (b"\xff\xff\xff", "not valid JSON"),
        (b"[" * 100_000, "nested more than 32"),
        (b"[" * 40 + b"]" * 40, "nested more than 32"),
        (b'{"rulebook": "occ", "rulebook": "cdcc"}', "rulebook: This field is given twice"),
        (
            json.dumps(GOOD).replace('"495"', "1e99999999999999999999").encode(),
            "prices[0]: Use at most 40 digits",
        ),
    ],
    ids=range(6),
)
def test_bad_json_is_an_error_and_no_crash(tmp_path, content, cause):
    answer, status = run(tmp_path, content)
    assert cause in answer["error"]["message"]
    assert status == 1
