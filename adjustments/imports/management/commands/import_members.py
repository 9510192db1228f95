from adjustments.formats.tables import clean_rows
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "Add and amend the clearing members in a file, all or nothing."
    kind = Kind.MEMBERS
    understand = staticmethod(clean_rows.records)
