import csv
import io

import pytest

from adjustments.book.models import ContractClass
from common.ui import lists, paging
from exdate.demo import events
from tests.desk_support import EFFECTIVE
from tests.pages.desk.support import cash, rows, series_of, split, text, texts


def exported(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_securities_and_classes_are_searched_filtered_and_sorted(desk, staff):
    desk.list_class("ABC")
    desk.list_class("ABF", share="ABC", product="future")
    desk.list_class("DEF", rulebook="occ", currency="USD", closing_only=True)

    def first_cells(address):
        return [row.split()[0] for row in rows(staff.get(address))]

    assert rows(staff.get("/book/?currency=CAD")) == ["ABC ABC Example Corp. — — CAD 2 — —"]
    assert first_cells("/book/?sort=class_count") == ["DEF", "ABC"]
    assert first_cells("/book/classes/?q=abc&sort=-symbol") == ["ABF", "ABC"]
    assert first_cells("/book/classes/?product=future") == ["ABF"]
    assert first_cells("/book/classes/?trading=closing") == ["DEF"]
    assert first_cells("/book/classes/?venue=OCC") == ["DEF"]


def test_a_security_lists_the_baskets_that_hold_it(desk, staff):
    desk.list_class("TZQ", share="TZH")
    desk.run("TZH", **events.tzq(EFFECTIVE))
    (row,) = rows(staff.get(f"/book/securities/{desk.security('XTR').pk}/"))
    assert row.startswith("TZQ CDCC Options TZC 100 89")


@pytest.mark.long
def test_a_class_shows_its_series_positions_and_history(desk, staff):
    listed = desk.list_class("ABC")
    desk.add_series(listed, "30", contracts=0)
    action = desk.run("ABC", split(1, 4))
    page = f"/book/classes/{listed.pk}/"
    assert rows(staff.get(f"{page}?right=P&sort=-strike")) == [
        "20 June 2036 80.00 Put 8.00 10 10",
        "20 June 2036 40.00 Put 8.00 10 10",
    ]
    (ended,) = rows(staff.get(f"{page}?ended=1"))
    assert ended == "20 June 2036 30.00 Call 2.00 0 0 Left out: no open interest"
    (step,) = texts(staff.get(page), "//ol[@class='timeline']/li")
    assert action.reference in step
    assert texts(staff.get(page), "//ol//*[@class='changed']")[:2] == ["ABC1", "25"]
    assert exported(staff.get(f"{page}positions/?member=BIRCH&right=C&export=csv")) == [
        ["Member", "Account", "Expiry", "Strike", "Right", "Long", "Short"],
        ["BIRCH", "0001", "2036-06-20", "40.00", "Call", "0", "10"],
        ["BIRCH", "0001", "2036-06-20", "80.00", "Call", "0", "10"],
    ]


@pytest.mark.long
def test_every_column_of_every_list_sorts(desk, staff):
    listed = desk.list_class("ABC")
    series, page = series_of(listed, 10), f"/book/classes/{listed.pk}/"
    for address in (
        "/book/?",
        "/book/classes/?",
        f"{page}?",
        f"{page}positions/?",
        f"/book/series/{series.pk}/positions/?",
        "/lookup/?symbol=ABC&",
    ):
        plain = staff.get(address)
        for column in plain.context["listing"].columns:
            assert sorted(rows(staff.get(f"{address}sort=-{column.key}"))) == sorted(rows(plain))


def test_a_long_list_is_paged_to_its_end_without_being_counted(desk, staff, monkeypatch):
    monkeypatch.setattr(paging, "LOOK_AHEAD", 60)
    listed = desk.list_class("ABC", [str(strike) for strike in range(1, 31)])
    page = f"/book/classes/{listed.pk}/positions/"
    pages = [staff.get(page, {"page": number}) for number in ("x", 2, 3, "9" * 30)]
    assert [texts(each, "//main//footer//span")[0] for each in pages] == [
        "1–50 of more than 60",
        "51–100 of more than 110",
        "101–120 of 120",
        "101–120 of 120",
    ]
    assert len({row for each in pages for row in rows(each)}) == 120
    assert len(exported(staff.get(f"{page}?export=csv"))) == 121
    monkeypatch.setattr(lists, "MAX_EXPORT_ROWS", 119)
    assert "Narrow the list" in text(staff.get(f"{page}?export=csv", follow=True))


def test_the_look_up_goes_straight_to_a_single_match(desk, staff):
    put = series_of(desk.list_class("HOU", ["4"]), 4, "P")
    desk.run("HOU", split(1, 4))
    for query in ("symbol=hou&strike=4,00&right=P", "symbol=HOU1  360620P00016000"):
        assert staff.get(f"/lookup/?{query}").url == f"/book/series/{put.pk}/"
    assert len(rows(staff.get("/lookup/?symbol=HOU"))) == 2
    assert "No series has, or ever had" in text(staff.get("/lookup/?symbol=HOU&strike=1e20"))
    assert texts(staff.get("/lookup/?symbol=HOU361340C00004000"), "//*[@id='id_symbol_error']")


@pytest.mark.long
def test_the_series_page_says_who_pays_and_who_receives(desk, staff):
    listed = desk.list_class("TZQ", ["25"], share="TZH")
    merger = desk.run("TZH", **events.tzq(EFFECTIVE))
    desk.run("TZH", parent=merger, **events.tzq_cash_in_lieu(EFFECTIVE))

    def exercise(right):
        response = staff.get(f"/book/series/{series_of(listed, 25, right).pk}/?contracts=100")
        return texts(response, "//*[@id='exercise']//tbody/tr")

    assert exercise("C") == [
        "Shares of TZC 8,900 receives delivers",
        "Shares of XTR 1,000 receives delivers",
        "Cash in the deliverable $2,516.04 receives pays",
        "Strike × multiplier × contracts $250,000.00 pays receives",
    ]
    assert exercise("P")[1:] == [
        "Shares of XTR 1,000 delivers receives",
        "Cash in the deliverable $2,516.04 pays receives",
        "Strike × multiplier × contracts $250,000.00 receives pays",
    ]


def test_the_series_page_links_each_adjustment_to_its_notice(desk, staff):
    call = series_of(desk.list_class("ABC", ["20"], rulebook="eurex"), 20)
    action = desk.run("ABC", cash("4.74", ordinary="0.76", cum_price="37.90"))
    (step,) = texts(staff.get(f"/book/series/{call.pk}/"), "//section/ol/li")
    assert "The long pays the short $0.65 for each contract." in step
    assert action.notices.first().number in step


def test_the_series_page_takes_french_figures_and_answers_in_french(desk, client):
    put = series_of(desk.list_class("HOU", ["4"]), 4, "P")
    desk.operator.language = "fr"
    desk.operator.save()
    client.force_login(desk.operator)
    shown = text(client.get(f"/book/series/{put.pk}/?price_HOU=2,25"))
    assert "Valeur intrinsèque d’un contrat 175,00 $" in shown


def test_a_bad_question_is_refused_at_its_field(desk, staff):
    page = f"/book/series/{series_of(desk.list_class('ABC'), 10).pk}/"
    for field, value in [("on", "soon"), ("contracts", "0"), ("price_ABC", "-1")]:
        response = staff.get(page, {field: value})
        assert list(response.context["form"].errors) == [field]
        assert "answer" not in response.context


def test_terms_come_with_a_warning_while_an_action_is_still_to_apply(desk, staff):
    listed = desk.list_class("ABC")
    pages = [f"/book/classes/{listed.pk}/", f"/book/series/{series_of(listed, 10).pk}/"]

    def warned():
        return ["Not yet reflected" in text(staff.get(page)) for page in pages]

    action = desk.enter("ABC", split(2, 1))
    assert warned() == [False, False]
    desk.approve(action)
    assert warned() == [True, True]
    desk.apply(action)
    assert warned() == [False, False]


def test_a_closed_out_class_still_shows_its_series(desk, staff):
    listed = desk.list_class("ABF", ["11.50"], share="ABC", rulebook="euronext", product="future")
    future = listed.series.get()
    desk.run("ABC", {"kind": "merger", "cash": "12"}, fair_values={future.pk: "12.02"})
    assert not ContractClass.objects.get().active
    response = staff.get(f"/book/classes/{listed.pk}/")
    assert rows(response)[0].endswith("Closed out")
    assert "It ended this class." in text(response)
    shown = text(staff.get(f"/book/series/{future.pk}/"))
    assert "The short pays the long $52.00" in shown
    assert "delivers nothing" in shown
