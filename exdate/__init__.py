"""Exdate's wiring: settings, routes, the Celery app and the process launcher."""

from exdate.celery import app as celery_app

__all__ = ["celery_app"]
