"""``exdate start``, with real processes."""

import json
import os
import signal
import socket

import pytest

from exdate.operations.launcher.preparation import how_to_log_in
from members.models import User
from tests.operations import probes
from tests.support.installation import Installation
from tests.support.processes import family, living_processes, spare_port, wait_for


def assert_all_go(pids):
    assert len(pids) >= 6, "the launcher, gunicorn with its two, the worker and beat"
    wait_for(lambda: living_processes().keys().isdisjoint(pids), "every process to stop")


def test_start_serves_and_sweeps_refuses_a_twin_and_stops_on_ctrl_c(installation):
    probes.start(installation)
    assert "create_administrator" in installation.output
    assert probes.get(installation, "/readyz").json() == {"status": "ok"}
    assert probes.get(installation, "/static/css/exdate.css").status_code == 200
    probes.wait_for_a_new_sweep(installation)
    assert probes.gauges(installation)["last_sweep_failures"] == 0

    answer = probes.get(installation, "/healthz")
    lines = probes.log_lines(installation, "web")
    (line,) = [line for line in lines if line["request_id"] == answer.headers["X-Request-ID"]]
    assert (line["path"], line["status"]) == ("/healthz", 200)

    twin = installation.run("start", "--port", "0", check=False)
    assert twin.returncode == 1
    assert f"already running from {installation.home}" in twin.stderr
    assert installation.address in twin.stderr

    pids = family(installation.launcher.pid)
    installation.launcher.send_signal(signal.SIGINT)
    assert installation.launcher.wait(60) == 0
    assert living_processes().keys().isdisjoint(pids)


def test_a_child_that_dies_is_named_and_a_killed_launcher_leaves_no_orphans(embedded):
    probes.start(embedded)
    pids, running = family(embedded.launcher.pid), living_processes()
    worker = next(pid for pid in pids if running[pid][1].endswith("exdate worker"))
    os.kill(worker, signal.SIGKILL)
    assert embedded.launcher.wait(60) == 1
    assert "The worker process stopped on signal 9" in embedded.output
    assert_all_go(pids)

    probes.start(embedded)
    pids = family(embedded.launcher.pid)
    embedded.launcher.kill()
    assert_all_go(pids)


def test_the_demo_loads_once_shows_its_logins_at_each_start_and_bars_production(embedded):
    first, logins = embedded.start().output, embedded.logins
    assert embedded.stop() == 0
    second = embedded.start().output
    assert embedded.stop() == 0
    assert ("Loading the demo" in first, "Loading the demo" in second) == (True, False)
    assert len(logins) == 6
    assert all(login["password"] in output for login in logins for output in (first, second))

    embedded.environment |= {"EXDATE_PRODUCTION": "1", "EXDATE_SECRET_KEY": "0123456789" * 5}
    refused = embedded.run("start", "--port", "0", check=False)
    assert refused.returncode == 1
    assert "the database holds demo logins" in refused.stderr


def test_a_port_in_use_is_named_before_anything_is_written(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = embedded.run("start", "--port", port, check=False)
    assert (done.returncode, embedded.home.exists()) == (1, False)
    assert f"Port {port} is in use" in done.stderr


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("DATABASE_URL", "postgres://u:hush@127.0.0.1:{port}/x", "database; check DATABASE_URL"),
        ("DATABASE_URL", "mysql://u:hush@127.0.0.1:{port}/x", "must start with postgres://"),
        ("REDIS_URL", "redis://:hush@127.0.0.1:{port}/0", "broker; check REDIS_URL"),
        ("EXDATE_SWEEP_SECONDS", "0", "EXDATE_SWEEP_SECONDS must be at least 1"),
    ],
)
def test_a_bad_setting_gets_a_plain_message_without_its_password(embedded, name, value, message):
    embedded.environment[name] = value.format(port=spare_port())
    done = embedded.run("start", "--port", "0", check=False)
    assert done.returncode == 1
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert "hush" not in done.stderr


@pytest.mark.long
def test_a_command_names_a_database_that_is_not_migrated_or_not_there(tmp_path):
    fresh, command = Installation(tmp_path), ("create_administrator", "first", "first@example.org")
    done = fresh.run(*command, check=False)
    assert (done.returncode, done.stderr) == (
        1,
        "exdate: The database is not migrated. Run: exdate migrate\n",
    )
    fresh.environment["DATABASE_URL"] = f"postgres://exdate@/exdate?host={tmp_path}"
    for arguments in (command, ["migrate"]):
        said = fresh.run(*arguments, check=False).stderr
        assert said.startswith("exdate: Cannot open the database; check DATABASE_URL.")


def test_a_command_that_needs_no_database_creates_nothing(embedded):
    document = {
        "rulebook": "cdcc",
        "underlying": "HOU",
        "currency": "CAD",
        "event": {"kind": "split", "new": "2", "old": "1"},
        "classes": [{"symbol": "HOU", "multiplier": "100", "prices": ["6.00"]}],
    }
    done = embedded.run("adjust", "-", input=json.dumps(document))
    assert json.loads(done.stdout)["classes"][0]["prices"] == ["3.00"]
    assert list(embedded.folder.iterdir()) == []


def test_the_demo_logins_shown_are_those_of_this_database(transactional_db, settings, tmp_path):
    settings.EXDATE_HOME = tmp_path
    logins = [
        {"username": "olive", "role": "operator", "firm": None, "password": "first-word"},
        {"username": "gone", "role": "member", "firm": "Firm", "password": "second-word"},
    ]
    (tmp_path / "demo-logins.json").write_text(json.dumps(logins))
    User.objects.create(username="olive")
    rows = [line.split() for line in how_to_log_in().splitlines()[2:]]
    assert rows == [["operator", "olive", "first-word"]]
