from io import StringIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.urls import reverse

from adjustments.imports import verbs
from adjustments.imports.models import Import
from members.models import Member
from tests.imports.books import NOW, causes, load, person, preview, sent, worked

pytestmark = pytest.mark.usefixtures("listed")
FILE = "Code de membre;Raison sociale;Courriel\n007;Société Aulne;avis@example.org\nm1;Renamed;\n"


def firms():
    return list(Member.objects.values_list("code", "name", "email"))


def test_an_administrator_previews_and_loads_members_and_a_repeat_changes_nothing(client):
    Member.objects.filter(code="M1").update(email="kept@example.org")
    client.force_login(administrator := person("administrator"))
    before = firms()
    client.post(reverse("imports:new") + "?kind=members", {"file": sent(FILE)["file"]})
    job = worked(Import.objects.latest("pk"))
    assert ("Firm M1 → Renamed" in client.get(job.get_absolute_url()).text, firms()) == (
        True,
        before,
    )
    verbs.confirm(actor=administrator, job=job, now=NOW)
    assert worked(job).status == "loaded"
    assert firms() == [
        ("007", "Société Aulne", "avis@example.org"),
        ("M1", "Renamed", "kept@example.org"),
        ("M2", "Firm M2", ""),
    ]
    assert load(FILE, kind="members").status == "unchanged"


def test_every_bad_row_is_listed_and_none_is_loaded():
    job = load("code,name,email\nA,Good,\nB,Bad,nowhere\na,Twice,\nC,,\n", kind="members")
    assert {row: cause[:12] for row, cause in causes(job).items()} == {
        3: "email: Enter",
        4: "It has the s",
        5: "The name is ",
    }
    assert len(firms()) == 2


def test_members_are_not_an_operators_to_load(client):
    operator = person("operator")
    with pytest.raises(PermissionDenied):
        load(FILE, kind="members", actor=operator)
    with pytest.raises(PermissionDenied):
        verbs.confirm(actor=operator, job=preview(FILE, kind="members"), now=NOW)
    client.force_login(operator)
    assert client.get(reverse("imports:new") + "?kind=members").status_code == 403


def test_the_command_needs_no_date(tmp_path):
    (tmp_path / "members.csv").write_text("code,name,active\nM3,Third,no")
    call_command("import_members", tmp_path / "members.csv", stdout=StringIO())
    assert Member.objects.get(code="M3").active is False
