"""The database, the broker and e-mail."""

import hashlib
import os
from email.utils import quote
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from exdate.operations import lanes as _lanes
from exdate.settings.environment import HOME, whole_number

EXDATE_LOCK_SECONDS = whole_number("EXDATE_LOCK_SECONDS", default=10, least=1)
EXDATE_STALL_SECONDS = whole_number("EXDATE_STALL_SECONDS", default=120, least=1)
EXDATE_TASK_MINUTES = whole_number("EXDATE_TASK_MINUTES", default=60, least=1)
# By the system's defaults, a server that vanishes is waited on for two hours.
_CONNECTION = {
    "connect_timeout": 5,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "tcp_user_timeout": 150_000,
    "fallback_application_name": "exdate",
}


def _postgresql(url: str) -> dict[str, Any]:
    # Neither message repeats the URL, which may hold a password.
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgres://.")
    try:
        database = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    except ValueError:
        raise ImproperlyConfigured(
            "DATABASE_URL must read postgres://USER:PASSWORD@HOST:PORT/NAME, percent-encoded."
        ) from None
    options: Any = database.setdefault("OPTIONS", {})
    for name, value in _CONNECTION.items():
        options.setdefault(name, value)
    return database | {"ENGINE": "exdate.postgresql"}


if _url := os.environ.get("DATABASE_URL"):
    _database = _postgresql(_url)
else:
    _database = {
        "ENGINE": "exdate.sqlite",
        "NAME": str(HOME / "exdate.sqlite3"),
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }
DATABASES = {"default": _database}

# A broker that is down costs a request one short try; workers reconnect by the settings below.
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"max_retries": 0}
if _url := os.environ.get("REDIS_URL"):
    if not _url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://.")
    # Messages hold row ids, so they belong to one database, whoever else shares the Redis.
    _identity = repr([_database.get(part) for part in ("HOST", "PORT", "NAME")]).encode()
    CELERY_BROKER_URL = _url
    CELERY_BROKER_TRANSPORT_OPTIONS |= {
        "global_keyprefix": os.environ.get("EXDATE_REDIS_PREFIX")
        or f"exdate:{hashlib.sha256(_identity).hexdigest()[:12]}:",
        "socket_connect_timeout": 1,
        "socket_timeout": 3,
        "socket_keepalive": True,
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT_OPTIONS |= {
        "data_folder_in": str(HOME / "broker"),
        "data_folder_out": str(HOME / "broker"),
        "control_folder": str(HOME / "broker"),
    }
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_TIME_LIMIT = EXDATE_TASK_MINUTES * 60
CELERY_TASK_DEFAULT_QUEUE = _lanes.APPLYING.queue
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in _lanes.QUEUES}
CELERY_TASK_ROUTES = [_lanes.route]
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# Losing the broker is no reason to abandon a transaction that is under way.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False

EXDATE_SWEEP_SECONDS = whole_number("EXDATE_SWEEP_SECONDS", default=10, least=1)
CELERY_BEAT_SCHEDULER = "exdate.operations.scheduler:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "sweep": {
        "task": "exdate.sweep",
        "schedule": EXDATE_SWEEP_SECONDS,
        "options": {"queue": _lanes.APPLYING.sweeps},
    }
}


def _sender(given: str) -> str:
    """With its name quoted, since a comma in it would start a second address."""
    name, bracket, address = given.strip().rpartition("<")
    if not (bracket and name.strip()) or name.startswith('"'):
        return given.strip()
    return f'"{quote(name.strip())}" <{address}' if set(name) & set(',;:@<>[]"') else given.strip()


DEFAULT_FROM_EMAIL = _sender(os.environ.get("EXDATE_EMAIL_FROM") or "Exdate <exdate@localhost>")
if _host := os.environ.get("EXDATE_SMTP_HOST"):
    _ports = {"starttls": 587, "tls": 465, "none": 25}
    _security = os.environ.get("EXDATE_SMTP_SECURITY") or "starttls"
    if _security not in _ports:
        raise ImproperlyConfigured(
            f"EXDATE_SMTP_SECURITY must be starttls, tls or none, not {_security!r}."
        )
    EMAIL_BACKEND = "notices.delivery.smtp.EmailBackend"
    EMAIL_HOST = _host
    EMAIL_PORT = whole_number("EXDATE_SMTP_PORT", default=_ports[_security], least=1)
    EMAIL_HOST_USER = os.environ.get("EXDATE_SMTP_USER", "")
    EMAIL_HOST_PASSWORD = os.environ.get("EXDATE_SMTP_PASSWORD", "")
    EMAIL_USE_TLS = _security == "starttls"
    EMAIL_USE_SSL = _security == "tls"
    # For mail that somebody waits on in a page. The outbox waits longer.
    EMAIL_TIMEOUT = 20
else:
    EMAIL_BACKEND = "notices.delivery.mail_files.EmailBackend"
    EMAIL_FILE_PATH = str(HOME / "mail")
