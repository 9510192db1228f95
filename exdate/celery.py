"""The Celery app. Tasks live beside the code that they call."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exdate.settings")

app = Celery("exdate")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
