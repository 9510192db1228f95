"""An indicative statement says what the final one will, if nobody trades."""

import pytest

from members.models import Member
from notices import issuing
from notices.portal.indicative import announced_to, indicative_for
from notices.portal.statements import statement_for
from tests.api.client import Api
from tests.desk_support import make_user
from tests.pages.desk.support import cash, split, text


@pytest.fixture
def alder(desk):
    desk.list_class("ABC", ["10", "20"], rulebook="euronext")
    desk.list_class("ABF", ["11.50"], share="ABC", rulebook="euronext", product="future")
    return Member.objects.get(code="ALDER")


@pytest.mark.long
def test_it_equals_the_final_statement_even_on_top_of_another_action(desk, alder):
    events = (split(2, 1), cash("1", cum_price="8"))
    actions = [desk.approve(desk.enter("ABC", event)) for event in events]
    issuing.publish_due(now=desk.now)
    shown = [indicative_for(alder, action.pk, desk.now) for action in actions]
    foreseen = [(set(s.lines()), s.terms(), list(s.payments), s.totals) for s in shown]
    assert foreseen[1][3]["CAD"] > 0

    assert [desk.apply(action) for action in actions] == ["applied", "applied"]
    final = [statement_for(alder, action.pk) for action in actions]
    assert [(set(s.lines()), s.terms(), list(s.payments), s.totals) for s in final] == foreseen
    assert not announced_to(alder).exists()


@pytest.mark.long
def test_a_member_has_it_only_from_the_final_notice_and_only_on_its_terms(desk, alder, client):
    action = desk.approve(desk.enter("ABC", cash("1")))
    issuing.publish_due(now=desk.now)
    member = make_user("alder", "member", firm="ALDER")
    client.force_login(member)
    page, api = f"/statements/{action.pk}/indicative/", Api(member)
    assert client.get(page).status_code == 404

    desk.approve(desk.revise(action, event=cash("1", cum_price="8")))
    assert client.get(page).status_code == 404
    issuing.publish_due(now=desk.now)
    desk.submit(desk.revise(action, event=cash("4", cum_price="8")))
    assert page in client.get("/statements/").text
    assert page in client.get(action.notices.first().get_absolute_url()).text
    assert "Nothing has been adjusted yet." in text(client.get(page))
    assert b"8.75" in client.get(f"{page}file/").getvalue()
    assert api.column("indicative-statements/", "action") == [action.pk]
    lines = f"indicative-statements/{action.pk}/lines/"
    assert set(api.column(lines, "strike_after")) == {"8.75", "17.50", None}
    assert api.get(f"indicative-statements/{action.pk}/")["classes"][0]["multiplier_after"] == "114"
    api.get(f"{lines}?member=BIRCH", expect=404)
    Api(make_user("cedar", "member", firm="CEDAR")).get(lines, expect=404)

    desk.finish(action)
    assert client.get(page).url == f"/statements/{action.pk}/"


@pytest.mark.long
def test_its_page_gives_the_payments_by_account(desk, alder, client):
    action = desk.approve(desk.enter("ABC", cash("1", cum_price="8")))
    issuing.publish_due(now=desk.now)
    client.force_login(make_user("alder", "member", firm="ALDER"))
    page = text(client.get(f"/statements/{action.pk}/indicative/?show=payments"))
    # R = 0.875 and the lot is 114, so each of 40 contracts gets 2.00 × (100 − 114 × 0.875).
    assert ("0001 CAD 20.00" in page, "Before" in page) == (True, False)


def test_futures_that_merge_show_the_price_difference_that_will_be_paid(desk):
    desk.list_class("ABC1D", ["54", "56"], share="ABC", rulebook="occ", product="future")
    action = desk.approve(desk.enter("ABC", {"kind": "merger", "cash": "55"}))
    issuing.publish_due(now=desk.now)
    firm = Member.objects.get(code="ALDER")

    def payments(statement):
        return [(x.payment_kind, x.payment, x.price_after) for x in statement.lines()]

    foreseen = payments(indicative_for(firm, action.pk, desk.now))
    assert desk.apply(action) == "applied"
    assert foreseen == payments(statement_for(firm, action.pk))
    assert "price_difference" in {kind for kind, *_ in foreseen}
