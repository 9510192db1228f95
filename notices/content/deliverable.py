"""What one contract delivers, in words, and how its cash is fixed and paid."""

from collections.abc import Iterator
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.contracts import Deliverable
from adjustments.engine.money import decimals_of
from adjustments.engine.text import Text, formula
from adjustments.workflow.models import Kind
from adjustments.workflow.report_types import Side
from common.ui.formats import day, money
from notices.content import voice
from notices.content.phrases import figure, own_words, plural, standard
from notices.content.voice import gettext as _
from notices.content.voice import ngettext, say
from notices.deliverables import Part, parts_of
from notices.editions import Edition
from notices.entries import Entry


def before(edition: Edition, entry: Entry) -> str:
    return _in_words(edition, entry.before, entry.old.deliverable, entry.currency, {})


def after(edition: Edition, entry: Entry) -> str:
    names = _new_names(edition, entry)
    return _in_words(edition, entry.after, entry.new.deliverable, entry.currency, names)


def priced_as_the_share(side: Side) -> bool:
    """Whether the pricing formula would only repeat the share's symbol."""
    return str(Text.from_json(side["pricing_formula"])) in side["deliverable"]["shares"]


def pricing_formula(edition: Edition, entry: Entry) -> str:
    names = _new_names(edition, entry)

    def renamed(value: Any) -> Any:
        if isinstance(value, Text):
            return formula(value.template, **{k: renamed(v) for k, v in value.values.items()})
        return names.get(value, value) if isinstance(value, str) else value

    return say(renamed(Text.from_json(entry.after["pricing_formula"])))


def _new_names(edition: Edition, entry: Entry) -> dict[str, str]:
    """Where strikes stay on the old share's scale, the new share must not be taken for it."""
    event, symbol = edition.terms["event"], edition.report["security"]["symbol"]
    if event["kind"] != Kind.SPLIT or entry.method != "package":
        return {}
    new, old = exact.read(event["new"]), exact.read(event["old"])
    text = _("%(symbol)s (post-consolidation)") if new < old else _("%(symbol)s (post-split)")
    return {} if new == old else {symbol: text % {"symbol": symbol}}


def _in_words(
    edition: Edition, side: Side, held: Deliverable, currency: str, names: dict[str, str]
) -> str:
    # A report says which securities are rights only in the words that it has for them.
    worded = side["deliverable_parts"]
    rights = {part["values"].get("security") for part in worded if " right" in part["template"]}
    lines = []
    for part in parts_of(held):
        with nullcontext() if _is_the_issuers(edition, part.security) else voice.of_shares():
            name = names.get(part.security, part.security)
            sign = "−" if part.kind == "fee" else "+"
            lines.append(f"{sign} {_line(part, name, currency, is_right=part.security in rights)}")
    return "\n".join(lines).removeprefix("+ ") or _("nothing")


def _is_the_issuers(edition: Edition, symbol: str) -> bool:
    """Whether it is the action's own security, or one that the event makes of it."""
    event = edition.event_terms["event"]
    others = (event.get("into"), event.get("election", {}).get("security"))
    return symbol in (edition.report["security"]["symbol"], *others, *event.get("securities", ()))


def _line(part: Part, name: str, currency: str, *, is_right: bool) -> str:
    count = part.quantity or Fraction(0)
    amount: Fraction = abs(part.amount or Fraction(0))
    if is_right:
        holding = ngettext("%(n)s %(name)s right", "%(n)s %(name)s rights", plural(count))
    else:
        holding = ngettext("%(n)s share of %(name)s", "%(n)s shares of %(name)s", plural(count))
    return {
        "shares": "%(holding)s",
        "cash": _("%(cash)s in cash"),
        "cash_in_lieu": _("%(cash)s in cash, in lieu of %(holding)s"),
        "in_lieu": _("cash in lieu of %(holding)s, amount to be determined"),
        "cash_settled": _("the value in cash, on exercise, of %(holding)s"),
        "estimated_cash": _("about %(cash)s in cash, final amount to be determined"),
        "fee": _("%(cash)s in fees"),
    }[part.kind] % {
        "holding": holding % {"n": figure(count), "name": name},
        "cash": money(amount, currency),
    }


def total_cash(entry: Entry) -> str:
    """Where the cash is on several lines."""
    held = entry.new.deliverable
    several = sum(part.amount is not None for part in parts_of(held)) > 1
    return _("%(cash)s in cash") % {"cash": money(held.cash, entry.currency)} if several else ""


def cash_on_exercise(entry: Entry) -> str:
    """Which figure governs, where rounding each contract would give another."""
    held = entry.new.deliverable
    if not (held.priced or held.cash_settled):
        return ""
    by_position = entry.part["settings"]["exercise_cash"] == "per_position"
    if not (decimals_of(entry.currency) or held.round_up or by_position):
        return _("Rounded to a whole amount on each contract.")
    if not by_position:
        if held.round_up:
            return _("Rounded up to the cent on each contract.")
        return _("Rounded to the nearest cent on each contract.")
    if held.round_up:
        text = _("Worked out on the whole position, then rounded up to the cent.")
    else:
        text = _("Worked out on the whole position, then rounded to the nearest cent.")
    governs = _("That figure governs, and not the amount per contract × the number of contracts.")
    return f"{text} {governs}" if held.priced else text


def about_cash(edition: Edition, entry: Entry) -> Iterator[str]:
    held = entry.new.deliverable
    if held.cash and not held.estimates:
        yield standard(edition, "fixed_cash")
    if held.in_lieu:
        if fixed_on := edition.terms.get("cash_in_lieu_date"):
            text = _("The cash in lieu will be fixed on %(day)s, and will not change after that.")
            yield text % {"day": day(fixed_on)}
            yield _("A follow-up notice will give the amount.")
        else:
            yield _("A follow-up notice will fix the cash in lieu, which will not change again.")
    newly_priced = len(held.priced) > len(entry.old.deliverable.priced)
    basis = own_words(edition, "cash_in_lieu_basis")
    if basis and (held.in_lieu or held.cash_settled or newly_priced):
        yield _("The price of the fraction is based on: %(basis)s.") % {"basis": basis.rstrip(".")}
