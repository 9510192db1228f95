"""Production does not start on a database that holds the demo's logins."""

from typing import Any

from django.conf import settings
from django.core import checks
from django.db import DatabaseError, connection

from members.models import User


def demo_login_errors(**_: Any) -> list[checks.Error]:
    if not settings.EXDATE_PRODUCTION:
        return []
    try:
        names = sorted(User.objects.filter(is_demo=True).values_list("username", flat=True))
    except DatabaseError:
        # Not migrated yet, or not up yet. ``User.can_log_in`` still keeps these logins out.
        return []
    if not names:
        return []
    text = f"EXDATE_PRODUCTION is set, but the database holds demo logins: {', '.join(names)}."
    hint = "Start from an empty database, and run create_administrator."
    return [checks.Error(text, hint=hint, id="members.E001")]


def refuse_demo_logins(**_: Any) -> None:
    """Exit, rather than raise: Celery would log an exception from a signal and carry on."""
    if not settings.EXDATE_PRODUCTION:
        return
    errors = demo_login_errors()
    if not connection.in_atomic_block:
        # The caller may be about to fork, and children must not share a connection.
        connection.close()
    if errors:
        raise SystemExit(f"{errors[0].msg} {errors[0].hint}")
