"""Django's ``migrate``, followed by the steps of an upgrade that need today's code."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from adjustments.book import seals
from adjustments.book.classes import lock_classes
from adjustments.book.models import Seal
from adjustments.workflow import rechecking
from adjustments.workflow.models import Decision


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        executor = MigrationExecutor(connection)
        only_asking = options["plan"] or options["check_unapplied"]
        if only_asking or executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        with transaction.atomic():
            blank = list(Seal.objects.filter(columns=None).values_list("pk", flat=True))
            lock_classes(blank)
            seals.seal_as_found(blank)
        # Whatever the verbosity, since somebody has to act on each.
        for action in rechecking.recheck(now=timezone.now()):
            why = Decision.objects.filter(revision__action=action).latest("pk").reason
            self.stdout.write(f"{action} needs a new sign-off. {why}")
