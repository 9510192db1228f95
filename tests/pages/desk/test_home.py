from datetime import timedelta

import pytest
from django.utils import timezone

from adjustments.book.models import MarketClosure
from adjustments.imports.models import Import
from adjustments.workflow import drafting
from exdate.models import LastSweep
from tests.desk_support import EFFECTIVE, make_user
from tests.pages.desk.support import RIGHTS, split, text, texts


def test_a_member_lands_on_the_notices_and_is_kept_from_the_desk(desk, client):
    listed = desk.list_class("ABC")
    client.force_login(make_user("member", "member", firm="ALDER"))
    assert client.get("/").url == "/notices/"
    pages = ["/calendar/", "/search/", "/lookup/", "/book/", "/book/classes/"]
    pages += [f"/book/securities/{listed.underlying_id}/"]
    for page in (f"/book/classes/{listed.pk}/", f"/book/series/{listed.series.first().pk}/"):
        pages += [page, f"{page}positions/"]
    assert {client.get(page).status_code for page in pages} == {403}
    client.force_login(make_user("auditor", "auditor"))
    assert {client.get(page).status_code for page in pages} == {200}


def test_a_login_without_a_role_is_refused(db, client):
    client.force_login(make_user("nobody"))
    assert client.get("/").status_code == 403


def test_an_approver_sees_what_to_sign_with_its_deadline_in_the_venues_time(desk, client):
    desk.list_class("ABC")
    action = desk.submit(desk.enter("ABC", split(2, 1), effective_date="2035-07-03"))
    client.force_login(desk.approver)
    response = client.get("/")
    (row,) = texts(response, "//section[@id='to_sign']//tbody/tr")
    assert "3 July 2035, 09:30 EDT" in row
    assert "Overdue" not in row
    (link,) = texts(response, "//section[@id='to_sign']//a[@class='button small']")
    assert link == f"Review {action}"


def test_a_quiet_day_says_so(desk, staff):
    desk.list_class("ABC")
    desk.run("ABC", split(2, 1))
    assert "Nothing needs you today" in text(staff.get("/"))


@pytest.mark.long
def test_fractions_and_rights_stay_listed_until_their_follow_up_is_applied(desk, staff):
    desk.list_class("ABC")
    desk.list_class("DEF", rulebook="occ")
    desk.run("ABC", RIGHTS, rights_lapse_on="2026-02-13")
    parent = desk.run("DEF", split(1, 3))

    def owed():
        return texts(staff.get("/"), "//section[@id='follow-ups']//tbody/tr")

    fraction, rights = owed()
    assert "Fractions of DEF wait for their price" in fraction
    assert "Enter it" in fraction
    assert "Lapse on 13 February 2026 Overdue" in rights
    follow_up = desk.enter("DEF", {"kind": "cash_in_lieu", "prices": {"DEF": "9"}}, parent=parent)
    assert follow_up.reference in owed()[0]
    assert "Enter it" not in owed()[0]
    desk.finish(follow_up)
    assert owed() == [rights]


def test_files_that_need_an_answer_are_listed_and_old_refusals_are_not(desk, staff):
    for name, status, days in [("a", "question", 9), ("b", "refused", 0), ("c", "refused", 2)]:
        Import.objects.create(
            kind="positions",
            name=f"{name}.csv",
            size=1,
            as_of=EFFECTIVE,
            status=status,
            uploaded_at=timezone.now() - timedelta(days=days),
        )
    assert texts(staff.get("/"), "//section[@id='imports']//li//a") == ["a.csv", "b.csv"]


def test_the_desk_is_told_when_the_workers_stop(staff):
    alarm = "Automatic processing may have stopped"
    sweep = LastSweep.objects.create(finished_at=timezone.now() - timedelta(hours=1))
    assert alarm in text(staff.get("/"))
    sweep.finished_at = timezone.now()
    sweep.save()
    assert alarm not in text(staff.get("/"))


def day_of(response, day):
    return texts(response, f"//td[time/@datetime='{day}']")[0]


def test_the_calendar_shows_effective_dates_closures_and_what_has_no_date(desk, staff):
    venue = desk.list_class("ABC").venue
    venue.calendar = "XTSE"
    venue.save()
    MarketClosure.objects.create(venue=venue, day="2026-01-20", reason="Storm")
    desk.list_class("DEF", rulebook="occ")
    desk.enter("ABC", split(2, 1))
    undated = desk.enter("DEF", split(2, 1), effective_date=None)
    slip = desk.enter("DEF", split(3, 1))
    drafting.cancel(actor=desk.operator, action=slip, reason="A slip.", now=desk.now)
    response = staff.get("/calendar/?month=2026-01")
    assert day_of(response, EFFECTIVE) == "16 ABC Split or consolidation Draft"
    assert day_of(response, "2026-01-01") == "1 CDCC is shut"
    assert day_of(response, "2026-01-20") == "20 CDCC is shut (Storm)"
    assert undated.reference in text(response)
    assert day_of(staff.get("/calendar/?month=2026-01&venue=OCC"), EFFECTIVE) == "16"


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("month=soon", "Enter a month as year-month"),
        ("month=9999-12", "Enter a date from 1991 to 2098."),
        ("venue=NOWHERE", "Select a valid choice"),
    ],
)
def test_the_calendar_refuses_what_is_no_month_or_venue(staff, query, message):
    assert message in text(staff.get(f"/calendar/?{query}"))


@pytest.mark.long
def test_the_demo_gives_a_date_for_hou_until_somebody_enters_it(demo_desk, staff):
    demo_desk.operator.is_demo = True
    demo_desk.operator.save()
    assert "Dated 16 January 2026, it applies" in staff.get("/").text
    demo_desk.enter("HOU", {"kind": "split", "new": "1", "old": "4"})
    assert "consolidation of HOU" not in staff.get("/").text
