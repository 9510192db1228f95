"""Holds, restatements and taking back, through the pages, the API and the commands."""

import pytest
from django.urls import reverse

from tests.api.client import Api
from tests.engine.documents import split
from tests.imports.nights import FRI, THU, book, evening, morning, pair
from tests.imports.test_commands import Run

OLD, OTHER = pair("ABC", 50, 10), pair("XYZ", 5, 3)


@pytest.fixture
def applied(nights):
    nights.list("ABC", rulebook="occ")
    nights.list("XYZ", rulebook="occ")
    nights.action = nights.sign("ABC", split(7, 1))
    nights.positions(THU, OLD)
    return nights


def page_of(name, job):
    return reverse(f"imports:{name}", args=[job.pk])


@pytest.mark.long
def test_the_page_names_a_hold_and_its_ways_out(applied, client):
    job = applied.positions(FRI, OLD, OTHER)
    client.force_login(applied.desk.operator)
    shown = client.get(job.get_absolute_url()).text
    assert "looks like the book before it" in shown
    assert all(page_of(way, job) in shown for way in ("overrule", "set_aside", "redate"))
    assert "This field is required" in client.post(page_of("overrule", job), {}).text
    client.post(page_of("overrule", job), {"reason": "Checked with the source."})
    applied.run()
    assert book()["ABC", "50"] == 10
    client.post(page_of("take_back", job), {"reason": "It was wrong after all."})
    assert book() == {("ABC", "7.14"): 70}
    assert "was taken back" in client.get(job.get_absolute_url()).text


@pytest.mark.long
def test_a_preview_says_what_would_be_held_or_restated(applied, client):
    client.force_login(applied.desk.operator)
    job = applied.positions(THU, pair("ABC", 50, 12), unattended=False)
    assert "applies the signed terms" in client.get(job.get_absolute_url()).text
    assert (job.summary["changed"], book()) == (2, {("ABC", "7.14"): 70})
    client.post(page_of("confirm", job), {"step": job.step})
    assert (applied.run(job).status, book()) == ("loaded", {("ABC", "7.14"): 84})


@pytest.mark.long
def test_an_approver_signs_a_restatement_off_on_its_page(applied, client):
    job = applied.positions(THU, OLD, pair("ABC", "50.01", 1))
    client.force_login(applied.desk.approver)
    shown = client.get(job.get_absolute_url() + "?show=differences").text
    assert (page_of("sign_off", job) in shown, "50.01" in shown) == (True, True)
    stale = client.post(page_of("sign_off", job), {"step": job.step - 1}, follow=True)
    assert "has changed" in stale.text
    client.post(page_of("sign_off", job), {"step": job.step})
    applied.run()
    assert book() == {("ABC", "7.14"): 77}


@pytest.mark.long
def test_the_api_lists_what_was_held_and_settles_it(applied):
    api, job = Api(applied.desk.operator), applied.positions(FRI, OLD, OTHER)
    path = f"imports/{job.pk}/"
    assert (api.get(path)["status"], api.get(path)["held"]) == ("loaded", ["ABC"])
    [close] = api.rows(f"{path}closes/?state=held")
    assert (close["label"], close["code"], close["long"]) == ("ABC", "wrong_side", 10)
    wrong = {"reason": "No.", "classes": ["XYZ"]}
    assert api.refusal("POST", f"{path}set-aside/", wrong)[0] == 400
    assert api.post(f"{path}set-aside/", {"reason": "Unadjusted."})["held"] == []
    assert api.post(f"{path}take-back/", {"reason": "All of it."})["status"] == "taken_back"
    assert book() == {("ABC", "7.14"): 70}


def test_the_api_confirms_a_provisional_file(applied):
    job = applied.positions(FRI, OTHER, at=morning(FRI))
    applied.desk.now = evening(FRI)
    reply = Api(applied.desk.operator).post(f"imports/{job.pk}/make-final/")
    assert (reply["summary"]["provisional"], applied.dated("XYZ")) == ([], FRI)


@pytest.mark.long
def test_the_feed_gets_an_entry_for_a_restatement(applied):
    api, action = Api(applied.desk.operator), applied.action.pk
    cursor = api.get("adjustments/")["cursor"]
    applied.positions(THU, pair("ABC", 50, 12))
    [entry] = api.get(f"adjustments/?after={cursor}")["results"]
    assert (entry["action"], entry["restatement"]) == (action, 1)
    assert [row["restatement"] for row in api.get("adjustments/")["results"]] == [0, 1]
    path = f"adjustments/{action}/positions/?member=ALDER"
    assert api.column(path, "long_after") == [84]
    assert api.column(f"{path}&restatement=0", "long_after") == [70]
    assert api.refusal("GET", f"{path}&restatement=2")[0] == 404


@pytest.mark.long
def test_the_command_has_an_exit_status_for_a_hold_and_can_overrule_it(applied, tmp_path):
    day = f"--as-of={FRI}"
    whole = Run(tmp_path, "import_positions", OLD, day)
    assert (whole.status, whole.out, "overrule" in whole.err) == (1, "", True)
    run = Run(tmp_path, "import_positions", [*OLD, *OTHER], day)
    assert (run.status, "held 1" in run.out, "Held: ABC" in run.err) == (4, True, True)
    assert Run(tmp_path, "import_positions", OLD, day, "--overrule=Checked.").status == 0
    assert book() == {("ABC", "50"): 10, ("XYZ", "5"): 3}
