"""Weighs what the calculator is asked, since a small request can ask for a great deal."""

import time
from typing import Any

from django.core.cache import cache
from django.utils.translation import gettext as _
from rest_framework.exceptions import Throttled

from common.refusals import Refused
from common.ui import formats
from members.models import User

# In units of about one strike.
MOST_AT_ONCE, MOST_A_MINUTE = 250_000, 500_000
_CLASS, _PART, _PLAIN_EVENT = 20, 10, 10
# The limit on requests is enough for those this small.
_SLIGHT = 500


def admit(documents: list[Any], user: User) -> None:
    work = sum(map(_work_of, documents))
    if work > MOST_AT_ONCE:
        text = _(
            "This asks for %(work)s units of work, and the limit is %(limit)s. Send fewer classes"
            " or prices at a time."
        )
        figures = {"work": formats.number(work), "limit": formats.number(MOST_AT_ONCE)}
        raise Refused(text % figures, code="too_large")
    # Reading a long event or list of symbols is work too, even for no class.
    work = min(MOST_AT_ONCE, work + sum(map(_reading_of, documents)))
    if work > _SLIGHT:
        minute, second = divmod(int(time.time()), 60)
        key = f"calculator:{user.pk}:{minute}"
        if (spent := cache.get(key, 0) + work) > MOST_A_MINUTE:
            raise Throttled(wait=60 - second)
        cache.set(key, spent, 60)


def _work_of(document: Any) -> int:
    """It may be of any shape: the engine is the one to refuse that."""
    if not isinstance(document, dict) or not isinstance(document.get("classes"), list):
        return 0
    each = _CLASS + _PART * max(0, _values(document.get("event")) - _PLAIN_EVENT)
    return sum(
        each + _values(one) + _PART * _values(one.get("deliverable", []))
        for one in document["classes"]
        if isinstance(one, dict)
    )


def _reading_of(document: Any) -> int:
    if isinstance(document, dict):
        document = [value for key, value in document.items() if key != "classes"]
    return max(0, _values(document) - _SLIGHT)


def _values(data: Any) -> int:
    if isinstance(data, dict | list):
        return sum(map(_values, data.values() if isinstance(data, dict) else data))
    return 1
