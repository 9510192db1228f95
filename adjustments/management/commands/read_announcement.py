"""Print what a file of corporate action messages says. Needs no database."""

import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from adjustments.formats.iso import files
from adjustments.formats.iso.message import Unreadable
from adjustments.formats.iso.summary import failure, summary
from adjustments.formats.iso.terms import interpret


def content_of(name: str) -> bytes:
    """The file, or enough of it to show that it is too large; ``-`` is standard input."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(files.MAX_BYTES + 1)
        with Path(name).open("rb") as file:
            return file.read(files.MAX_BYTES + 1)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from None


class Command(BaseCommand):
    help = "Read MT564, seev.031 and seev.039 messages, and print their terms as a JSON list."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a file of messages, or - for standard input")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            contents = [piece.content for piece in files.read(content_of(options["file"]))]
        except Unreadable as error:
            contents = [error]
        results = [
            failure(item) if isinstance(item, Unreadable) else summary(item, interpret(item))
            for item in contents
        ]
        self.stdout.write(json.dumps(results, indent=2))
        if errors := [result["error"]["message"] for result in results if "error" in result]:
            raise CommandError("\n".join(errors))
