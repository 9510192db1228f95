"""What staff meet when the broker is away, or one action cannot be applied. Workers are real."""

import signal

import pytest

from tests.faults.rig import rig_in
from tests.support.processes import wait_for

pytestmark = [pytest.mark.postgres, pytest.mark.redis]

SIGN_OFF = """
from tests.engine.documents import split
from tests.faults.night import OpenDesk
desk = OpenDesk()
for share in {shares}:
    desk.list_class(share)
    print(desk.approve(desk.enter(share, split(2, 1))).status)
"""
PAGES = """
from django.test import Client
from django.urls import reverse
client = Client(headers={"host": "127.0.0.1"})
client.force_login(User.objects.get(username="operator"))
action = Action.objects.get(security__symbol="BAD")
for address in ("/", reverse("actions:detail", args=[action.pk])):
    print("The disk is full" in client.get(address).text)
"""
FAIL_ONE_CLASS = """
CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN RAISE 'The disk is full'; END $$;
CREATE TRIGGER fail BEFORE INSERT ON book_classchange
FOR EACH ROW WHEN (NEW.symbol_before = 'BAD') EXECUTE FUNCTION fail()
"""


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with rig_in(tmp_path_factory.mktemp("trouble")) as rig:
        rig.start()
        yield rig


def sign_off(rig, *shares):
    return rig.desk.python(SIGN_OFF.format(shares=shares)).split()


def state_of(rig, share):
    """The action's status, how many of its notices are out, and the share's long contracts."""
    [state] = rig.query(
        """SELECT a.status,
            (SELECT COUNT(published_at) FROM notices_notice WHERE action_id = a.id),
            (SELECT SUM(p.long) FROM book_position p JOIN book_series s ON s.id = p.series_id
             JOIN book_contractclass c ON c.id = s.contract_class_id WHERE c.underlying_id = u.id)
        FROM workflow_action a JOIN book_security u ON u.id = a.security_id WHERE u.symbol = %s""",
        share,
    )
    return state


def reaches(rig, share, *state):
    return wait_for(lambda: state_of(rig, share) == state, f"{share} to reach {state}", seconds=240)


@pytest.mark.parametrize(("share", "outage"), [("DWN", signal.SIGKILL), ("HNG", signal.SIGSTOP)])
def test_sign_off_works_while_the_broker_is_down_or_hangs(rig, share, outage):
    rig.redis.process.send_signal(outage)
    try:
        assert sign_off(rig, share) == ["approved"]
        assert state_of(rig, share) == ("approved", 0, 40)
    finally:
        rig.redis.kill()
        rig.redis.restart()
    assert reaches(rig, share, "applied", 1, 80)


def test_an_action_that_keeps_failing_shows_its_cause_and_holds_up_no_other(rig):
    rig.query(FAIL_ONE_CLASS)
    sign_off(rig, "BAD", "FIN")
    assert reaches(rig, "FIN", "applied", 1, 80)
    assert reaches(rig, "BAD", "failed", 1, 40)
    assert rig.desk.python(PAGES).split() == ["True", "True"]

    rig.query("DROP FUNCTION fail CASCADE; UPDATE workflow_action SET retry_at = NULL")
    assert reaches(rig, "BAD", "applied", 1, 80)
    assert "WRONG" not in rig.desk.run("verify").stdout
