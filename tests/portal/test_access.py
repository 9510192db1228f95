"""What needs a login, what the public may be shown, and what nobody is."""

import pytest

from tests.desk_support import make_user
from tests.engine.documents import split
from tests.portal.support import client_of


def of_notice(notice):
    return [f"/notices/{notice.pk}/{tail}" for tail in ("", "zip/", "files/en/pdf/")]


@pytest.mark.long
def test_the_setting_opens_notices_to_the_public_and_nothing_else(desk, notice, client, settings):
    desk.apply(notice.action)
    notices = ["/notices/", "/notices/zip/", "/notices/feed/", *of_notice(notice)]
    private = [f"/statements/{notice.action_id}/{tail}" for tail in ("", "csv/", "json/", "xlsx/")]
    private += ["/statements/", f"/notices/{notice.pk}/acknowledgements/", "/outbox/"]
    roleless = client_of(make_user("roleless"))

    def answers(who, addresses):
        return {who.get(address, {"member": "ALDER"}).status_code for address in addresses}

    assert (answers(client, notices + private), answers(roleless, notices + private)) == (
        {302},
        {403},
    )
    settings.EXDATE_PUBLIC_NOTICES = True
    assert answers(client, notices) == answers(roleless, notices) == {200}
    assert (answers(client, private), answers(roleless, private)) == ({302}, {403})
    assert "/login/" in client.post(f"/notices/{notice.pk}/acknowledge/")["Location"]
    for address in ("/notices/", "/notices/?export=csv", notice.get_absolute_url()):
        shown = client.get(address).text
        assert notice.number in shown
        assert not [word for word in ("ALDER", "BIRCH", "cknowledge") if word in shown]


@pytest.mark.long
def test_no_file_of_a_notice_names_a_firm(notice):
    for file in notice.files.filter(format__in=["html", "csv", "json", "xml"]):
        assert b"ALDER" not in bytes(file.content), file.filename


def test_a_notice_that_is_not_yet_published_is_shown_to_nobody(desk, alder):
    desk.list_class("ABC", ["10"])
    queued = desk.approve(desk.enter("ABC", split(2, 1))).notices.get()
    assert {alder.get(address).status_code for address in of_notice(queued)} == {404}
    assert alder.post(f"/notices/{queued.pk}/acknowledge/").status_code == 404
    for address in ("/notices/", "/notices/feed/", f"/notices/zip/?notice={queued.pk}"):
        assert queued.number not in alder.get(address, follow=True).text
