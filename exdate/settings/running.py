"""Processes, logs, metrics and the serving of static files."""

import os
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from exdate.settings.environment import whole_number

EXDATE_WEB_PROCESSES = whole_number("EXDATE_WEB_PROCESSES", default=2, least=1)
EXDATE_WORKER_PROCESSES = whole_number("EXDATE_WORKER_PROCESSES", default=2, least=1)
EXDATE_METRICS_TOKEN = os.environ.get("EXDATE_METRICS_TOKEN", "")

# Served from where they lie, so neither a checkout nor a wheel needs collectstatic.
WHITENOISE_USE_FINDERS = True

_level = os.environ.get("EXDATE_LOG_LEVEL", "").upper() or "INFO"
if _level not in {"DEBUG", "INFO", "WARNING", "ERROR"}:
    raise ImproperlyConfigured(
        f"EXDATE_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR, not {_level!r}."
    )
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "exdate.operations.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        **{
            name: {"level": _level}
            for name in ("exdate", "common", "members", "adjustments", "notices")
        },
        "django": {"handlers": [], "level": "WARNING"},
        "gunicorn.error": {"handlers": [], "level": _level, "propagate": True},
        # exdate.operations.logs writes each request's line, with its id and without its secrets.
        "django.request": {"level": "ERROR"},
        "gunicorn.access": {"handlers": [], "level": "ERROR", "propagate": False},
    },
}
