from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.core import checks
from django.core.management import CommandError
from django.db.models.signals import pre_migrate


class ExdateConfig(AppConfig):
    name = "exdate"

    def ready(self) -> None:
        from exdate.operations.checks import for_deployment

        checks.register(for_deployment, deploy=True)
        pre_migrate.connect(refuse_to_unapply, sender=self)


def refuse_to_unapply(plan: Any = None, **_kwargs: Any) -> None:
    if settings.EXDATE_PRODUCTION and any(backwards for _, backwards in plan or ()):
        raise CommandError(
            "Undoing a migration drops tables, and history with them, so production refuses it. "
            "To go back, install the earlier release and restore its backup."
        )
