from adjustments.formats.tables import clean_rows
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "Replace the positions of each class that a file names, all or nothing."
    kind = Kind.POSITIONS
    venue_help = "the file covers this whole venue: classes that it leaves out are flat"
    understand = staticmethod(clean_rows.positions)
