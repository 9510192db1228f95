"""Imports, reconciliations and announcements."""

import pytest

from tests.api.client import run_workers
from tests.desk_support import book_state
from tests.formats.iso import messages

HEADER = "member,account,class,expiry,strike,right,long,short\n"
pytestmark = pytest.mark.usefixtures("abc")


def checked(operator, rows, **form):
    form = {"kind": "positions", "as_of": "2026-01-15"} | form
    job = operator.post("imports/", form, file=("book.csv", (HEADER + rows).encode()), expect=202)
    assert job["status"] in ("checking", "loading")
    run_workers()
    at = f"imports/{job['id']}/"
    return at, operator.get(at)


def test_an_ambiguous_file_is_asked_about_and_loaded_only_as_it_was_shown(operator):
    at, job = checked(operator, "ALDER,0001,ABC,03/04/2036,10,C,5,0\n")
    assert job["status"] == "question"
    assert [answer["choice"] for answer in job["answers"]] == ["dmy", "mdy"]
    operator.post(f"{at}answer/", {"choice": "dmy"})
    run_workers()
    assert operator.column(f"{at}imbalances/", "expiry") == ["2036-04-03"]
    assert operator.refusal("POST", f"{at}confirm/", {"step": job["step"]})[0] == 409
    operator.post(f"{at}confirm/", {"step": operator.get(at)["step"]})
    run_workers()
    assert operator.column("positions/", "long") == [5]


def test_an_unattended_file_that_states_its_conventions_loads_by_itself(operator):
    row = "ALDER,0001,ABC,03/04/2036,10,C,5,5\n"
    assert checked(operator, row, unattended="true", date_order="mdy")[1]["status"] == "loaded"
    assert operator.column("positions/", "expiry") == ["2036-03-04"]


def test_bad_rows_are_listed_and_the_file_can_be_checked_again(operator, administrator):
    at, job = checked(operator, "CEDAR,0001,ABC,2036-06-20,10,C,5,5\n")
    (problem,) = operator.rows(f"{at}problems/")
    assert (job["status"], problem["row"], "CEDAR" in problem["cause"]) == ("refused", 2, True)
    administrator.post("members/", {"code": "CEDAR", "name": "Cedar"})
    operator.post(f"{at}check-again/")
    run_workers()
    assert operator.get(at)["status"] == "ready"
    assert operator.post(f"{at}discard/")["status"] == "discarded"


def test_a_reconciliation_lists_its_breaks_and_changes_nothing(operator):
    before = book_state()
    at, job = checked(operator, "ALDER,0001,ABC,2036-06-20,10,C,7,0\n", kind="reconciliation")
    breaks = operator.rows(f"{at}differences/?member=ALDER")
    (differing,) = [row for row in breaks if row["file_long"]]
    assert (differing["strike"], differing["book_long"], differing["file_long"]) == ("10.00", 10, 7)
    assert (job["summary"]["differences"], len(breaks), book_state()) == (8, 4, before)


def test_templates_come_as_files(operator):
    assert HEADER.strip().encode() in operator.download("imports/templates/positions/csv/")
    operator.get("imports/templates/positions/pdf/", expect=404)


def receive(operator, text):
    (receipt,) = operator.post("announcements/", file=("in.fin", text.encode()))["results"]
    at = f"announcements/{receipt['announcement']['id']}/"
    return at, operator.get(at) | {"repeated": receipt["repeated"]}


def test_a_message_becomes_a_draft_and_its_replacement_waits_for_an_answer(operator, abc):
    operator.patch(f"securities/{abc.underlying_id}/", {"isin": messages.SHARE})
    at, first = receive(operator, messages.split())
    assert (first["outcome"], first["repeated"]) == ("drafted", False)
    assert receive(operator, messages.split())[1]["repeated"] is True
    assert operator.download(f"{at}original/") == messages.split().encode()

    at, later = receive(operator, messages.split("3,/1,", function="REPL", reference="MSG2"))
    assert later["changes"] == [{"path": "event.new", "before": "2", "after": "3"}]
    action = f"actions/{first['action']}/"
    assert operator.refusal("POST", f"{action}submit/", {"edit": later["edit"]})[1] == "on_hold"
    assert len(operator.get(action)["holds"]) == 1
    assert operator.column("announcements/?open=true", "id") == [later["id"]]
    assert operator.post(f"{at}accept/", {"edit": later["edit"]})["outcome"] == "accepted"
    assert operator.get(action)["terms"]["event"]["new"] == "3"

    at, _ = receive(operator, messages.split(function="CANC", reference="MSG3"))
    assert operator.post(f"{at}set-aside/", {"reason": "Sent in error."})["open"] is False


def test_a_dividend_is_drafted_only_on_the_operators_word_that_it_is_special(operator):
    paid = messages.option(messages.cash(":92F::GRSS//CAD2,5"), kind="CASH")
    at, message = receive(operator, messages.mt("DVCA", paid))
    assert (message["outcome"], message["can_start_draft"]) == ("no_contracts", True)
    assert operator.refusal("POST", f"{at}start-draft/", {"security": "ABC"})[2] == "special"
    drafted = operator.post(f"{at}start-draft/", {"security": "ABC", "special": True})
    assert operator.get(f"actions/{drafted['action']}/")["terms"]["event"]["amount"] == "2.5"
    assert operator.refusal("POST", "announcements/", file=("a.fin", b""))[::2] == (400, "file")
