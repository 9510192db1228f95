"""What is filed away, and what waits for a person."""

import pytest
from django.urls import reverse

from adjustments.inbox.answering import set_aside, set_many_aside, start_draft
from adjustments.inbox.queue import needing_attention
from adjustments.workflow.models import Action
from common.refusals import Conflict
from members.models import AuditEntry
from tests.formats.iso.messages import (
    EX_DATE,
    OTHER,
    THIRD,
    cash,
    mt,
    option,
    sequence,
    shares,
    split,
)
from tests.inbox.steps import DIVIDEND, NOW, VENDOR, outcome_of, send, terms_of

pytestmark = pytest.mark.usefixtures("share")
GIVE_UP, PAID = shares(way="DEBT"), cash(":92F::GRSS//CAD2,")
BONUS = shares(":92D::ADEX//1,/10,")


def typed(kind):
    return f"{EX_DATE}\n:22F::DIVI//{kind}"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (mt("DVCA", option(BONUS, PAID), details=typed("SPEC")), "ADEX//1,/10,"),
        (mt("DVCA", option(BONUS, PAID), details=typed("FINL")), "ADEX//1,/10,"),
        (mt("CHAN", option(GIVE_UP, shares(":92D::NEWO//1,/1,", isin=OTHER), PAID)), "GRSS//CAD2"),
        (mt("MEET", option(PAID)), "GRSS//CAD2"),
        (mt("EXOF", option(GIVE_UP, shares(":92D::NEWO//1,/2,", isin=OTHER))), "a decision"),
        (mt("TEND", option(GIVE_UP, PAID, kind="CASH")), "a decision"),
        (mt("SHPR", option(PAID), details=typed("SPEC")), "a decision"),
        (mt("DVOP", option(PAID), details=typed("SPEC")), "a decision"),
        *((mt(code), code) for code in ("DLST", "PARI", "REDO", "ZZZZ")),
    ],
    ids=range(12),
)
def test_what_is_not_known_to_be_harmless_is_an_open_item(text, named):
    message = send(text)
    assert (message.is_open, named in message.reason) == (True, True)
    assert not Action.objects.exists()


@pytest.mark.parametrize(
    "text",
    [
        mt("XMET"),
        mt("DVCA", option(cash(":92F::GRSS//CAD2,", ":92A::TAXR//15,")), details=typed("REGR")),
        mt("DVOP", option(PAID, default="N"), option(BONUS), details=typed("FINL")),
        mt("CHAN", details=":22F::CHAN//PHDE"),
        mt("DLST", security=f"ISIN {THIRD}"),
    ],
    ids=range(5),
)
def test_what_is_harmless_or_touches_no_contract_is_filed_away(text):
    assert send(text).outcome == "no_adjustment"


def test_a_squeeze_out_becomes_a_merger_when_staff_say_so(operator):
    message = send(mt("TEND", option(GIVE_UP, PAID, kind="CASH")))
    action = start_draft(actor=operator, announcement=message, now=NOW)
    assert terms_of(action)["event"] == {"kind": "merger", "cash": "2"}


def test_a_leg_beyond_the_terms_of_an_action_holds_it_until_somebody_has_looked(operator):
    action = send(mt("BONU", option(BONUS))).action
    message = send(mt("BONU", option(BONUS, PAID), **VENDOR))
    assert (message.outcome, "GRSS//CAD2" in message.reason) == ("to_judge", True)
    assert action.holds.count() == 1
    set_aside(actor=operator, announcement=message, reason="The ordinary dividend", now=NOW)
    assert send(mt("BONU", option(BONUS, PAID), function="RMDR", **VENDOR)).outcome == "agrees"
    assert action.holds.count() == 0
    more = option(BONUS, PAID.replace("2,", "9,"))
    assert send(mt("BONU", more, function="REPL", **VENDOR)).outcome == "to_judge"


def test_the_notes_of_a_message_are_shown_with_its_draft(client, operator):
    action = send(split(general=":25D::PROC//PREU")).action
    client.force_login(operator)
    assert "unconfirmed" in client.get(reverse("actions:detail", args=[action.pk])).text


@pytest.mark.parametrize(("function", "outcome"), [("CANC", "no_adjustment"), ("WITH", "cancels")])
def test_cancelling_a_payment_advice_leaves_the_event(function, outcome):
    action = send(mt("DVCA", option(PAID), details=typed("SPEC"))).action
    advice = mt("DVCA", details=":22F::ADDB//CAPA", function=function, reference="MSG2")
    assert (send(advice).outcome, action.holds.exists()) == (outcome, outcome == "cancels")


def test_cancelling_a_payment_advice_leaves_an_open_item_open():
    waiting = send(DIVIDEND)
    send(mt("DVCA", details=":22F::ADDB//CAPA", function="CANC", reference="MSG2"))
    assert outcome_of(waiting) == "terms_missing"


def distribution(ratio="1,/1,", **changes):
    return mt("RHDI", option(shares(f":92D::ADEX//{ratio}", isin=OTHER)), **changes)


def exercise(price="6,", rights=OTHER, **changes):
    moves = [shares(isin=rights, way="DEBT"), shares(":92D::NEWO//2,/7,")]
    moves.append(cash(f":90B::PRPP//ACTU/CAD{price}", way="DEBT"))
    options = option(*moves, kind="EXER", default="N"), option(kind="LAPS", number="002")
    return mt("EXRI", *options, security=f"ISIN {rights}", event="EV2", details="", **changes)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("ratio", "held", "each"), [("1,/1,", "7", "1"), ("1,/3,", "21", "1/3")])
def test_two_events_make_one_rights_issue_in_either_order(order, ratio, held, each):
    first, second = [distribution(ratio), exercise()][::order]
    assert send(first).is_open
    terms = terms_of(send(second).action)
    assert terms["event"] == {
        "kind": "rights",
        "new": "2",
        "held": held,
        "subscription_price": "6",
        "rights_per_share": each,
    }
    assert (terms["effective_date"], needing_attention().count()) == ("2027-01-15", 0)


def test_a_link_pairs_the_events_and_a_later_change_to_either_is_proposed():
    send(distribution())
    link = sequence("LINK", ":20C::CORP//EV1")
    action = send(exercise(rights=THIRD, general=link)).action
    dearer = send(exercise("7,", rights=THIRD, general=link, function="REPL"))
    assert (dearer.outcome, dearer.action) == ("replaces", action)
    later = send(distribution(function="REPL", details=":98A::XDTE//20270301"))
    assert (later.action, later.terms["event"]["subscription_price"]) == (action, "7")
    assert send(distribution(function="CANC")).outcome == "cancels"


def test_dividends_of_no_stated_type_are_set_aside_together(client, operator):
    plain = [send(DIVIDEND.replace("EV1", f"EV{n}")) for n in range(3)]
    odd = send(mt("DVCA", option(BONUS, PAID), event="EV9"))
    client.force_login(operator)
    page = client.get(reverse("inbox:set_aside"))
    assert [message for message, ticked, *_ in page.context["rows"] if ticked] == plain
    answer = {"ids": [message.pk for message in plain], "reason": "Quarterly"}
    assert "Tick at least" in client.post(reverse("inbox:set_aside"), {"reason": "x"}).text
    client.post(reverse("inbox:set_aside"), answer)
    assert list(needing_attention()) == [odd]
    assert AuditEntry.objects.filter(verb="announcement.set_aside").count() == 3


def test_a_question_about_an_action_is_not_set_aside_with_others(operator):
    send(split())
    ids = [send(DIVIDEND.replace("EV1", "EV2")).pk, send(split("3,/1,", **VENDOR)).pk]
    with pytest.raises(Conflict, match="answer of their own"):
        set_many_aside(actor=operator, ids=ids, reason="All", now=NOW)
    assert needing_attention().count() == 2
