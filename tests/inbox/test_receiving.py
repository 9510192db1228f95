from concurrent.futures import ThreadPoolExecutor
from io import StringIO
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db import connection

from adjustments.book.models import Security
from adjustments.inbox.answering import start_draft
from adjustments.inbox.models import Announcement, Delivery
from adjustments.inbox.queue import needing_attention
from adjustments.inbox.receiving import receive
from adjustments.workflow import drafting
from adjustments.workflow.models import Action
from common.refusals import Refused
from members.models import AuditEntry
from tests.formats.iso.messages import EX_DATE, OTHER, THIRD, cash, mt, option, shares, split
from tests.formats.iso.test_outward import STANDARD, SUPPLEMENTED, written
from tests.inbox.steps import DIVIDEND, NOW, list_class, send, terms_of
from tests.members.people import person

pytestmark = pytest.mark.usefixtures("share")
SPIN_OFF = mt("SOFF", option(shares(":92D::ADEX//1,/4,", isin=f"{OTHER}\nNEWCO")))


def test_a_message_becomes_a_draft_with_its_sources_and_the_original(operator):
    original = split().replace("\n", "\r\n").encode()
    action = send(original).action
    assert (action.status, action.security.symbol) == ("draft", "ABC")
    assert terms_of(action) == {
        "event": {"kind": "split", "new": "2", "old": "1"},
        "effective_date": "2027-01-15",
        "reference": "DEPOCATT EV1",
    }
    assert action.sources["event.new"]["fields"] == [
        {"field": "92D::NEWO", "line": 23, "raw": ":NEWO//2,/1,"}
    ]
    assert bytes(action.attachments.get().content) == original
    drafting.submit(actor=operator, action=action, now=NOW)
    assert action.status == "awaiting"


def test_a_repeat_changes_nothing_whatever_its_envelope():
    first = send(split())

    def counts():
        return [model.objects.count() for model in (Announcement, Delivery, Action, AuditEntry)]

    before = counts()
    again = split(function="NEWM/DUPL").replace("0601N", "0905N") + "{5:{PDE:}}"
    assert [send(split()), send(again)] == [first, first]
    assert counts() == before


@pytest.mark.parametrize(
    ("text", "outcome", "reason"),
    [
        (split(security=f"ISIN {THIRD}"), "no_contracts", f"The book has no security {THIRD}."),
        (split(security=f"ISIN {OTHER}"), "no_contracts", "No contract delivers IDLE."),
        (mt("MEET"), "no_adjustment", "The event MEET adjusts nothing."),
        (split(function="CANC"), "no_adjustment", "It cancels an event that has no action here."),
        (
            mt("RHTS", option(":92D::ADEX//1,/2,")),
            "terms_missing",
            "Still needed: the subscription price.",
        ),
        (DIVIDEND, "terms_missing", "Still needed: whether the payment is special."),
        (split("0,/1,"), "unreadable", "Line 23, field 92D::NEWO"),
    ],
    ids=range(7),
)
def test_the_rest_are_listed_with_the_reason(text, outcome, reason):
    Security.objects.create(symbol="IDLE", isin=OTHER, currency="CAD")
    message = send(text)
    assert (message.outcome, message.reason[: len(reason)]) == (outcome, reason)
    assert not Action.objects.exists()
    assert needing_attention().exists() == (outcome in ("terms_missing", "unreadable"))


def test_an_unknown_date_still_makes_a_draft():
    message = send(split(details=":98B::XDTE//UKWN"))
    assert message.outcome == "drafted"
    assert "effective_date" not in terms_of(message.action)


def test_a_cusip_finds_the_security_inside_its_isin(share):
    assert send(split(security="/CA/000000001\nEXAMPLE")).action.security == share


def test_pounds_become_the_pence_that_the_share_is_quoted_in():
    list_class("TLX", OTHER, "GBX")
    text = mt(
        "RHTS", option(":92D::ADEX//25,/49,", ":90B::PRPP//ACTU/GBP1,3"), security=f"ISIN {OTHER}"
    )
    expected = {"kind": "rights", "new": "25", "held": "49", "subscription_price": "130"}
    assert terms_of(send(text).action)["event"] == expected


def test_a_new_isin_goes_with_the_share():
    terms = terms_of(send(mt("SPLR", option(shares(":92D::NEWO//1,/4,", isin=OTHER)))).action)
    assert (terms["securities"], "into" in terms["event"]) == ({"ABC": {"isin": OTHER}}, False)


def test_another_security_takes_its_symbol_from_the_book():
    list_class("XYZ", OTHER)
    assert terms_of(send(SPIN_OFF).action)["event"]["securities"] == {"XYZ": "0.25"}


def test_a_security_new_to_the_book_waits_for_its_symbol_and_keeps_it(operator):
    message = send(SPIN_OFF)
    assert message.missing == ["symbols"]
    with pytest.raises(Refused, match=f"Give {OTHER} a symbol"):
        start_draft(actor=operator, announcement=message, now=NOW)
    action = start_draft(actor=operator, announcement=message, symbols={OTHER: "NEW"}, now=NOW)
    assert terms_of(action)["event"]["securities"] == {"NEW": "0.25"}
    assert terms_of(action)["securities"] == {"NEW": {"name": "NEWCO", "isin": OTHER}}
    assert send(SPIN_OFF.replace("NEWM", "RMDR")).outcome == "agrees"
    drafting.submit(actor=operator, action=action, now=NOW)
    later = send(SPIN_OFF.replace("NEWM", "REPL").replace("/4,", "/5,"))
    assert later.terms["event"]["securities"] == {"NEW": "0.2"}


def test_only_an_operator_says_that_a_dividend_is_special(operator):
    message = send(DIVIDEND)
    with pytest.raises(Refused, match="Only a special payment"):
        start_draft(actor=operator, announcement=message, now=NOW)
    action = start_draft(actor=operator, announcement=message, special=True, now=NOW)
    assert terms_of(action)["event"] == {"kind": "cash_distribution", "amount": "2.5"}


def test_an_ordinary_dividend_on_the_same_day_is_not_taken_for_the_special_one():
    rate = option(cash(":92F::GRSS//CAD9,"), kind="CASH")
    send(mt("DVCA", rate, details=f"{EX_DATE}\n:22F::DIVI//SPEC", event="EV2"))
    assert (send(DIVIDEND).outcome, Action.objects.get().holds.count()) == ("terms_missing", 0)


def test_a_message_can_be_drafted_once_its_class_is_listed(operator):
    message = send(split(security=f"ISIN {OTHER}"))
    listed = list_class("XYZ", OTHER)
    assert start_draft(actor=operator, announcement=message, now=NOW).security == listed


def test_an_isin_with_two_listings_is_a_question(operator, share):
    second = list_class("ABCU", share.isin, "USD")
    message = send(split())
    assert message.missing == ["underlying"]
    action = start_draft(actor=operator, announcement=message, security=second, now=NOW)
    assert action.security == second


@pytest.mark.long
def test_our_own_messages_come_back_as_drafts_or_are_listed():
    for number, (code, event) in enumerate(STANDARD[:-1] + SUPPLEMENTED):
        list_class(f"S{number}", "")
        message = send(written(event, underlying={"symbol": f"S{number}"}))
        assert message.outcome == ("no_adjustment" if code == "OTHR" else "drafted"), event
        if message.action:
            assert set(terms_of(message.action)["event"]) | {"currency"} == {*event, "currency"}


@pytest.mark.parametrize(
    "terms",
    [
        '{"kind": []}',
        '{"kind": null}',
        '{"securities": 1, "into": []}',
        '{"new": {"a": []}, "currency": {}}',
    ],
)
def test_nonsense_in_a_supplement_is_kept_without_a_crash(terms):
    send(written(STANDARD[0][1]))
    priced = written(STANDARD[0][1] | {"cum_price": "9"})
    message = send(priced.replace(b'{"cum_price": "9"}', terms.encode()))
    assert message.outcome != "drafted"
    assert Action.objects.count() == 1


def test_receiving_is_an_operators_job_and_a_file_without_messages_is_refused(operator):
    with pytest.raises(PermissionDenied):
        receive(actor=person("auditor", "auditor"), filename="a", content=b"", now=NOW)
    with pytest.raises(Refused, match="holds no MT564"):
        receive(actor=operator, filename="a", content=b"Dear desk", now=NOW)
    assert not Delivery.objects.exists()


def test_the_command_files_the_good_messages_and_fails_on_the_broken_one(tmp_path):
    path, out = tmp_path / "batch.fin", StringIO()
    path.write_text("\n".join([split("x"), split(), split()]))
    with pytest.raises(CommandError, match="Line 23, field 92D::NEWO"):
        call_command("receive_announcements", path, stdout=out)
    outcomes = [line.split("\t")[1] for line in out.getvalue().splitlines()]
    assert outcomes == ["unreadable", "drafted", "repeated"]
    assert bytes(Action.objects.get().attachments.get().content) == split().encode()


@pytest.mark.on_postgres
@pytest.mark.django_db(transaction=True)
def test_sources_that_arrive_together_start_one_draft():
    start = Barrier(4)

    def arrive(number):
        start.wait()
        try:
            return send(split(sender=f"SENDER0{number}", event=f"E{number}")).outcome
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(arrive, range(4))) == ["agrees"] * 3 + ["drafted"]
