"""The demo's letterheads. The venues, their rules and their addresses are fictional."""

from datetime import datetime

from adjustments.book.models import Venue
from notices.letterheads import save_letterhead

FRENCH_NAMES = {"MAPLE": "Compensation Érable (exemple)", "TULIP": "Bourse Tulipe (exemple)"}
AUDIENCES = {
    "Trading, equity derivatives": "Négociation, dérivés sur actions",
    "Trading, rate derivatives": "Négociation, dérivés sur taux",
    "Options back office": "Post-marché, options",
    "Futures back office": "Post-marché, contrats à terme",
    "Technology": "Technologie",
    "Compliance": "Conformité",
}
SECTIONS = {"split": 2, "rights": 4, "merger": 6, "cash_in_lieu": 8}


def write_letterheads(now: datetime) -> None:
    for venue in Venue.objects.all():
        domain = f"{venue.code.lower()}.example.org"
        english = {
            "contacts": f"Market operations: operations@{domain}\n"
            f"Member services: members@{domain}",
            "signatory": f"Head of Market Operations\n{venue.name}",
            "rule": "Example Rule 12, on contract adjustments",
            **{f"rule_{kind}": f"Example Rule 12, section {n}" for kind, n in SECTIONS.items()},
        }
        name = FRENCH_NAMES.get(venue.code, venue.name)
        french = {
            "name": name,
            "contacts": f"Opérations de marché : operations@{domain}\n"
            f"Service aux membres : members@{domain}",
            "signatory": f"Direction des opérations de marché\n{name}",
            "rule": "Règle fictive 12, sur les rajustements de contrats",
            **{f"rule_{kind}": f"Règle fictive 12, article {n}" for kind, n in SECTIONS.items()},
        }
        if venue.code == "MAPLE":
            english["audiences"] = "\n".join(AUDIENCES)
            french["audiences"] = "\n".join(AUDIENCES.values())
        save_letterhead(actor=None, venue=venue, texts={"en": english, "fr": french}, now=now)
