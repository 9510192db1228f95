"""The checkout, and an environment with none of the developer's own Exdate settings."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_SETTINGS = ("EXDATE_", "CELERY_", "DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")


def neutral_environment():
    return {
        name: value
        for name, value in os.environ.items()
        if name.startswith("EXDATE_TEST_") or not name.startswith(_SETTINGS)
    }
