"""What a notice says of its place in time: that it is late, or comes on top of another."""

from collections.abc import Iterator

from adjustments.workflow.models import Kind
from common.ui.formats import day
from notices.content import blocks, phrases
from notices.content.blocks import Block
from notices.content.voice import gettext as _
from notices.editions import Edition


def callouts(edition: Edition) -> Iterator[Block]:
    if not edition.adjusts:
        return
    if edition.first_day != edition.effective_date and "amendment" not in edition.report:
        text = _(
            "The event took effect on %(day)s, and contracts were not adjusted then. They are"
            " adjusted on the positions of %(last)s."
        )
        values = phrases.days(edition) | {"day": day(edition.effective_date or "")}
        yield blocks.callout(text % values)
    earlier = [
        _("%(event)s of %(symbol)s, effective %(day)s")
        % {
            "event": Kind(other["kind"]).label,
            "symbol": other["security"],
            "day": day(other["effective_date"] or ""),
        }
        for other in edition.report.get("order", {"after": []})["after"]
        if other["built_on"]
    ]
    if earlier:
        text = _(
            "This adjustment comes on top of another, and starts from the terms which that one"
            " leaves: %(events)s."
        )
        yield blocks.callout(text % {"events": "; ".join(earlier)})
