"""Fixtures that every area shares. tests/desk_support.py has the class behind ``desk``."""

import pytest
from django.core.cache import cache
from django.db.backends.sqlite3 import base as sqlite
from django.utils import translation

from tests.desk_support import Desk


@pytest.fixture
def desk(db):
    """An operator and an approver, with verbs to list classes and take actions through."""
    return Desk()


@pytest.fixture
def demo_desk(desk):
    """The same, with the demo's book and no actions yet."""
    from exdate.demo.book import build_book

    build_book(desk.now)
    return desk


@pytest.fixture(autouse=True)
def fresh_rate_limits(settings):
    """Rate limits count in the cache, so no test inherits another's count."""
    settings.CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
    cache.clear()


@pytest.fixture(autouse=True)
def _english_again():
    """A request leaves its language active in the thread, and the next test may make none."""
    yield
    translation.deactivate()


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_append_only_triggers():
    """Django empties SQLite's tables after a transactional test by DELETE, which they refuse."""
    flush = sqlite.DatabaseOperations.execute_sql_flush

    def flush_without_triggers(self, statements):
        with self.connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = cursor.fetchall()
        drops = [f"DROP TRIGGER {name}" for name, _ in triggers]
        flush(self, [*drops, *statements, *(sql for _, sql in triggers)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite.DatabaseOperations, "execute_sql_flush", flush_without_triggers)
        yield
