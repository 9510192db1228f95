"""The calculator: JSON in, JSON out, with no database and no broker."""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

from adjustments.engine import Shelf, calculate
from adjustments.engine.documents import error_json, load_json
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text

MAX_BYTES = 100 * 1024 * 1024


class Command(BaseCommand):
    help = "Adjust the classes in a JSON document, or in each of a list, and print the result."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a JSON file, or - for standard input")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        shelf = Shelf(settings.EXDATE_RULEBOOKS)
        try:
            given = load_json(_read(file))
        except Refusal as refusal:
            given, answers = None, [error_json(refusal)]
        else:
            answers = [
                calculate(one, shelf) for one in (given if isinstance(given, list) else [given])
            ]
        self.stdout.write(json.dumps(answers if isinstance(given, list) else answers[0], indent=2))
        if any("error" in answer for answer in answers):
            sys.exit(1)


def _read(file: str) -> bytes:
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise Refusal(
            "", Text("%(file)s cannot be read: %(cause)s", file=file, cause=error.strerror)
        ) from None
    if len(content) > MAX_BYTES:
        raise Refusal("", Text("The file is larger than %(n)s MB.", n=MAX_BYTES // 2**20))
    return content
