"""A whole notice, in one language. Its first page says which classes change, when and how."""

from collections.abc import Iterator

from django.utils.translation import pgettext

from adjustments.engine.events import NOTICE_ONLY
from adjustments.workflow import reports
from common.ui.formats import day
from notices.content import (
    amendment,
    blocks,
    changes,
    classes,
    event,
    examples,
    notice_only,
    phrases,
    summary,
)
from notices.content.blocks import Block, Content, Section
from notices.content.event_prose import prose
from notices.content.instructions import what_to_do
from notices.content.overview import overview
from notices.content.phrases import labelled, listed, standard
from notices.content.voice import gettext as _
from notices.content.voice import ngettext, say, speaking
from notices.editions import Edition
from notices.models import Stage

_CLASSES_IN_TITLE = 3
# With more lines than this, the overview would push the instructions off the first page.
_LINES_BEFORE_INSTRUCTIONS = 5


def title_of(edition: Edition, language: str) -> str:
    with speaking(edition, language):
        return labelled(_issuer(edition), event.subject(edition))


def compose(edition: Edition, language: str) -> Content:
    with speaking(edition, language):
        return {
            "language": language,
            "draft": "" if edition.date else _("DRAFT"),
            "organisation": standard(edition, "name"),
            "logo": edition.letterhead["logo"],
            "paper": edition.letterhead["paper"],
            "kind": _("Notice to members"),
            "number": edition.number or _("Draft, not yet numbered"),
            "date": day(edition.date) if edition.date else "",
            "audiences": labelled(_("For"), " · ".join(summary.audiences(edition))),
            "topic": _("For information")
            if edition.event_kind in NOTICE_ONLY
            else _("Contract adjustment"),
            "stage": str(Stage(edition.stage).label),
            "title": title_of(edition, language),
            "issuer": _issuer(edition),
            "subject": event.subject(edition),
            "lead": [blocks.facts(summary.facts(edition)), *summary.standing(edition)],
            "sections": list(_sections(edition)),
            "contacts_heading": _("Questions"),
            "contacts": standard(edition, "contacts"),
            "signatory": standard(edition, "signatory"),
            "disclaimer": standard(edition, "disclaimer"),
            "page": [_("Page"), pgettext("page 1 of 2", "of")],
        }


def _issuer(edition: Edition) -> str:
    """With its classes, if members do not know them by the share's symbol."""
    share = edition.report["security"]
    name = phrases.name_of(share)
    symbols = list(dict.fromkeys(entry.before["symbol"] for entry in edition.entries))
    if share["symbol"] in symbols or not 0 < len(symbols) <= _CLASSES_IN_TITLE:
        return name
    text = ngettext("%(name)s, class %(symbols)s", "%(name)s, classes %(symbols)s", len(symbols))
    return text % {"name": name, "symbols": listed(symbols)}


def _sections(edition: Edition) -> Iterator[Section]:
    entries = [
        entry
        for entry in edition.entries
        if edition.adjusts or (entry.method in ("reversal", "restate") and not edition.cancels)
    ]
    if edition.adjusts and edition.previous:
        yield changes.what_changed(edition, edition.previous)
    if edition.adjusts and edition.event_kind in NOTICE_ONLY:
        yield from notice_only.sections(edition)
        return
    amends = edition.adjusts and "amendment" in edition.report
    if amends:
        yield amendment.wrong_and_right(edition)
    first = [what_to_do(edition, entries)]
    if any(entry.has_new_terms for entry in entries):
        first.insert(len(entries) > _LINES_BEFORE_INSTRUCTIONS, overview(edition, entries))
    yield from first
    if edition.adjusts:
        if not (amends and edition.terms.get("did_not_happen")):
            yield blocks.section(_("The event"), _event(edition))
    else:
        undone = edition.report["purpose"] in (reports.CANCEL, reports.REVERSE)
        title = _("What had been announced") if undone else _("The event")
        yield blocks.section(title, [blocks.paragraph(prose(edition))])
    for entry in entries:
        yield classes.class_section(edition, entry, with_terms=len(entries) > 1)
    if edition.adjusts:
        yield from examples.who_pays(edition)


def _event(edition: Edition) -> Iterator[Block]:
    yield blocks.paragraph(prose(edition), event.market_prices(edition))
    if background := phrases.own_words(edition, "background"):
        yield blocks.paragraph(background)
    if dates := list(event.dates(edition)):
        yield blocks.facts(dates)
    for part in edition.parts:
        if part["working"]:
            if len(edition.parts) > 1:
                yield blocks.heading(_("Classes in %(currency)s") % part)
            yield blocks.formulas(map(say, part["working"]))
    if all(entry.method == "none" for entry in edition.entries):
        yield blocks.paragraph(_("No contract is adjusted."))
