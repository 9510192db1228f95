"""The content of last resort: the report's own figures, for a notice that cannot be worded."""

from collections.abc import Iterator

from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.workflow.terms import flattened
from notices.content import blocks
from notices.content.blocks import Block, Content, Fact
from notices.editions import TABLES, Edition
from notices.entries import Entry
from notices.models import Stage

_OF_A_CLASS = ("product", "method", "contract_factor", "new_expiry", "standard_class")
_OF_A_SIDE = ("symbol", "version", "multiplier", "deliverable", "position_limit", "closing_only")


def bare_content(edition: Edition, language: str, title: str) -> Content:
    """It names terms as the JSON file does, and formats nothing that could fail."""
    texts = edition.letterhead["texts"][language]
    said = {key: edition.terms.get(key) for key in ("effective_date", "event", "reason")}
    said["wording"] = edition.terms.get("wording")
    with translation.override(language):
        plain = _("This notice is issued in a plain form. Its figures are complete.")
        return {
            "language": language,
            "draft": "",
            "organisation": texts["name"],
            "logo": None,
            "paper": edition.letterhead["paper"],
            "kind": _("Notice to members"),
            "number": edition.number,
            "date": str(edition.date),
            "audiences": "",
            "topic": _("Contract adjustment"),
            "stage": str(Stage(edition.stage).label),
            "title": title,
            "issuer": title,
            "subject": "",
            "lead": [blocks.facts(_facts(said)), blocks.callout(plain)],
            "sections": [
                blocks.section(entry.movement, _class(entry))
                for entry in edition.entries
                if not edition.cancels
            ],
            "contacts_heading": _("Questions"),
            "contacts": texts["contacts"],
            "signatory": texts["signatory"],
            "disclaimer": texts["disclaimer"],
            "page": [_("Page"), "/"],
        }


def _class(entry: Entry) -> Iterator[Block]:
    said = {key: entry.one.get(key) for key in _OF_A_CLASS} | {"currency": entry.currency}
    for name, side in (("before", entry.before), ("after", entry.one["after"])):
        said[name] = side and {key: side.get(key) for key in _OF_A_SIDE}
    yield blocks.facts(_facts(said))
    for key in TABLES:
        if isinstance(rows := entry.one.get(key), list) and rows:
            columns = [column for column in rows[0] if column != "series_id"]
            cells = ([str(row[column] or "") for column in columns] for row in rows)
            yield blocks.heading(key)
            yield blocks.table(columns, cells, series=True)


def _facts(data: dict[str, object]) -> list[Fact]:
    return [blocks.fact(path, str(value)) for path, value in flattened(data) if value]
