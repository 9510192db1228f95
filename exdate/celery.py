"""The Celery app. Tasks live beside the code that they call."""

import os

from celery import Celery, signals
from kombu.transport import TRANSPORT_ALIASES

from exdate.operations import logs

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exdate.settings")
TRANSPORT_ALIASES["filesystem"] = "exdate.operations.broker:Transport"
TRANSPORT_ALIASES["redis"] = TRANSPORT_ALIASES["rediss"] = (
    "exdate.operations.redis_broker:Transport"
)

app = Celery("exdate")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

signals.setup_logging.connect(logs.keep_django_logging)
signals.before_task_publish.connect(logs.send_request_id)
signals.task_prerun.connect(logs.begin_task)
signals.task_postrun.connect(logs.end_task)
