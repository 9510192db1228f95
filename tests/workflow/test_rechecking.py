"""What was signed is what happens: any other change sends the action back at once."""

import io
from copy import deepcopy
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command

from adjustments.book import reference
from adjustments.book.models import ContractClass, MarketClosure, Seal, Security
from adjustments.workflow import annotating, departures, drafting, previews, signing, tasks
from adjustments.workflow.models import Action
from common.refusals import Conflict
from exdate.demo.stages import sign_off
from members import audit
from notices import letterheads
from tests.assurance.history import faults
from tests.desk_support import LAST_CUM, make_user
from tests.engine.documents import cash, split
from tests.imports.books import load


@pytest.fixture
def both(desk):
    return make_user("both", "operator", "approver", "administrator")


def amend(desk, actor, model, symbol="ABC", **values):
    row = model.objects.get(symbol=symbol)
    for name, value in values.items():
        setattr(row, name, value)
    if model is Security:
        reference.save_security(actor=actor, security=row, now=desk.now)
    else:
        reference.save_class(actor=actor, contract_class=row, now=desk.now)


def status(action):
    action.refresh_from_db()
    return action.status


def grounds(action):
    assert status(action) == "awaiting"
    return action.pending.decisions.last().reason


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "values", "words"),
    [
        (Security, {"cusip": "037833100"}, "the CUSIP (ABC) has gone from — to 037833100"),
        (Security, {"name": "Other Inc."}, "from ABC Example Corp. to Other Inc."),
        (ContractClass, {"position_limit": 5}, "the position limit (ABC) has gone from — to 5"),
        (ContractClass, {"standard_multiplier": Decimal(1000)}, "from 100 to 1000"),
        (ContractClass, {"price_increment": Decimal(5)}, "a new strike (ABC) has gone from"),
        (ContractClass, {"closing_only": True}, "have changed since sign-off"),
    ],
)
def test_an_amendment_sends_it_back_and_makes_an_author(desk, both, model, values, words):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(3, 2)))
    amend(desk, both, model, **values)
    assert grounds(action).startswith("both made a change.")
    assert words in grounds(action)
    assert audit.entries_about(action).last().actor == both
    with pytest.raises(PermissionDenied, match="A change of yours altered its result"):
        sign_off(both, action, desk.now)
    assert faults() == []
    assert desk.finish(action).status == "applied"


@pytest.mark.long
def test_a_change_to_anything_else_sends_nothing_back_and_makes_no_author(desk, both):
    desk.list_class("ABC")
    desk.list_class("XYZ")
    signed = desk.approve(desk.enter("ABC", split(2, 1)))
    pending = desk.submit(desk.enter("ABC", cash("1")))
    amend(desk, both, ContractClass, "XYZ", position_limit=5)
    amend(desk, both, Security)
    closure = MarketClosure(venue=desk.venue(), day=LAST_CUM.replace(month=6), reason="Fair")
    reference.add_closure(actor=both, closure=closure, now=desk.now)
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "30")
    sign_off(both, pending, desk.now)
    assert [desk.apply(signed), status(pending), desk.apply(pending)] == [
        "applied",
        "approved",
        "applied",
    ]


@pytest.mark.long
def test_changing_a_submitted_result_makes_an_author_until_it_is_signed_off(desk, both):
    desk.list_class("ABC")
    action = desk.submit(desk.enter("ABC", split(3, 2)))
    amend(desk, both, ContractClass, price_increment=Decimal(5))
    drafting.withdraw(actor=desk.operator, action=action, now=desk.now)
    with pytest.raises(PermissionDenied, match="A change of yours"):
        sign_off(both, desk.submit(action), desk.now)
    desk.approve(action)
    sign_off(both, desk.submit(desk.revise(action, reference="Circular 7")), desk.now)
    assert status(action) == "approved"


def test_a_class_file_makes_its_loader_an_author(desk, both):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    rows = "class,underlying,multiplier,position_limit\nABC,ABC,100,7"
    assert load(rows, kind="classes", actor=both).status == "loaded"
    assert grounds(action).startswith("both made a change.")


def test_a_closure_that_moves_the_last_cum_day_sends_it_back(desk, both):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    closure = MarketClosure(venue=desk.venue(), day=LAST_CUM, reason="Storm")
    reference.add_closure(actor=both, closure=closure, now=desk.now)
    assert "the last cum day has gone from" in grounds(action)


def test_a_later_revision_keeps_its_turn_when_the_signed_one_is_sent_back(desk, both):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    desk.submit(desk.revise(action, reference="Circular 7"))
    amend(desk, both, ContractClass, position_limit=5)
    assert (status(action), action.pending.number, action.sign_off) == ("awaiting", 2, None)
    assert faults() == []
    drafting.withdraw(actor=desk.operator, action=action, now=desk.now)
    assert (desk.apply(action), faults()) == ("skipped", [])


@pytest.mark.long
def test_a_rename_sends_back_at_once_an_action_that_waits_on_the_share(desk):
    desk.list_class("ABC")
    later = desk.approve(desk.enter("ABC", cash("1"), effective_date="2026-02-02"))
    rename = desk.submit(desk.enter("ABC", {"kind": "rename", "into": "XYZ"}))
    assert status(later) == "awaiting"
    desk.approve(later)
    desk.finish(rename)
    assert (status(later), faults()) == ("approved", [])


def test_a_letterhead_leaves_a_signed_action_alone_and_makes_an_author_of_a_submitted_one(
    desk, both
):
    desk.list_class("ABC")
    desk.list_class("XYZ")
    signed = desk.approve(desk.enter("ABC", split(2, 1)))
    pending = desk.submit(desk.enter("XYZ", split(2, 1)))
    texts = {"en": {"name": "Another House"}}
    letterheads.save_letterhead(actor=both, venue=desk.venue(), texts=texts, now=desk.now)
    with pytest.raises(PermissionDenied, match="A change of yours"):
        sign_off(both, pending, desk.now)
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "30")
    assert desk.apply(signed) == "applied"
    names = [notice.letterhead["texts"]["en"]["name"] for notice in signed.notices.all()]
    assert names == ["Test cdcc venue"] * 2


def attach(desk, action, content, **options):
    options = {"actor": desk.operator, "filename": "issuer.txt", "now": desk.now} | options
    annotating.attach(action=action, content=content, **options)


def test_a_document_attached_after_review_makes_the_hash_stale(desk):
    desk.list_class("ABC")
    action = desk.enter("ABC", split(2, 1))
    attach(desk, action, b"first")
    desk.submit(action)
    seen = previews.digest_of(action=action, revision=action.pending, report=desk.report(action))
    attach(desk, action, b"second")
    with pytest.raises(Conflict, match="changed after it was shown"):
        signing.approve(actor=desk.approver, action=action, digest=seen, now=desk.now)


def test_a_document_attached_after_sign_off_sends_it_back_unless_the_inbox_has_read_it(desk):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    attach(desk, action, b"a message that agrees", from_inbox=True)
    assert status(action) == "approved"
    attach(desk, action, b"another")
    assert "issuer.txt was attached after sign-off" in grounds(action)


@pytest.fixture
def report(desk):
    desk.list_class("ABC")
    return desk.report(desk.enter("ABC", split(3, 2)))


def only_class(report):
    return report["parts"][0]["classes"][0]


def test_a_key_that_nobody_named_as_free_is_covered(report):
    later = deepcopy(report)
    only_class(later)["invented"] = True
    assert departures.departure(report, later) == departures.CHANGED


def test_what_a_later_release_adds_or_rewords_is_no_change_but_a_result_is(report):
    signed = {key: value for key, value in deepcopy(report).items() if key != "shape"}
    only_class(report)["invented"] = True
    only_class(report)["reason"] = {"template": "Other words.", "values": {}}
    report["parts"][0]["settings"]["invented"] = "1"
    report["warnings"].append({"name": "new", "code": "new", "text": only_class(report)["reason"]})
    assert departures.departure(signed, report) is None
    only_class(report)["strikes"][0]["new"] = "6.66"
    assert "from 6.67 to 6.66" in str(departures.departure(signed, report))
    only_class(report)["strikes"] = []
    only_class(report)["after"]["deliverable"]["shares"]["XYZ"] = "1"
    assert departures.departure(signed, report) == departures.CHANGED


@pytest.mark.long
@pytest.mark.django_db(transaction=True)
def test_an_upgrade_names_each_action_that_it_sends_back(desk):
    actions = []
    for symbol in ("ABC", "XYZ"):
        desk.list_class(symbol)
        actions.append(desk.approve(desk.enter(symbol, split(2, 1))))
    Security.objects.filter(symbol="XYZ").update(name="Renamed Inc.")
    output = io.StringIO()
    call_command("migrate", verbosity=0, stdout=output)
    (line,) = output.getvalue().splitlines()
    assert line.startswith(
        f"{actions[1].reference} XYZ needs a new sign-off. Since sign-off, the name"
    )
    assert [a.status for a in Action.objects.order_by("pk")] == ["approved", "awaiting"]


@pytest.mark.long
def test_the_sweep_notices_an_edited_rulebook(desk, settings, tmp_path, monkeypatch):
    settings.EXDATE_RULEBOOKS, own = str(tmp_path), tmp_path / "own.toml"
    monkeypatch.setattr(tasks.timezone, "now", lambda: desk.now)
    own.write_text('extends = "cdcc"\n')
    desk.list_class("ABC", rulebook="own")
    desk.list_class("XYZ")
    edited, other = (desk.approve(desk.enter(name, split(3, 2))) for name in ("ABC", "XYZ"))
    for harmless in ('extends = "cdcc"  # reworded\n', "extends = "):
        own.write_text(harmless)
        tasks.notice_edited_rulebooks()
        assert status(edited) == "approved"
    own.write_text('extends = "cdcc"\nstrike_step = "0.05"\n')
    tasks.notice_edited_rulebooks()
    assert "from 6.67 to 6.65" in grounds(edited)
    assert status(other) == "approved"


@pytest.mark.django_db(transaction=True)
def test_an_upgrade_from_the_first_release_marks_or_names_each_lepo(desk):
    for symbol, strike in {"SURE": "0.01", "MAYBE": "0.10", "SIGNED": "0.01", "PLAIN": "5"}.items():
        desk.add_series(desk.list_class(symbol, []), strike)
    desk.list_class("PUTS", ["0.01"])
    action = desk.approve(desk.enter("SIGNED", split(1, 2)))
    Seal.objects.update(columns=None)  # as its migrations leave them
    output = io.StringIO()
    call_command("migrate", verbosity=0, stdout=output)
    assert sorted(line.partition(" a low")[0] for line in output.getvalue().splitlines()) == [
        "MAYBE at CDCC looks like",
        "SIGNED at CDCC looks like",
        "SURE at CDCC is now marked as",
    ]
    assert [c.symbol for c in ContractClass.objects.filter(lepo=True)] == ["SURE"]
    assert (status(action), faults()) == ("approved", [])
