"""From an empty database to a member's download, with no step outside the API but a token's."""

import hashlib
import io
import zipfile
from datetime import date

from pypdf import PdfReader

from exdate.demo import events
from members.models import User
from tests.api.client import Api, run_workers

CLASSES = b"class,underlying,name,currency,multiplier\nHOU,HOU,Oil Bull ETF,CAD,100\n"
POSITIONS = b"""member,account,class,expiry,strike,right,long,short
ALDER,0001,HOU,2036-06-20,4.00,P,10,0
BIRCH,0007,HOU,2036-06-20,4.00,P,0,10
ALDER,0001,HOU1,2036-06-20,12.00,P,3,0
BIRCH,0007,HOU1,2036-06-20,12.00,P,0,3
"""
EFFECTIVE = date(2026, 1, 16)
KEYED = {"event.new": 1, "event.old": "4.0", "effective_date": "2026-01-16"}


def invite(administrator, name, **details):
    made = administrator.post(
        "users/", {"username": name, "email": f"{name}@example.org"} | details
    )
    return Api(User.objects.get(pk=made["user"]["id"]))


def load(operator, kind, content):
    given = {"kind": kind, "as_of": "2026-01-15", "venue": "MAPLE"}
    job = f"imports/{operator.post('imports/', given, file=(f'{kind}.csv', content))['id']}/"
    run_workers()
    operator.post(f"{job}confirm/", {"step": operator.get(job)["step"]})
    run_workers()
    assert operator.get(job)["status"] == "loaded"


def test_hou_goes_from_an_empty_database_to_a_members_french_notice(administrator):
    venue = {"code": "MAPLE", "name": "Maple", "rulebook": "cdcc", "time_zone": "America/Toronto"}
    administrator.post("venues/", venue)
    for code in ("ALDER", "BIRCH"):
        administrator.post("members/", {"code": code, "name": code.title()})
    approver = invite(administrator, "approver", roles=["approver"])
    operator = invite(administrator, "operator", roles=["operator"])
    member = invite(administrator, "member-alder", member="ALDER")
    load(operator, "classes", CLASSES)
    older = {"venue": "MAPLE", "symbol": "HOU1", "underlying": "HOU", "multiplier": "50"}
    operator.post("classes/", older)
    load(operator, "positions", POSITIONS)

    entry = {"security": "HOU", "terms": events.hou(EFFECTIVE)}
    (part,) = operator.post("actions/preview/", entry)["report"]["parts"]
    moves = [(one["before"]["symbol"], one["after"]["symbol"]) for one in part["classes"]]
    assert moves == [("HOU", "HOU2"), ("HOU1", "HOU3")]
    assert operator.rows("actions/") == []

    action = operator.post("actions/", entry)
    at = f"actions/{action['id']}/"
    operator.post(f"{at}attachments/", file=("terms.txt", b"One new unit for four old."))
    assert operator.download(f"{at}draft-notice/?language=fr").startswith(b"%PDF")
    operator.post(f"{at}submit/", {"edit": action["edit"]})
    assert approver.get(f"{at}report/")["rekey"] == list(KEYED)
    operator.post(f"{at}sign-off/", operator.signing(action, KEYED), expect=403)
    assert approver.sign_off(action, KEYED)["status"] == "approved"
    assert member.rows("notices/") == []
    run_workers()
    assert operator.get(at)["status"] == "applied"

    (notice,) = member.rows("notices/?to_acknowledge=true")
    pdf = member.download(f"notices/{notice['id']}/files/fr/pdf/")
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert all(said in text for said in ("HOU2", "HOU3", "175,00", "487,50"))
    hashes = [file["sha256"] for file in member.get(f"notices/{notice['id']}/")["files"]]
    assert hashlib.sha256(pdf).hexdigest() in hashes
    member.post(f"notices/{notice['id']}/acknowledge/")
    standings = operator.rows(f"notices/{notice['id']}/acknowledgements/")
    assert [(s["member"], s["by"]) for s in standings] == [
        ("BIRCH", None),
        ("ALDER", "member-alder"),
    ]
    lines = member.rows(f"statements/{action['id']}/lines/")
    assert [(n["class_after"], n["strike_after"], n["long_after"]) for n in lines] == [
        ("HOU2", "16.00", 10),
        ("HOU3", "48.00", 3),
    ]

    (owed,) = operator.rows("follow-ups/")
    assert (owed["kind"], owed["parent"], owed["concerns"]) == (
        "cash_in_lieu",
        action["id"],
        ["HOU"],
    )
    follow_up = operator.post(f"{at}follow-up/", {"terms": events.hou_cash_in_lieu(EFFECTIVE)})
    operator.post(f"actions/{follow_up['id']}/submit/", {"edit": follow_up["edit"]})
    approver.sign_off(follow_up, {"event.prices.HOU": "9", "effective_date": "2026-01-16"})
    run_workers()
    (deliverable,) = operator.column("classes/?symbol=HOU3", "deliverable")
    assert (deliverable["shares"], deliverable["cash"]) == ({"HOU": "12"}, "4.50")
    assert operator.rows("follow-ups/") == []
    assert operator.column("adjustments/", "action") == [action["id"], follow_up["id"]]

    evidence = zipfile.ZipFile(io.BytesIO(approver.download(f"{at}evidence/")))
    assert pdf in [evidence.read(name) for name in evidence.namelist()]
    assert operator.column("audit/?verb=action.exported", "by") == ["approver"]
