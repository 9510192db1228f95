"""A position limit that holds for a time is never shown as current once it has run out."""

from datetime import UTC, datetime

import pytest
from django.urls import reverse

from adjustments.book import reference
from adjustments.book.models import ContractClass
from adjustments.queries.limits import limits_run_out
from notices.renderers import pdf
from tests.api.client import Api
from tests.notices.reading import csv_of, json_of, published
from tests.pages.desk.support import cash, split, text
from tests.portal.support import client_of

LAST_EVENING = datetime(2026, 1, 21, 4, 59, tzinfo=UTC)  # 20 January, in Toronto
NEXT_DAY = datetime(2026, 1, 21, 5, 0, tzinfo=UTC)
LATER = {"effective_date": "2026-01-22"}


@pytest.fixture
def raised(desk, monkeypatch):
    monkeypatch.setattr(pdf, "pdf_bytes", lambda *_, **__: b"not read here")
    desk.list_class("ABC", rulebook="occ", position_limit=1000)
    return desk.run("ABC", split(2, 1), position_limit="2000", position_limit_until="2026-01-20")


def run_out(now=NEXT_DAY):
    return [(x.contract_class.label, x.contracts, x.earlier) for x in limits_run_out(now)]


def save(desk, now, **values):
    listed = ContractClass.objects.get()
    vars(listed).update(values)
    reference.save_class(actor=desk.operator, contract_class=listed, now=now)


def limit_row(notice):
    blocks = (b for section in notice.content["en"]["sections"] for b in section["blocks"])
    rows = (row for b in blocks if b["type"] == "comparison" for row in b["rows"])
    return " ".join(str(next(row for row in rows if "limit" in row["label"])).split())


def test_the_desk_and_the_class_say_so_from_the_venues_next_day(desk, raised):
    assert (run_out(LAST_EVENING), run_out()) == ([], [("ABC", 2000, 1000)])
    client, pk = client_of(desk.operator), ContractClass.objects.get().pk
    home = client.get(reverse("desk:home"))
    assert f"{raised.reference} set a limit of 2,000 until 20 January 2026." in text(home)
    assert "Before that it was 1,000." in text(home)
    assert reverse("setup:class", args=[pk]) in home.text
    shown = text(client.get(reverse("desk:class", args=[pk])))
    assert "To be determined The limit of 2,000 ran out on 20 January 2026." in shown
    assert "Only its series changed" not in shown
    assert Api(desk.operator).get(f"classes/{pk}/")["position_limit_until"] == "2026-01-20"


def test_staff_end_it_with_a_new_limit_or_keep_it_once_it_has_run_out(desk, raised):
    save(desk, LAST_EVENING)
    save(desk, NEXT_DAY, closing_only=True)
    assert run_out()
    save(desk, NEXT_DAY)
    assert run_out() == []


@pytest.mark.parametrize("how", ["staff", "action", "reversal"])
def test_another_limit_takes_its_place(desk, raised, how):
    if how == "staff":
        save(desk, desk.now, position_limit=1500)
    elif how == "action":
        desk.run("ABC", cash("1"), position_limit="2000")
    else:
        desk.reverse(raised)
    assert run_out() == []


@pytest.mark.long
def test_a_later_notice_gives_the_last_day_of_the_limit_that_it_carries(desk, raised):
    (notice,) = published(desk, desk.run("ABC", cash("1")))
    assert "2,000 contracts, until 20 January 2026" in limit_row(notice)
    assert json_of(notice)["classes"][0]["limits"]["until"] == "2026-01-20"
    assert csv_of(notice)[0]["position_limit_until"] == "2026-01-20"
    assert "'1,000 contracts'" in limit_row(published(desk, raised)[0])

    (notice,) = published(desk, desk.approve(desk.enter("ABC", cash("2"), **LATER)))
    assert "To be determined. The limit of 2,000 contracts ran out on 20" in limit_row(notice)
