"""Lets a page ask after the workers without importing the project's wiring."""

from datetime import timedelta
from typing import Any

from django import template
from django.conf import settings
from django.utils import timezone

from exdate.models import LastSweep

register = template.Library()

# A sweep can queue behind a large adjustment or import, which is no cause for alarm.
_PATIENCE = timedelta(minutes=5)


@register.simple_tag
def last_sweep() -> dict[str, Any]:
    """When it ended (``at``), whether that is too long ago, and the areas that ``failed``."""
    last = LastSweep.objects.first()
    if last is None:
        return {"at": None, "stale": True, "failed": []}
    due = last.finished_at + timedelta(seconds=settings.EXDATE_SWEEP_SECONDS)
    stale = timezone.now() > due + _PATIENCE
    return {"at": last.finished_at, "stale": stale, "failed": last.failed}
