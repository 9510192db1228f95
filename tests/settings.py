"""Settings for tests: SQLite, or the PostgreSQL server that EXDATE_TEST_DATABASE_URL names."""

import atexit
import os
import shutil
import tempfile
import uuid

from tests.support.environment import neutral_environment

_home = tempfile.mkdtemp(prefix="exdate-tests-")
_owner = os.getpid()
# A forked child that exits must not take the folder from under its parent.
atexit.register(lambda: os.getpid() == _owner and shutil.rmtree(_home, ignore_errors=True))

for _name in os.environ.keys() - neutral_environment().keys() - {"DJANGO_SETTINGS_MODULE"}:
    del os.environ[_name]
os.environ["EXDATE_HOME"] = _home
for _name in ("DATABASE_URL", "REDIS_URL"):
    if _url := os.environ.get(f"EXDATE_TEST_{_name}"):
        os.environ[_name] = _url

from exdate.settings import *  # noqa: E402, F403
from exdate.settings import CELERY_BROKER_TRANSPORT_OPTIONS, DATABASES, LOGGING  # noqa: E402

# Commands that a test runs in a process of their own must not find the server's real database.
_run = f"test_exdate_{uuid.uuid4().hex[:12]}"
if os.environ.pop("DATABASE_URL", None):
    DATABASES["default"] |= {"TEST": {"NAME": _run}, "CONN_MAX_AGE": 0}
else:
    # A file, not memory, so that threads lock it as the product's processes do.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/{_run}.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
if os.environ.pop("REDIS_URL", None):
    CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = f"{_run}:"
else:
    CELERY_BROKER_URL = "memory://"

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise each test's client lists every static file before its first request.
WHITENOISE_AUTOREFRESH = True
# pytest shows a failed test's log records itself.
LOGGING["handlers"]["stderr"] = {"class": "logging.NullHandler"}
