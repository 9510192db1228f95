import pytest

from tests.api.client import run_workers
from tests.formats.tables.test_saved_layouts import COLUMNS, DEFINITION, FILE

pytestmark = pytest.mark.usefixtures("abc")
LAYOUT = DEFINITION | {"columns": COLUMNS | {"member": {"constant": "ALDER"}}}
CONTENT = ("own.csv", FILE.replace("HOU", "ABC").replace("2027", "2036").encode())
FORM = {"kind": "positions", "as_of": "2026-01-15"}


def test_a_refused_file_is_read_again_with_a_layout_made_from_its_first_rows(operator):
    at = f"imports/{operator.post('imports/', FORM, file=CONTENT)['id']}/"
    run_workers()
    top = operator.get(f"{at}first-rows/")
    assert (top["header_row"], top["rows"][1]["cells"]) == (2, DEFINITION["headings"])
    assert (
        operator.refusal("POST", "layouts/", LAYOUT | {"columns": {"class": "Prod"}})[2]
        == "columns"
    )
    assert operator.post("layouts/", LAYOUT, expect=201)["shipped"] is False
    operator.post(f"{at}use-layout/", {"layout": "Back office"})
    run_workers()
    assert (operator.get(at)["status"], operator.get(at)["summary"]["added"]) == ("ready", 2)
    operator.post("imports/", FORM | {"layout": "Back office", "unattended": "true"}, file=CONTENT)
    run_workers()
    assert sorted(operator.column("positions/", "long")) == [0, 35]


def test_layouts_are_listed_changed_and_removed(operator):
    operator.post("layouts/", LAYOUT)
    assert operator.column("layouts/", "name") == ["Back office", "nse-legacy", "nse-udiff"]
    assert operator.send("PUT", "layouts/back office/", LAYOUT | {"name": "Own"}).status_code == 200
    assert operator.get("layouts/Own/")["columns"] == LAYOUT["columns"]
    assert operator.send("DELETE", "layouts/Own/").status_code == 204
    assert operator.refusal("GET", "layouts/Own/")[0] == 404
    assert operator.get("layouts/nse-udiff/")["shipped"] is True


def test_members_come_from_a_file_with_no_date(administrator):
    form = {"kind": "members", "unattended": "true"}
    administrator.post("imports/", form, file=("m.csv", b"code,name\nCEDAR,Cedar"))
    run_workers()
    assert "CEDAR" in administrator.column("members/", "code")


def test_a_layout_can_be_for_a_file_with_no_headings(operator):
    assert operator.post("layouts/", LAYOUT | {"headerless": True}, expect=201)["headerless"]
    bare = ("own.csv", b"\n".join(CONTENT[1].splitlines()[2:]))
    operator.post("imports/", FORM | {"layout": "Back office", "unattended": "true"}, file=bare)
    run_workers()
    assert sorted(operator.column("positions/", "long")) == [0, 35]
