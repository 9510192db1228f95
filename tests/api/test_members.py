"""What a clearing member, and the public, can and cannot see."""

import io
import zipfile

import pytest

from notices.models import Notice
from tests.api.client import SPLIT, Api, run_workers
from tests.desk_support import make_user


@pytest.fixture
def applied(desk, abc):
    action = desk.run("ABC", SPLIT["event"])
    run_workers()
    return action


def test_a_member_sees_its_own_statement_and_no_trace_of_anothers(alder, operator, applied):
    stranger = Api(make_user("member-cedar", "member", firm="CEDAR"))
    at = f"statements/{applied.pk}/"
    assert alder.column("statements/", "action") == [applied.pk]
    assert alder.get(at)["member"] == "ALDER"
    assert {(n["long_after"], n["short_after"]) for n in alder.rows(f"{at}lines/")} == {(20, 0)}
    assert alder.rows(f"{at}lines/?account=9") == []
    assert b"BIRCH" not in alder.download(f"{at}files/json/")
    assert stranger.rows("statements/") == []
    for path in (at, f"{at}lines/", f"{at}payments/", f"{at}files/csv/"):
        stranger.get(path, expect=404)
        absent = alder.get(f"{path}?member=NOBODY", expect=404)
        assert alder.get(f"{path}?member=BIRCH", expect=404) == absent
    assert set(operator.column(f"{at}lines/?member=BIRCH", "short_after")) == {20}
    assert operator.refusal("GET", at)[::2] == (400, "member")


def test_a_close_outs_payments_are_listed_by_account(alder, desk):
    listed = desk.list_class("ABC", ["10"], rulebook="euronext")
    values = {series.pk: "1.25" for series in listed.series.all()}
    action = desk.run("ABC", {"kind": "merger", "cash": "12"}, fair_values=values)
    assert alder.get(f"statements/{action.pk}/")["totals"] == {"CAD": "2500.00"}
    payment = {"account": "0001", "currency": "CAD", "payment": "2500.00"}
    assert alder.rows(f"statements/{action.pk}/payments/") == [payment]


def test_a_notice_does_not_exist_until_it_is_published(alder, desk, abc, settings):
    settings.EXDATE_PUBLIC_NOTICES = True
    desk.approve(desk.enter("ABC", SPLIT["event"]))
    at = f"notices/{Notice.objects.get().pk}/"
    for reader in (alder, Api()):
        assert reader.rows("notices/") == []
        reader.get(at, expect=404)
        reader.get(f"{at}files/en/pdf/", expect=404)
        assert reader.refusal("GET", "notices/zip/")[1] == "nothing"
    alder.post(f"{at}acknowledge/", expect=404)


def test_who_is_affected_is_told_only_to_that_firm_and_to_staff(alder, operator, applied, settings):
    settings.EXDATE_PUBLIC_NOTICES = True
    at = f"notices/{alder.rows('notices/?touches_firm=true')[0]['id']}/"
    alder.post(f"{at}acknowledge/")

    def told(reader):
        notice = reader.get(at)
        return notice["touches_firm"], bool(notice["acknowledged_at"]), notice["firms_outstanding"]

    assert told(alder) == (True, True, None)
    assert told(operator) == (None, False, 1)
    assert told(Api()) == (None, False, None)
    assert alder.rows("notices/?to_acknowledge=true") == []
    assert Api().refusal("GET", "notices/?touches_firm=true")[::2] == (400, "touches_firm")


def test_a_zip_holds_the_published_bytes_of_what_was_asked_for(alder, applied):
    (notice,) = alder.rows("notices/?q=abc&venue=CDCC")
    content = alder.download(f"notices/zip/?id={notice['id']}&language=fr&format=csv")
    bundle = zipfile.ZipFile(io.BytesIO(content))
    (name,) = bundle.namelist()
    assert bundle.read(name) == alder.download(f"notices/{notice['id']}/files/fr/csv/")
    assert alder.refusal("GET", "notices/zip/?venue=OTHER")[1] == "nothing"
    alder.get(f"notices/{notice['id']}/files/fr/html/", expect=404)
