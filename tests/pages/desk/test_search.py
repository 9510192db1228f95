import pytest

from adjustments.book.models import Security
from adjustments.queries.finding import search
from exdate.demo import events
from notices import issuing
from tests.desk_support import EFFECTIVE
from tests.pages.desk.support import series_of, text, texts


@pytest.fixture
def hou(desk):
    """HOU became HOU2, and HOU1 became HOU3, under a new CUSIP."""
    listed = desk.list_class("HOU", ["4"])
    desk.list_class("HOU1", ["12"], share="HOU", multiplier=50)
    desk.list_class("ZED")
    Security.objects.filter(symbol="HOU").update(cusip="037833100", isin="GB0001500809")
    Security.objects.filter(symbol="ZED").update(name="Warehouse Works", name_fr="Entrepôts")
    return series_of(listed, 4), desk.run("HOU", **events.hou(EFFECTIVE))


def labels(found):
    return [each.label for each in found.classes]


def test_a_security_is_found_by_each_identifier_with_its_classes_and_actions(hou):
    for query in ("hou", " gb00 0150 0809 ", "440447118", "037833100"):
        found = search(query)
        assert [s.symbol for s in found.securities] == ["HOU"], query
        assert (sorted(labels(found)), found.actions) == (["HOU", "HOU2", "HOU3"], [hou[1]])
    assert list(found.former_identifiers.values()) == ["037833100"]


def test_a_security_is_found_by_words_of_its_name_in_either_language(hou):
    for query in ("works warehouse", "entrepôts", "ze"):
        assert [s.symbol for s in search(query).securities] == ["ZED"]


def test_an_old_class_symbol_leads_to_the_class_as_it_is_now(hou, staff):
    assert labels(search("hou1")) == ["HOU3"]
    assert "HOU3 formerly HOU1" in text(staff.get("/search/?q=hou1"))


def test_an_osi_symbol_finds_its_series_by_old_and_new_terms(hou):
    for query in ("HOU   360620C00004000", "hou2360620c00016000"):
        assert search(query).series == [hou[0]]
    assert search("HOU2 360620C00004000").series == []


def test_an_action_is_found_by_its_reference(hou):
    action = hou[1]
    assert search(action.reference).actions == search(f"ca{action.pk}").actions == [action]


@pytest.mark.long
def test_a_notice_is_found_by_its_number(desk, hou, staff):
    notice = hou[1].notices.get()
    issuing.publish(notice_id=notice.pk, now=desk.now)
    links = texts(staff.get("/search/", {"q": notice.number}), "//main//a")
    assert any(notice.number in link for link in links)


@pytest.mark.long
def test_a_long_answer_is_cut_short_and_says_so(hou):
    assert (len(search("HOU", most=2).classes), search("HOU", most=2).more) == (2, True)
    assert not search("HOU", most=3).more


@pytest.mark.long
def test_odd_queries_match_nothing_and_stay_text(hou, staff):
    for query in ("%", "_", "<b>x</b>", "CA-" + "9" * 40, "x" * 5000):
        response = staff.get("/search/", {"q": query})
        assert "Nothing matches" in text(response)
        assert "<b>x" not in response.text
    assert texts(staff.get("/search/?q=HOU361340C00004000"), "//p[@class='callout bad']")
