"""Django's ``migrate``, followed by the steps of an upgrade that need today's code."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from adjustments.book import lepos, seals
from adjustments.book.classes import lock_classes
from adjustments.book.models import Seal
from adjustments.workflow import rechecking
from adjustments.workflow.models import CLOSED, Action, Decision
from members import audit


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
            self._mark_lepos(blank)
            seals.seal_as_found(blank)
        # Whatever the verbosity, since somebody has to act on each.
        for action in rechecking.recheck(now=timezone.now()):
            why = Decision.objects.filter(revision__action=action).latest("pk").reason
            self.stdout.write(f"{action} needs a new sign-off. {why}")

    def _mark_lepos(self, class_ids: list[int]) -> None:
        """Release 1.0.0 had no such mark. One that might undo a sign-off is left to staff."""
        signed = Action.objects.exclude(sign_off=None).exclude(status__in=CLOSED)
        for c in lepos.unmarked(class_ids).select_related("venue"):
            name = f"{c} at {c.venue.code}"
            if lepos.is_certain(c) and not signed.filter(classes=c).exists():
                c.lepo = True
                c.save(update_fields=["lepo"])
                now, verb = timezone.now(), "contractclass.saved"
                audit.record(actor=None, verb=verb, subject=c, now=now, lepo=[False, True])
                self.stdout.write(f"{name} is now marked as a low exercise price option (LEPO).")
            else:
                self.stdout.write(
                    f"{name} looks like a low exercise price option. If it is one, mark it as a"
                    " LEPO under Book, or it is adjusted as an ordinary option."
                )
