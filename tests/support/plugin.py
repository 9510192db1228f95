"""Markers, skips and fixtures for the tests that need more than Python."""

import gc
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from django.db import connection

from tests.support.browser import FLAGS, chromium_path
from tests.support.environment import ROOT
from tests.support.installation import Installation
from tests.support.servers import Postgres, Redis, postgres_programs

# For each marker: whether this machine and run can serve it, and what to say if not.
_NEEDS = {
    "postgres": (postgres_programs, "needs PostgreSQL's server programs"),
    "redis": (lambda: shutil.which("redis-server"), "needs redis-server on PATH"),
    "chromium": (chromium_path, "needs chromium on PATH"),
    "poppler": (lambda: shutil.which("pdftoppm"), "needs pdftoppm on PATH"),
    "on_postgres": (
        lambda: connection.vendor == "postgresql",
        "needs the test database on PostgreSQL: set EXDATE_TEST_DATABASE_URL",
    ),
    "on_sqlite": (lambda: connection.vendor == "sqlite", "needs the test database on SQLite"),
}
_MARKER_OF_FIXTURE = {
    "postgres_server": "postgres",
    "redis_server": "redis",
    "browser": "chromium",
    "db": "database",
    "transactional_db": "database",
    "live_server": "database",
}
_SLOW_FIXTURES = {"browser", "postgres_server", "redis_server", "installation", "embedded"}


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow and long tests too")
    parser.addoption("--no-skips", action="store_true", help="fail the run if any test skips")


def pytest_configure(config):
    gc.set_threshold(20_000, 20, 50)  # or Python would search for cycles again and again
    for marker, (_, reason) in _NEEDS.items():
        config.addinivalue_line("markers", f"{marker}: {reason}")
    config.addinivalue_line("markers", "database: uses the test database (set automatically)")
    config.addinivalue_line("markers", "slow: a browser, real servers, fuzzing, or a whole matrix")
    config.addinivalue_line("markers", "long: about a second a case or more, so left to --all")
    config.addinivalue_line("markers", "both_databases: slow, but CI repeats it on PostgreSQL")
    config.addinivalue_line("markers", "main_job: slow, but run by default when embedded")
    if not hasattr(config, "workerinput"):
        subprocess.run([sys.executable, ROOT / "exdate" / "catalogues.py"], check=True)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        for fixture in _MARKER_OF_FIXTURE.keys() & set(item.fixturenames):
            item.add_marker(_MARKER_OF_FIXTURE[fixture])
        if item.get_closest_marker("django_db"):
            item.add_marker("database")
        for marker, (met, reason) in _NEEDS.items():
            if item.get_closest_marker(marker) and not met():
                item.add_marker(pytest.mark.skip(reason=reason))
        usual = item.get_closest_marker("main_job") and not item.get_closest_marker("postgres")
        if not usual and _SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker("slow")
    # Whoever names a test or a marker has chosen already.
    chosen = config.args_source == config.ArgsSource.ARGS or config.option.markexpr
    if not (config.getoption("--all") or chosen):
        config.hook.pytest_deselected(items=list(filter(_waits_for_all, items)))
        items[:] = [item for item in items if not _waits_for_all(item)]
    yield
    # The longest by far goes first, or one core would wait for it at the end.
    items.sort(key=lambda item: not item.get_closest_marker("main_job"))


def _waits_for_all(item):
    return any(map(item.get_closest_marker, ("slow", "long", "postgres", "redis")))


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests skipped, and --no-skips forbids that.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def postgres_server():
    with Postgres() as server:
        yield server


@pytest.fixture
def redis_server():
    with Redis() as server:
        yield server


@pytest.fixture(
    params=["embedded", pytest.param("servers", marks=[pytest.mark.postgres, pytest.mark.redis])]
)
def installation(request, tmp_path):
    """Not yet started. The test runs twice: embedded, then on PostgreSQL with Redis."""
    with ExitStack() as stack:
        urls = {}
        if request.param == "servers":
            urls["DATABASE_URL"] = request.getfixturevalue("postgres_server").create_database()
            urls["REDIS_URL"] = request.getfixturevalue("redis_server").url
        yield stack.enter_context(Installation(tmp_path, **urls))


@pytest.fixture
def embedded(tmp_path):
    """An installation on SQLite and the filesystem broker, not yet started."""
    with Installation(tmp_path) as installation:
        yield installation


# For a module only: while Playwright runs, this thread has an event loop, which trips asyncio.run.
@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    # Django takes that loop for async code, and would refuse the test's own queries.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setitem(os.environ, "DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        connection.close()


@pytest.fixture
def new_page(browser):
    """Opens pages that share no cookies, one for each person in the test."""
    with ExitStack() as stack:

        def open_page(**options):
            options.setdefault("viewport", {"width": 1360, "height": 900})
            return stack.enter_context(browser.new_context(**options)).new_page()

        yield open_page


@pytest.fixture
def page(new_page):
    return new_page()
