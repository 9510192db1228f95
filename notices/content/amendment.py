"""An amendment's wrong and right terms, side by side."""

from dataclasses import replace

from common.ui.formats import day
from notices.content import blocks, event
from notices.content.blocks import Block, Section
from notices.content.event_prose import prose
from notices.content.voice import gettext as _
from notices.editions import Edition
from notices.entries import Entry


def wrong_and_right(edition: Edition) -> Section:
    amended = edition.report["amendment"]
    wrong = replace(edition, report=edition.report | {"terms": amended["wrong_terms"]})
    lead = _(
        "The adjustment that took effect on %(day)s was wrong. It is corrected on today’s"
        " positions, and no position is rounded."
    )
    sides = [_("As applied"), _("As it should be")]
    return blocks.section(
        _("Wrong and right"),
        [
            blocks.paragraph(lead % {"day": day(amended["effective_date"] or "")}),
            blocks.table(sides, [[_told(wrong), _told(edition)]], words=2),
        ],
    )


def columns() -> list[str]:
    return [_("As applied, if different"), _("As it should be")]


def who_is_paid(entry: Entry) -> Block:
    if entry.is_future and entry.method != "close_out" and entry.one["futures"]:
        return blocks.paragraph(_("Each amount is for a contract as it is after this correction."))
    return blocks.paragraph(
        _(
            "Each amount is what was due less what was paid. It is for the contracts as they were"
            " before the adjustment, and goes to those who held them then."
        )
    )


def _told(edition: Edition) -> str:
    if edition.terms.get("did_not_happen"):
        return _("The event did not happen.")
    return blocks.run_on(prose(edition), event.market_prices(edition))
