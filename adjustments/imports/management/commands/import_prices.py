from adjustments.formats.tables import clean_rows
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "Load settlement prices, all or nothing."
    kind = Kind.PRICES
    understand = staticmethod(clean_rows.prices)
