"""Fixtures that every area shares. tests/desk_support.py has the class behind ``desk``."""

import gc
import hashlib
import shutil
import uuid

import pytest
from django.core.cache import cache
from django.db import connection
from django.db.backends.sqlite3 import base as sqlite
from django.utils import translation

from tests.desk_support import Desk
from tests.support.environment import ROOT


@pytest.fixture(scope="session")
def _migrated_copy(pytestconfig):
    """Where a migrated SQLite database is kept between runs, until a migration changes."""
    if connection.vendor != "sqlite" or not hasattr(pytestconfig, "cache"):
        return None
    sources = [*ROOT.glob("[a-z]*/**/migrations/*.py"), ROOT / "common/append_only.py"]
    sources += [ROOT / "requirements.txt", ROOT / "exdate/management/commands/migrate.py"]
    digest = hashlib.sha256()
    for path in sorted(sources):
        digest.update(path.read_bytes())
    return pytestconfig.cache.mkdir("databases") / digest.hexdigest()[:16]


@pytest.fixture(scope="session")
def django_db_keepdb(_migrated_copy, django_db_modify_db_settings):
    if kept := bool(_migrated_copy and _migrated_copy.exists()):
        shutil.copy(_migrated_copy, connection.settings_dict["TEST"]["NAME"])
    return kept


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker, _migrated_copy):
    if _migrated_copy and not _migrated_copy.exists():
        partial = _migrated_copy.with_suffix(f".{uuid.uuid4().hex}")
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            cursor.execute("VACUUM INTO %s", [str(partial)])
        partial.replace(_migrated_copy)


@pytest.fixture(scope="session", autouse=True)
def _seldom_collect():
    """Leave all the modules and tests out of Python's search for cycles."""
    gc.freeze()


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
