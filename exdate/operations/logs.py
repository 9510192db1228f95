"""Logs as one JSON object a line, with an id that follows a request into its tasks."""

import json
import logging
import re
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)

request_id: ContextVar[str] = ContextVar("request_id", default="")
_HEADER = "X-Request-ID"
_PLAIN_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_SECRET_ARGUMENT = re.compile("token|key|secret")


class JsonFormatter(logging.Formatter):
    """Pass ``extra={"fields": {...}}`` to a logger to add keys to its line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "request_id": request_id.get() or None,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class RequestLogMiddleware:
    """Gives each request an id, or keeps the proxy's, and logs how it ended."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given = request.headers.get(_HEADER, "")
        before = request_id.set(given if _PLAIN_ID.fullmatch(given) else uuid.uuid4().hex)
        started = time.monotonic()
        try:
            response = self.get_response(request)
            response[_HEADER] = request_id.get()
            fields = {
                "method": request.method,
                "path": _path_without_secrets(request),
                "status": response.status_code,
                "milliseconds": round((time.monotonic() - started) * 1000),
            }
            logger.info("request", extra={"fields": fields})
            return response
        finally:
            request_id.reset(before)


def _path_without_secrets(request: HttpRequest) -> str:
    """A password reset link, for one, carries its token in the path."""
    path = request.path
    arguments = request.resolver_match.kwargs if request.resolver_match else {}
    for name, value in arguments.items():
        if _SECRET_ARGUMENT.search(name):
            path = path.replace(str(value), f"<{name}>")
    return path


def send_request_id(headers: dict[str, Any], **_kwargs: Any) -> None:
    headers["request_id"] = request_id.get()


def begin_task(task: Any, task_id: str, **_kwargs: Any) -> None:
    sent = getattr(task.request, "request_id", "")
    task.request.outer_id = request_id.set(sent or request_id.get() or task_id)


def end_task(task: Any, args: Any, state: str | None = None, **_kwargs: Any) -> None:
    # Sweeps come every few seconds, and the metrics tell of them.
    level = logging.DEBUG if task.name.startswith("exdate.sweep") else logging.INFO
    logger.log(level, "task", extra={"fields": {"task": task.name, "ids": args, "state": state}})
    request_id.reset(task.request.outer_id)


def keep_django_logging(**_kwargs: Any) -> None:
    """Celery leaves logging alone when its ``setup_logging`` signal has a receiver."""
