"""What is not settled at once on exercise: cash still to be fixed, and parts that settle late."""

from collections.abc import Iterator
from fractions import Fraction

from adjustments.engine import exact, exercise
from adjustments.engine.deliverables import CASH
from common.ui.formats import money
from notices.content import blocks
from notices.content.blocks import Block
from notices.content.phrases import percent
from notices.content.voice import gettext as _
from notices.entries import Entry


def owed_late(entry: Entry) -> Iterator[str]:
    """The first notice and its follow-up both say what earlier exercises are owed."""
    old, new = entry.old.deliverable, entry.new.deliverable
    exercised = entry.method in ("package", "rescale") and not entry.is_future
    if exercised and new.in_lieu:
        yield _(
            "The cash in lieu is also owed on contracts exercised or assigned before it is fixed."
        )
    if new.estimates:
        yield _("The estimated cash is not final. A follow-up notice will give its amount.")
    if not exercised:
        return
    change = {"cash": money(abs(new.cash - old.cash), entry.currency)}
    if len(new.priced) > len(old.priced):
        text = _(
            "Contracts exercised or assigned while the fraction had no price are owed this cash in"
            " lieu too: %(cash)s a contract, from the member who delivered."
        )
        yield text % change
    elif new.estimates and not old.estimates:
        yield _("Any difference is also settled on contracts exercised or assigned before then.")
    elif len(new.estimates) < len(old.estimates) and new.cash != old.cash:
        text = _(
            "On contracts exercised or assigned at the estimate, the member who delivered owes"
            " %(cash)s more a contract."
        )
        if new.cash < old.cash:
            text = _(
                "On contracts exercised or assigned at the estimate, the member who delivered is"
                " owed %(cash)s a contract back."
            )
        yield text % change


def allocation(entry: Entry) -> Iterator[Block]:
    parts = entry.new.deliverable.allocation
    if not parts:
        return
    yield blocks.heading(_("Settlement allocation"))
    yield blocks.table(
        [_("Part of the deliverable"), _("Settlement"), _("Part of the strike amount")],
        (
            [
                _("Cash") if each.part == CASH else each.part,
                _("Delayed") if each.late else _("As usual"),
                percent(each.percent / 100),
            ]
            for each in parts
        ),
        words=2,
    )
    strikes = [exact.read(row["new"]) for row in entry.one["strikes"]]
    if any(each.late for each in parts):
        text = _("A delayed part is delivered later, against its own part of the strike amount.")
        yield blocks.paragraph(text, _example(entry, strikes[0]) if strikes else "")


def _example(entry: Entry, strike: Fraction) -> str:
    now = exercise.strike_money_now(entry.new, strike, 1, entry.currency)
    rest = exercise.strike_money(entry.new, strike, 1, entry.currency) - now
    amounts = {"strike": strike, "now": now, "rest": rest}
    text = _("At a strike of %(strike)s, one contract costs %(now)s at once and %(rest)s later.")
    return text % {name: money(amount, entry.currency) for name, amount in amounts.items()}
