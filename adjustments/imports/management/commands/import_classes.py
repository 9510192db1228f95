from adjustments.formats.tables import clean_rows
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "List the securities and classes in a file, all or nothing."
    kind = Kind.CLASSES
    venue_help = "the venue of the rows that name none"
    understand = staticmethod(clean_rows.records)
