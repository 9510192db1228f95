import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from common.refusals import Conflict
from members.models import AuditEntry
from notices.portal import acknowledging
from notices.portal.models import Acknowledgement
from tests.desk_support import make_user
from tests.engine.documents import split
from tests.portal.support import client_of, csv_rows, member, publish


def test_the_first_of_a_firms_users_to_acknowledge_speaks_for_it(notice, alder):
    address = f"/notices/{notice.pk}/acknowledge/"
    assert "1 notice touches your positions and awaits" in alder.get("/notices/").text
    assert alder.get(address).status_code == 405
    alder.post(address)
    colleague = client_of(make_user("colleague", "member", firm="ALDER"))
    assert "Acknowledged by member-alder" in colleague.post(address, follow=True).text
    assert AuditEntry.objects.filter(verb="notice.acknowledged").count() == 1
    assert "awaits your acknowledgement" not in colleague.get("/notices/").text
    assert "member-alder" not in client_of(member("BIRCH")).get(notice.get_absolute_url()).text
    with pytest.raises(DatabaseError), transaction.atomic():
        Acknowledgement.objects.update(at=notice.published_at)


def test_staff_see_which_affected_firms_have_not_acknowledged(desk, notice, alder):
    for client in (alder, client_of(member("CEDAR"))):
        client.post(f"/notices/{notice.pk}/acknowledge/")
    staff, address = client_of(desk.operator), f"/notices/{notice.pk}/acknowledgements/"
    assert ">1 of 2<" in staff.get("/notices/").text
    rows = csv_rows(staff.get(address, {"export": "csv"}).content)
    assert [(row["Code"], row["Affected"], row["Status"], row["By"]) for row in rows] == [
        ("BIRCH", "Yes", "Outstanding", ""),
        ("ALDER", "Yes", "Acknowledged", "member-alder"),
        ("CEDAR", "No", "Acknowledged", "member-cedar"),
    ]
    outstanding = staff.get(address, {"outstanding": "True", "sort": "acknowledgement__at"})
    assert [row.firm.code for row in outstanding.context["listing"].page] == ["BIRCH"]
    assert alder.get(address).status_code == 403


@pytest.mark.long
def test_staff_can_list_the_standing_notices_that_await_some_firm(desk, notice, alder):
    def outstanding():
        page = client_of(desk.operator).get("/notices/", {"show": "outstanding"})
        return list(page.context["listing"].page)

    update = publish(desk, desk.revise(notice.action, position_limit="500"))
    alder.post(f"/notices/{update.pk}/acknowledge/")
    assert outstanding() == [update]
    client_of(member("BIRCH")).post(f"/notices/{update.pk}/acknowledge/")
    assert outstanding() == []


def test_only_a_member_acknowledges_and_only_what_is_published(desk):
    desk.list_class("ABC", ["10"])
    queued = desk.approve(desk.enter("ABC", split(2, 1))).notices.get()
    with pytest.raises(Conflict):
        acknowledging.acknowledge(actor=member("ALDER"), notice=queued, now=desk.now)
    with pytest.raises(PermissionDenied):
        acknowledging.acknowledge(actor=desk.operator, notice=queued, now=desk.now)
