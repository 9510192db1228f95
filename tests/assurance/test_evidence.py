"""The ZIP of one action, read as an auditor would: without Exdate's help."""

import csv
import hashlib
import io
import json
import zipfile

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from adjustments.workflow import annotating, drafting
from exdate.assurance.evidence import export_evidence
from members.models import AuditEntry
from notices.models import NoticeFile
from tests.assurance.history import ANNOUNCEMENT, DOCUMENT, announced_split, publish, tamper
from tests.desk_support import make_user
from tests.engine.documents import split


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def evidence(desk, action):
    with export_evidence(actor=desk.operator, action=action, now=desk.now).file as file:
        return unpacked(file.read())


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.long
def test_an_auditor_downloads_all_that_an_action_left_behind(desk, client):
    action = announced_split(desk)
    publish(desk)
    client.force_login(make_user("auditor", "auditor"))
    response = client.get(reverse("assurance:evidence", args=[action.pk]))
    assert f'attachment; filename="{action.reference}-evidence.zip"' in str(response.headers)
    content = response.getvalue()
    files = unpacked(content)

    manifest = dict(
        line.split("  ")[::-1] for line in files.pop("SHA256SUMS").decode().splitlines()
    )
    assert manifest == {name: hashlib.sha256(body).hexdigest() for name, body in files.items()}

    def folder(name):
        return [body for path, body in files.items() if path.startswith(f"{name}/")]

    assert folder("attachments") == [ANNOUNCEMENT, DOCUMENT]
    assert folder("announcements") == [ANNOUNCEMENT]
    assert folder("notices") == [bytes(file.content) for file in NoticeFile.objects.all()] != []
    first, second = (json.loads(files[f"revisions/{n}/revision.json"]) for n in (1, 2))
    assert [(d["verdict"], d["reason"]) for d in first["decisions"]] == [
        ("returned", "<b>Cite</b>")
    ]
    assert (second["authors"], second["decisions"][0]["by"]) == (["operator"], "approver")
    assert second["terms"]["reference"] == "Circular 7"
    report = json.loads(files["journal/applied-report.json"])
    assert report["parts"][0]["classes"][0]["contract_factor"] == "2"
    strikes = {(r["strike_before"], r["strike_after"]) for r in table(files["journal/series.csv"])}
    assert strikes == {("10.00", "5.00"), ("20.00", "10.00")}
    moved = [list(row.values())[1:] for row in table(files["journal/positions.csv"])]
    assert moved == 4 * [
        ["ALDER", "0001", "10", "0", "20", "0"],
        ["BIRCH", "0001", "0", "10", "0", "20"],
    ]

    entries = json.loads(files["audit.json"])
    assert {"action.approved", "action.applied", "notice.published"} <= {e["verb"] for e in entries}
    for entry in entries:  # the recipe of docs/security.md
        digest = entry.pop("digest")
        assert hashlib.sha256(json.dumps(list(entry.values())).encode()).hexdigest() == digest

    summary = files["summary.html"].decode()
    assert "Checked at export" in summary
    assert "&lt;b&gt;Cite" in summary
    export = AuditEntry.objects.last()
    assert (export.verb, export.actor_name) == ("action.exported", "auditor")
    assert export.details["sha256"] == hashlib.sha256(content).hexdigest()


def test_a_member_gets_no_evidence(desk, client):
    desk.list_class("ABC")
    action, member = desk.run("ABC", split(2, 1)), make_user("member", "member", firm="ALDER")
    address = reverse("assurance:evidence", args=[action.pk])
    assert client.get(address).status_code == 302
    client.force_login(member)
    assert client.get(address).status_code == 403
    with pytest.raises(PermissionDenied):
        export_evidence(actor=member, action=action, now=desk.now)
    client.force_login(desk.approver)
    assert client.get(reverse("assurance:evidence", args=[action.pk + 1])).status_code == 404


@pytest.mark.long
def test_the_summary_says_so_when_a_record_fails_its_check(desk):
    action = announced_split(desk)
    tamper("UPDATE workflow_attachment SET content = SUBSTR(content, 2)")
    tamper("UPDATE members_auditentry SET actor_name = 'other' WHERE verb = 'action.approved'")
    summary = evidence(desk, action)["summary.html"].decode()
    assert "the document issuer.txt is not what the audit trail recorded" in summary
    assert "does not match its hash" in summary
    assert "Checked at export" not in summary


@pytest.mark.long
def test_an_action_has_evidence_at_every_stage(desk):
    desk.list_class("ABC")
    asking = {"actor": desk.operator, "now": desk.now}
    security, half_typed = desk.security("ABC"), {"event": {"kind": "split", "new": "x"}}
    draft = drafting.enter(security=security, terms=half_typed, unfinished=True, **asking)
    desk.list_class("XYZ")
    waiting = desk.approve(desk.enter("XYZ", split(2, 1), effective_date=None))
    called_off = desk.approve(desk.enter("ABC", split(3, 1)))
    drafting.cancel(action=called_off, reason="Called off.", **asking)
    desk.approve(called_off)
    as_found = desk.run("ABC", split(4, 1), book="already_adjusted")
    reversal = desk.reverse(desk.run("ABC", split(1, 3)))
    found = [evidence(desk, one) for one in (draft, waiting, called_off, as_found, reversal)]
    statuses = [json.loads(files["action.json"])["status"] for files in found]
    assert statuses == ["draft", "preliminary", "cancelled", "applied", "applied"]
    assert ["journal/series.csv" in files for files in found] == [False] * 4 + [True]
    undone = table(found[-1]["journal/series.csv"])[0]
    assert (undone["class_before"], undone["class_after"]) == ("ABC1", "ABC")


def test_users_text_makes_neither_a_path_nor_a_formula(desk):
    series = desk.add_series(desk.list_class("ABC", []), "10", contracts=0)
    series.positions.create(account=desk.account("ALDER", "=1+1"), long=1, short=1)
    action = desk.run("ABC", split(2, 1))
    for name, content in (("../a:b?.txt", b"1"), ("..", b"2"), ("é" * 200, b"3")):
        annotating.attach(actor=None, action=action, filename=name, content=content, now=desk.now)
    files = evidence(desk, action)
    names = [name.partition("-")[2] for name in files if name.startswith("attachments/")]
    assert names == ["a_b_.txt", "file", "é" * 60]
    assert table(files["journal/positions.csv"])[0]["account"] == "'=1+1"


def test_the_summary_gives_warnings_in_words(desk):
    desk.list_class("ABC")
    action = desk.run("ABC", {"kind": "split", "new": "2", "old": "1"})
    summary = evidence(desk, action)["summary.html"].decode()
    assert "Warnings acknowledged: No issuer’s document is attached" in summary
    assert "no_document" not in summary
    assert "journal" not in summary
