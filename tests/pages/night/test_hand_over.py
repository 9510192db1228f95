"""What the clearing system is given, and that it is given each change once."""

import io

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from adjustments.book.models import Series
from adjustments.imports import settling, verbs
from adjustments.queries.night_steps import hand_overs_owed, nights_in_hand
from adjustments.workflow import hand_overs
from adjustments.workflow.models import HandOver
from common.refusals import Refused
from notices.delivery import alerts
from notices.delivery.models import Mail
from tests.desk_support import make_user
from tests.imports.nights import FRI, MON, THU, evening, pair, price
from tests.pages.desk.support import cash, split
from tests.pages.night.support import columns, files_of, hand_over, left, publish, unzipped

HELD = ("member", "class", "strike", "long", "short")


def breaks(desk, content, day):
    job = verbs.import_now(
        actor=None,
        kind="reconciliation",
        name="positions.csv",
        file=io.BytesIO(content),
        as_of=day,
        now=desk.now,
    )
    assert job.status == "reconciled", (job.message, list(job.bad_rows.values()))
    assert job.summary["differences"] or "expect breaks" not in str(job.summary["warnings"])
    return job.summary["differences"]


@pytest.mark.long
@pytest.mark.parametrize("day", [THU, FRI])
def test_it_has_the_book_that_the_last_action_left_and_reconciles(desk, nights, day):
    nights.list("ABC")
    nights.list("ABF", share="ABC", product="future")
    nights.sign("ABC", split(2, 1))
    nights.sign("ABC", split(1, 4))
    expiring = pair("ABC", "45", 7, expiry=THU)
    nights.positions(THU, pair("ABC", "50", 10), expiring, pair("ABF", "", 3))
    nights.prices(THU, price("ABF", "", "48.00"))
    files = files_of(hand_over(desk))

    assert columns(files["positions.csv"], *HELD) == [
        "ALDER ABC1 100.00 20 0",
        "BIRCH ABC1 100.00 0 20",
        "ALDER ABF1  6 0",
        "BIRCH ABF1  0 6",
    ]
    assert breaks(desk, files["positions.csv"], day) == 0
    assert breaks(desk, files["positions.csv"].replace(b",20,0", b",21,0"), day) == 1
    moves = ("old_class", "old_strike", "new_class", "new_strike", "new_price", "contract_factor")
    assert columns(files["series.csv"], *moves) == [
        "ABC 45.00    0",
        "ABC 50.00 ABC 25.00  2",
        "ABF  ABF  24.00 2",
        "ABC 25.00 ABC1 100.00  1",
        "ABF  ABF1  96.00 1",
    ]
    terms = columns(files["classes.csv"], "change", "new_class", "new_deliverable")
    assert {"adjusted ABC1 25 ABC", "listed ABC 100 ABC"} <= set(terms)


def test_a_night_of_close_outs_has_no_positions_and_reconciles(desk, nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", "50", 10))
    desk.run("ABC", {"kind": "merger", "cash": "55"}, fair_values={Series.objects.get().pk: "5.2"})
    positions = files_of(hand_over(desk, "euronext"))["positions.csv"]
    assert (columns(positions, *HELD), breaks(desk, positions, FRI)) == ([], 0)
    with pytest.raises(AssertionError, match="a header but no rows"):
        breaks(desk, b"member,account,class,expiry,strike,right,long,short\n", FRI)


@pytest.mark.long
def test_a_restatement_needs_a_sign_off_and_only_its_difference_is_due(desk, nights):
    nights.list("ABC", rulebook="euronext")
    nights.sign("ABC", cash("1", cum_price="8"))
    nights.positions(THU, pair("ABC", "10", 10))
    nights.prices(THU, price("ABC", "10", "2.00"))
    first = hand_over(desk, "euronext")
    sent = files_of(first)
    # The lot of 114.29 is rounded to 114: 2.00 × (100 − 114 × 0.875) = 0.50 a contract.
    money = ("member", "payment", "handed_over", "due")
    assert columns(sent["payments.csv"], *money) == [
        "ALDER 5.00 0.00 5.00",
        "BIRCH -5.00 0.00 -5.00",
    ]
    assert hand_over(desk, "euronext") == first

    corrected = nights.positions(THU, pair("ABC", "10", 14))
    publish(desk)
    assert left(desk, rulebook="euronext") == ["to_restate"]
    alerts.queue_alerts(desk.now)
    assert [mail.user for mail in Mail.objects.filter(kind="to_restate")] == [desk.approver]
    nights.do(settling.sign_off, corrected, by=desk.approver)
    publish(desk)
    desk.now = evening(MON)
    assert THU in [one.night.day for one in nights_in_hand(desk.now)]

    second = files_of(hand_over(desk, "euronext"))
    assert columns(second["payments.csv"], *money) == [
        "ALDER 7.00 5.00 2.00",
        "BIRCH -7.00 -5.00 -2.00",
    ]
    assert columns(second["differences.csv"], "member", "long_change", "short_change") == [
        "ALDER 4 0",
        "BIRCH 0 4",
    ]
    assert breaks(desk, second["positions.csv"], THU) == 0
    assert files_of(first) == sent
    assert left(desk, rulebook="euronext") == []


@pytest.mark.long
def test_a_preview_says_that_a_restatement_will_need_a_sign_off(desk, nights):
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "50", 10))
    before = nights.positions(THU, pair("ABC", "50", 11), unattended=False, dry_run=True).summary
    hand_over(desk)
    after = nights.positions(THU, pair("ABC", "50", 11), unattended=False, dry_run=True).summary
    assert (before["restated"], before["to_restate"]) == (["ABC"], [])
    assert (after["restated"], after["to_restate"]) == ([], ["ABC"])


@pytest.mark.long
def test_a_night_that_was_missed_stays_owed_at_a_venue_that_hands_over(desk, nights):
    for symbol in ("ABC", "XYZ"):
        nights.list(symbol)
    nights.sign("ABC", split(2, 1))
    nights.sign("XYZ", split(2, 1), effective_date=MON.isoformat())
    nights.positions(THU, pair("ABC", "50", 10))
    nights.positions(FRI, pair("XYZ", "50", 10))
    assert hand_overs_owed(evening(MON)) == []
    hand_over(desk)
    assert [(o.day, o.is_difference) for o in hand_overs_owed(evening(MON))] == [(FRI, False)]


@pytest.mark.long
def test_a_reversal_is_handed_over_as_a_difference(desk, nights):
    nights.list("ABC")
    action = nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "50", 10))
    hand_over(desk)
    desk.reverse(action)
    files = files_of(hand_over(desk))
    assert columns(files["differences.csv"], "member", "strike", "long_change")[:2] == [
        "ALDER 25.00 -20",
        "ALDER 50.00 10",
    ]
    assert breaks(desk, files["positions.csv"], THU) == 0


def test_it_is_refused_with_nothing_applied_and_to_those_who_only_watch(desk):
    with pytest.raises(Refused, match="nothing to hand over"):
        hand_over(desk)
    with pytest.raises(PermissionDenied):
        hand_overs.hand_over(
            actor=make_user("auditor", "auditor"), venue=desk.venue(), day=THU, now=desk.now
        )


@pytest.mark.long
def test_the_command_writes_the_file_and_says_if_the_night_is_unfinished(desk, nights, tmp_path):
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "50", 10))
    with pytest.raises(CommandError, match="Cannot write"):
        call_command("hand_over", "cdcc", output=str(tmp_path / "missing" / "night.zip"))
    assert not HandOver.objects.exists()

    target = tmp_path / "night.zip"
    with pytest.raises(CommandError, match="is not published yet") as unfinished:
        call_command("hand_over", "cdcc", output=str(target))
    assert unfinished.value.returncode == 3
    publish(desk)
    call_command("hand_over", "CDCC", str(THU), output=str(target))
    assert unzipped(target.read_bytes()) == files_of(HandOver.objects.get())
    assert list(tmp_path.iterdir()) == [target]
