"""Finding notices, and knowing which touch one's firm."""

import re

import pytest

from adjustments.book.models import ContractClass, Position, Security, Series
from adjustments.workflow import drafting
from notices import issuing
from notices.portal import reach
from tests.desk_support import LAST_CUM, make_user
from tests.engine.documents import split
from tests.portal.support import client_of, csv_rows, hold, member, publish


def listed(client, **query):
    return list(client.get("/notices/", query).context["listing"].page)


def touched(notice):
    return sorted(notice.affected.values_list("member__code", flat=True))


@pytest.mark.long
def test_notices_are_found_by_any_name_and_narrowed_by_each_filter(desk, notice, alder):
    desk.list_class("XYZ", ["10"], rulebook="occ")
    Security.objects.filter(symbol="XYZ").update(name="Zephyr Mines", name_fr="Mines du Nord")
    other = publish(desk, desk.enter("XYZ", split(2, 1), effective_date=None))
    assert listed(alder) == [other, notice]
    for word in ("abc", "ABC1", "gb0001500809", notice.number):
        assert listed(alder, q=word) == [notice], word
    for query in ({"q": "zephyr mines"}, {"q": "nord"}, {"venue": "OCC"}, {"stage": "preliminary"}):
        assert listed(alder, **query) == [other], query
    assert listed(alder, effective_from="2026-01-16", effective_to="2026-01-16") == [notice]
    assert listed(alder, issued_from="2026-01-15", issued_to="2026-01-15") == [other, notice]
    for query in ({"issued_from": "2026-01-16"}, {"q": "%"}, {"issued_to": "soon"}):
        assert listed(alder, **query) == [], query


def test_the_list_exports_what_it_shows(notice, alder):
    (row,) = csv_rows(alder.get("/notices/", {"export": "csv"}).content)
    assert (row["Number"], row["Subject"]) == (notice.number, notice.titles["en"])
    assert (row["Your firm"], row["Venue"]) == ("Affected, to acknowledge", "Test cdcc venue")


def test_a_notice_touches_those_who_hold_a_live_series_that_changes(desk, alder):
    held = desk.list_class("ABC", ["10"])
    hold(desk, desk.add_series(held, "10", expiry=LAST_CUM, contracts=0), "CEDAR", "1", long=1)
    hold(desk, desk.list_class("XYZ", ["10"]).series.first(), "CEDAR", "1", long=1)
    notice, cedar = publish(desk, desk.enter("ABC", split(2, 1))), client_of(member("CEDAR"))
    assert touched(notice) == ["ALDER", "BIRCH"]
    assert (listed(alder, show="touching"), listed(cedar, show="touching")) == ([notice], [])
    assert listed(cedar) == [notice]
    assert "touches no position of CEDAR" in cedar.get(notice.get_absolute_url()).text


def test_who_is_touched_follows_the_book_until_the_action_is_applied(desk, notice):
    hold(desk, Series.objects.first(), "CEDAR", "1", long=1)
    Position.objects.filter(account__member__code="BIRCH").delete()
    ContractClass.objects.update(last_import=1)
    reach.catch_up()
    assert touched(notice) == ["ALDER", "CEDAR"]
    desk.apply(notice.action)
    Position.objects.all().delete()
    ContractClass.objects.update(last_import=2)
    reach.catch_up()
    assert touched(notice) == ["ALDER", "CEDAR"]


@pytest.mark.long
def test_the_reversal_of_a_close_out_touches_those_who_were_closed_out(desk, alder):
    desk.list_class("ABC", ["10"], rulebook="euronext")
    values = dict.fromkeys(Series.objects.values_list("pk", flat=True), "2")
    action = desk.run("ABC", {"kind": "merger", "cash": "12"}, fair_values=values)
    first = publish(desk, action)
    reversal = drafting.reverse(actor=desk.operator, action=action, reason="Wrong.", now=desk.now)
    second = publish(desk, reversal)
    assert touched(first) == touched(second) == ["ALDER", "BIRCH"]
    page = alder.get(first.get_absolute_url())
    assert "A later notice reverses this adjustment." in page.text
    assert page.context["related"] == [first, second]


@pytest.mark.long
def test_a_cancellation_touches_the_holders_and_supersedes_the_notice(desk, notice, alder):
    drafting.cancel(actor=desk.operator, action=notice.action, reason="Off.", now=desk.now)
    desk.approve(notice.action)
    assert "is superseded" not in alder.get(notice.get_absolute_url()).text
    cancellation = publish(desk, notice.action)
    assert touched(cancellation) == ["ALDER", "BIRCH"]
    assert f"Read notice {cancellation.number}." in alder.get(notice.get_absolute_url()).text
    assert listed(alder, show="to_acknowledge") == [cancellation]


@pytest.mark.long
def test_a_notice_links_to_the_statement_once_the_book_has_changed(desk, notice, alder):
    link = f'href="/statements/{notice.action_id}/"'
    assert link not in alder.get(notice.get_absolute_url()).text
    desk.apply(notice.action)
    assert link in alder.get(notice.get_absolute_url()).text


def test_a_notice_is_read_in_the_readers_language_or_the_one_asked_for(notice):
    client, address = client_of(member("ALDER", language="fr")), notice.get_absolute_url()
    assert "16 janvier 2026" in client.get(address).text
    assert f"{address}files/fr/pdf/" in client.get(address).text
    assert f"{address}files/en/pdf/" in client.get(address, {"language": "en"}).text
    assert client.get(address, {"language": "xx"}).context["language"] == "en"


@pytest.mark.long
@pytest.mark.parametrize(("role", "queries"), [("member", 7), ("auditor", 6)])
def test_the_list_reads_neither_positions_nor_journal_in_a_fixed_number_of_queries(
    desk, notice, role, queries, django_assert_num_queries
):
    client = client_of(make_user(role, role, firm="ALDER" if role == "member" else None))
    desk.list_class("XYZ", ["10"], rulebook="occ")
    desk.run("XYZ", split(2, 1))
    for count in (1, 2):
        with django_assert_num_queries(queries) as made:
            assert len(listed(client)) == count
        tables = set(re.findall(r'"(book_\w+)"', " ".join(query["sql"] for query in made)))
        assert tables == {"book_venue"}
        issuing.publish_due(now=desk.now)


def test_a_sweep_with_nothing_new_reads_no_positions(desk, notice, django_assert_num_queries):
    with django_assert_num_queries(4) as made:
        reach.catch_up()
    assert not [query for query in made if "book_position" in query["sql"]]
    desk.apply(notice.action)
    reach.catch_up()
    with django_assert_num_queries(2):
        reach.catch_up()
