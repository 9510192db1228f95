from itertools import chain

from django.core.management.base import CommandError

from adjustments.imports.command import FileCommand
from adjustments.imports.models import Import, Kind
from adjustments.imports.outcome import BREAKS_KEPT

BREAKS_FOUND = 3
_FIELDS = [
    *("member", "account", "symbol", "expiry", "strike", "right", "version"),
    *("book_long", "book_short", "file_long", "file_short"),
]


class Command(FileCommand):
    help = "Compare a position file with the book and print the breaks; exit 3 if there are any."
    kind = Kind.RECONCILIATION
    venue_help = "the file covers this whole venue: positions in other classes are breaks too"

    def report(self, job: Import) -> None:
        breaks = job.lines.filter(is_imbalance=False).order_by("pk").values_list(*_FIELDS)
        header = ["class" if name == "symbol" else name for name in _FIELDS]
        self.print_csv(chain([header], breaks.iterator()))
        if count := job.summary["differences"]:
            cut = f" The first {BREAKS_KEPT} are listed." if count > BREAKS_KEPT else ""
            raise CommandError(f"Breaks: {count}.{cut}", returncode=BREAKS_FOUND)
        self.stderr.write("No breaks: the file agrees with the book.", style_func=str)
