from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone

from adjustments.imports import settling, verbs
from adjustments.imports.command import FileCommand, day_given
from adjustments.imports.models import Import
from common.refusals import Refused


class Command(FileCommand):
    help = "Take back a load that nothing has been built on, or load it again under another date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("id", type=int, help="the import's number")
        parser.add_argument("--reason", required=True, help="for the audit trail")
        parser.add_argument("--as-of", metavar="YYYY-MM-DD", help="the day whose close it shows")

    def handle(self, *args: Any, **given: Any) -> None:
        if (job := Import.objects.filter(pk=given["id"]).first()) is None:
            raise CommandError(f"There is no import {given['id']}.")
        asked = {"actor": None, "job": job, "reason": given["reason"], "now": timezone.now()}
        try:
            if given["as_of"]:
                job = settling.redate(**asked, as_of=day_given(given["as_of"]))
                self.conclude(verbs.work_now(job, timezone.now()))
            else:
                settling.take_back(**asked)
                self.stdout.write(f"Import {job.pk} is taken back.")
        except Refused as refusal:
            raise CommandError(refusal.message) from None
