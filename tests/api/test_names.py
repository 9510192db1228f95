"""Routes that name a security or a class, where names are shared or change hands."""

from datetime import date

import pytest

from adjustments.book.models import ContractClass
from tests.api.client import Api
from tests.engine.documents import split

TERMS = {"event": split(2, 1), "effective_date": "2030-01-15"}


@pytest.fixture
def api(desk):
    return Api(desk.operator)


@pytest.mark.long
def test_a_ticker_means_the_live_security(desk, api):
    desk.list_class("META")
    desk.list_class("FB")
    desk.run("META", {"kind": "rename", "into": "METV"})
    desk.run("FB", {"kind": "rename", "into": "META"})

    [meta] = api.rows("securities/?symbol=META")
    [fund] = api.rows("securities/?symbol=META&ended=true")
    [facebook] = api.rows("securities/?symbol=FB")
    assert (meta["name"], fund["name"]) == ("FB Example Corp.", "META Example Corp.")
    assert (facebook["renamed_to"], facebook["ended_on"]) == (meta["id"], "2026-01-16")
    assert api.column("securities/?ended=false", "symbol") == ["META", "METV"]
    preview = api.post("actions/preview/", {"security": "META", "terms": TERMS})
    assert preview["report"]["security"]["name"] == "FB Example Corp."
    refused = api.post("actions/", {"security": "FB", "terms": TERMS}, expect=400)
    assert "FB became META" in refused["detail"]


def test_if_two_securities_fit_it_asks(desk, api):
    desk.venue("cdcc")
    for name, market in (("Boeing", "xnys"), ("BAE Systems", "XLON")):
        api.post("securities/", {"symbol": "BA", "name": name, "currency": "CAD", "market": market})
    listing = {"venue": "CDCC", "symbol": "BA", "multiplier": "100"}
    asked = api.refusal("POST", "classes/", listing | {"underlying": "BA"})
    assert asked == (400, "ambiguous", "underlying")
    listed = api.post("classes/", listing | {"underlying": "BA XLON"})
    assert api.get(f"securities/{listed['underlying_id']}/")["name"] == "BAE Systems"
    assert api.post("actions/", {"security": "BA XLON", "terms": TERMS})["security"] == "BA"


def test_classes_share_a_symbol_by_product_mark_and_expiries(desk, api):
    desk.list_class("ABC", ())
    listing = {"venue": "CDCC", "symbol": "ABC", "underlying": "ABC", "multiplier": "100"}
    assert api.refusal("POST", "classes/", listing)[2] == "symbol"
    assert (
        api.refusal("POST", "classes/", listing | {"product": "future", "lepo": True})[2] == "lepo"
    )
    api.post("classes/", listing | {"product": "future"})
    api.post("classes/", listing | {"lepo": True})
    lot = api.post("classes/", listing | {"multiplier": "150", "expiries": ["2036-07-29"]})
    moved = api.patch(f"classes/{lot['id']}/", {"expiries": ["2036-08-26", "2036-07-29"]})
    assert moved["expiries"] == ["2036-07-29", "2036-08-26"]
    assert api.column("classes/?symbol=ABC", "lepo") == [False, False, True, False]


def test_a_class_is_delisted_and_its_security_ended(desk, api):
    listed = desk.list_class("ABC", ())
    why = {"reason": "Wound up.", "day": "2026-02-02"}
    ending = f"securities/{listed.underlying_id}/end/"
    assert api.refusal("POST", ending, why)[:2] == (400, "delivered")
    early = api.refusal("POST", f"classes/{listed.pk}/delist/", why | {"day": "2999-01-01"})
    assert early[2] == "day"
    gone = api.post(f"classes/{listed.pk}/delist/", why)
    assert (gone["active"], gone["ending"], gone["ended_on"]) == (False, "delisted", "2026-02-02")
    assert api.refusal("POST", f"classes/{listed.pk}/delist/", why)[:2] == (409, "ended")
    assert api.post(ending, why)["ended_on"] == "2026-02-02"
    listing = {"venue": "CDCC", "symbol": "ABC", "underlying": "ABC", "multiplier": "100"}
    assert api.refusal("POST", "classes/", listing)[2] == "underlying"


def test_series_expire_with_the_date_of_the_book(desk, api):
    listed = desk.list_class("ABC", ())
    desk.add_series(listed, "10", expiry=date(2026, 2, 20))
    desk.add_series(listed, "20")
    for day, states in (("2026-02-20", ["open", "open"]), ("2026-02-23", ["expired", "open"])):
        ContractClass.objects.update(positions_as_of=day)
        assert api.column("series/", "state") == states
        assert len(api.rows("series/?state=open")) == states.count("open")
        assert len(api.rows("positions/")) == 2 * states.count("open")
