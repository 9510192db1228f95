"""The pages for ending things, and for names that are shared or have changed hands."""

import pytest

from adjustments.book import reference
from adjustments.book.models import ContractClass, Security
from tests.portal.support import client_of


@pytest.fixture
def operator(desk):
    return client_of(desk.operator)


def test_a_class_is_delisted_and_its_security_ended(desk, operator):
    held, idle = desk.list_class("ABC"), desk.list_class("DEF", ())
    why = {"reason": "No demand."}
    assert "still has open interest" in operator.post(f"/setup/classes/{held.pk}/delist/", why).text
    assert "Delisted" in operator.post(f"/setup/classes/{idle.pk}/delist/", why, follow=True).text
    ended = operator.post(f"/setup/securities/{idle.underlying_id}/end/", why, follow=True).text
    assert "ended on" in ended
    assert "Enter a corporate action</a>" not in ended


def test_the_class_form_takes_marks_and_asks_which_security(desk, operator):
    desk.venue()
    for name, market in (("Boeing", "XNYS"), ("BAE Systems", "XLON")):
        security = Security(symbol="BA", name=name, currency="CAD", market=market)
        reference.save_security(actor=None, security=security, now=desk.now)
    form = {"venue": "CDCC", "symbol": "BA", "version": 0, "product": "option", "lepo": "on"}
    form |= {"multiplier": 100, "standard_multiplier": 100, "expiries": "2036-07-29, 2036-06-24"}
    asked = operator.post("/setup/classes/new/", form | {"underlying": "BA"})
    assert "BA XNYS (Boeing), BA XLON (BAE Systems)" in asked.text
    operator.post("/setup/classes/new/", form | {"underlying": "ba xlon"})
    c = ContractClass.objects.get()
    assert (c.underlying, c.lepo, c.expiries) == (security, True, ["2036-06-24", "2036-07-29"])
    assert 'value="BA XLON"' in operator.get(f"/setup/classes/{c.pk}/").text
    assert 'value="BA XLON"' in operator.get("/actions/new/").text
    assert "BAE Systems" in operator.get("/actions/new/?security=BA+XLON&kind=split").text


@pytest.mark.long
def test_history_keeps_the_names_of_its_day(desk, operator):
    desk.list_class("META")
    desk.list_class("FB")
    first = desk.run("META", {"kind": "rename", "into": "METV"})
    desk.run("FB", {"kind": "rename", "into": "META"}, securities={"META": {"name": "Meta"}})
    Security.objects.filter(pk=first.security_id).update(name="Amended")

    assert "META Example Corp.</a>" in operator.get(f"/actions/{first.pk}/").text
    found = operator.get("/search/?q=META").context["found"]
    assert [s.name for s in found.securities] == ["Meta", "Amended"]
    page = operator.get(f"/book/securities/{found.securities[0].pk}/")
    assert [s.symbol for s in page.context["earlier"]] == ["FB"]
    assert [a.security.symbol for a in page.context["actions"]] == ["FB"]
