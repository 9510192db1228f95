"""The sections of a notice that adjusts nothing: information, or a new name or identifiers."""

from collections.abc import Iterator

from adjustments.engine.events import Information
from notices.content import blocks, event
from notices.content.blocks import Block, Compared, Section
from notices.content.event_prose import prose
from notices.content.phrases import NONE, company, days, own_words, standard
from notices.content.voice import gettext as _
from notices.editions import Edition


def sections(edition: Edition) -> Iterator[Section]:
    to_do = [blocks.fact(_("Clients"), standard(edition, "advise_clients"))]
    body: list[Block] = []
    if edition.event_kind != Information.kind:
        body.append(blocks.paragraph(prose(edition)))
        body.append(blocks.comparison([_("Term"), _("Before"), _("After")], _changes(edition)))
        if edition.report["complete"]:
            text = _("Bring your records of the security up to date for the opening on %(first)s.")
            to_do.insert(0, blocks.fact(_("Your systems"), text % days(edition)))
    if background := own_words(edition, "background"):
        body.append(blocks.paragraph(background))
    if dates := list(event.dates(edition)):
        body.append(blocks.facts(dates))
    body.append(blocks.paragraph(_("No contract is adjusted.")))
    yield blocks.section(_("The event"), body)
    yield blocks.section(_("What you must do"), [blocks.facts(to_do)])


def _changes(edition: Edition) -> Iterator[Compared]:
    old = edition.report["security"]
    new = edition.report["securities"][old["symbol"]]
    for label, was, now in (
        (_("Name"), company(old), company(new)),
        ("ISIN", old["isin"], new["isin"]),
        ("CUSIP", old["cusip"], new["cusip"]),
    ):
        if was or now:
            yield blocks.compared(label, was or NONE, now or NONE, changed=was != now)
