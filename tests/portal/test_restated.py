"""What members are told when a corrected close restates an action."""

import io
import json
import zipfile
from decimal import Decimal

import pytest
from django.urls import reverse

from members.models import Member
from notices.delivery.models import Mail
from notices.models import Notice
from notices.portal import reach, restated, statement_files
from notices.portal.statements import statement_for
from tests.api.client import Api
from tests.desk_support import EXPIRY, make_user
from tests.engine.documents import cash
from tests.imports.nights import THU, Nights, pair, price

CEDAR = [f"CEDAR,1,ABC,{EXPIRY},50,C,4,4"]


@pytest.fixture
def nights(desk):
    nights = Nights(desk)
    desk.account("CEDAR", "1")
    nights.users = {code: make_user(code, "member", firm=code) for code in ("ALDER", "CEDAR")}
    nights.list("ABC", rulebook="euronext")
    nights.prices(THU, price("ABC", 50, "5"), price("ABC", 60, "2"))
    nights.action = nights.sign("ABC", cash("1", cum_price="33"))
    nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 60, 1))
    reach.catch_up()
    return nights


def statement(nights, code):
    return statement_for(Member.objects.get(code=code), nights.action.pk)


def told():
    return set(
        Mail.objects.filter(key__startswith="restatement").values_list("firm__code", flat=True)
    )


@pytest.mark.long
def test_a_statement_says_what_changed_on_its_page_in_its_files_and_in_the_api(nights, client):
    assert list(restated.changes(statement(nights, "ALDER"))) == []
    nights.positions(THU, pair("ABC", 50, 12), pair("ABC", 60, 1))
    [(was, now)] = restated.changes(statement(nights, "ALDER"))
    assert (was.long_after, now.long_after) == (10, 12)
    assert (was.payment, now.payment) == (Decimal("6.10"), Decimal("7.32"))
    client.force_login(nights.users["ALDER"])
    page = client.get(reverse("portal:statement", args=[nights.action.pk])).text
    assert "What changed" in page
    assert "<del>10</del>" in page
    file = json.loads(b"".join(statement_files.chunks(statement(nights, "ALDER"), "json")))
    assert [(c["version"], c["long_before"]) for c in file["changes"]] == [("was", 10), ("now", 12)]
    reply = Api(nights.users["ALDER"]).get(f"statements/{nights.action.pk}/")
    assert (reply["changes"][0]["now"]["payment"], bool(reply["restated_at"])) == ("7.32", True)
    assert told() == {"ALDER"}


@pytest.mark.long
def test_a_firm_gains_a_statement_and_keeps_it_when_it_is_left_out_again(nights):
    held = [*pair("ABC", 50, 10), *pair("ABC", 60, 1)]
    assert statement(nights, "CEDAR") is None
    nights.positions(THU, held, CEDAR)
    assert [line.long_after for line in statement(nights, "CEDAR").lines()] == [4]
    assert told() == {"CEDAR"}
    nights.positions(THU, held[::-1])
    [(was, now)] = restated.changes(statement(nights, "CEDAR"))
    assert (was.long_after, now, list(statement(nights, "CEDAR").lines())) == (4, None, [])


def test_an_update_is_published_if_the_tables_move(nights):
    before = Notice.objects.count()
    nights.prices(THU, price("ABC", 50, "6"), price("ABC", 60, "2"))
    update = Notice.objects.first()
    assert (Notice.objects.count(), update.stage) == (before + 1, "update")
    paid = [
        one.report["parts"][0]["classes"][0]["payments"][0]["to_long"]
        for one in (update.previous, update)
    ]
    assert paid == ["0.61", "0.73"]


@pytest.mark.long
def test_the_action_and_its_evidence_show_the_restated_figures(nights, client):
    nights.positions(THU, pair("ABC", 50, 12), pair("ABC", 70, 1))
    nights.prices(THU, price("ABC", 70, "1"))
    client.force_login(nights.desk.operator)
    assert "67.88" in client.get(reverse("actions:detail", args=[nights.action.pk])).text
    packed = client.get(reverse("assurance:evidence", args=[nights.action.pk])).getvalue()
    with zipfile.ZipFile(io.BytesIO(packed)) as evidence:
        *_, last = sorted(name for name in evidence.namelist() if name.endswith("/positions.csv"))
        assert "restated" in last
        assert b"ALDER,1,12,0,12,0" in evidence.read(last)
