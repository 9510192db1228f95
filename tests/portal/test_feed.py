from datetime import timedelta

import pytest
from django.utils import timezone
from lxml import etree

from adjustments.book.models import Security, Venue
from members.models import Member, User
from notices.portal import feed_keys
from tests.engine.documents import split
from tests.portal.support import member, publish


def entries(response, field):
    spaces = {"a": "http://www.w3.org/2005/Atom"}
    return etree.fromstring(response.content).xpath(f"a:entry/a:{field}", namespaces=spaces)


@pytest.mark.long
def test_the_feed_lists_the_newest_first_and_keeps_names_as_text(desk, notice, alder):
    desk.list_class("XYZ", ["10"])
    Security.objects.filter(symbol="XYZ").update(name="<b>Smith & Sons</b>")
    later = publish(desk, desk.enter("XYZ", split(2, 1)))
    Venue.objects.update(name="A\x0bvenue")
    feed = alder.get("/notices/feed/")
    assert feed["Content-Type"].startswith("application/atom+xml")
    titles = entries(feed, "title/text()")
    assert titles == [f"{each.number} {each.titles['en']}" for each in (later, notice)]
    assert "<b>Smith & Sons</b>" in titles[0]
    assert entries(feed, "id/text()")[1] == f"http://127.0.0.1:8000/notices/{notice.pk}/"
    french = alder.get("/notices/feed/", {"language": "fr"})
    assert "16 janvier 2026" in entries(french, "summary/text()")[0]
    assert entries(french, "id/text()") == entries(feed, "id/text()")
    assert alder.get("/notices/feed/", headers={"If-None-Match": feed["ETag"]}).status_code == 304


def test_a_personal_address_needs_no_login_until_it_is_replaced_or_revoked(notice, alder, client):
    first = alder.post("/notices/subscribe/").context["address"]
    assert len(entries(client.get(first), "id")) == 1
    assert first not in alder.get("/notices/subscribe/").text
    second = alder.post("/notices/subscribe/").context["address"]
    assert (client.get(first).status_code, client.get(second).status_code) == (404, 200)
    assert client.get(notice.get_absolute_url()).status_code == 302
    alder.post("/notices/subscribe/", {"revoke": ""})
    assert client.get(second).status_code == 404


@pytest.mark.parametrize(
    "end",
    [
        User.end_access,
        lambda user: user.grants.all().delete(),
        lambda user: User.objects.update(is_active=False),
        lambda user: Member.objects.update(active=False),
        lambda user: user.feed_key.delete(),
    ],
    ids=["new password", "no role", "inactive user", "inactive firm", "revoked"],
)
def test_a_personal_address_ends_with_its_owners_access(db, end):
    user, now = member("ALDER"), timezone.now()
    secret = feed_keys.create_key(actor=user, now=now)
    assert feed_keys.owner_of(secret, now) == user
    assert feed_keys.owner_of(secret, now + timedelta(days=365)) is None
    end(user)
    assert feed_keys.owner_of(secret, now) is None
