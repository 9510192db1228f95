"""Django's ``loaddata``, with an entry in the audit trail."""

from typing import Any

from django.core.management.commands import loaddata
from django.utils import timezone

from exdate.models import Chore
from members import audit


class Command(loaddata.Command):
    def loaddata(self, fixture_labels: Any) -> None:
        """Django calls this inside the load's transaction."""
        super().loaddata(fixture_labels)
        if self.loaded_object_count:
            audit.record(
                actor=None,
                verb="installation.data_loaded",
                subject=Chore(name="loaddata"),
                now=timezone.now(),
                source=", ".join(map(str, fixture_labels)),
                rows=self.loaded_object_count,
            )
