"""A class's terms before and after, and what becomes of its series."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_noop, pgettext

from adjustments.engine import exact
from adjustments.engine.contracts import label_of
from adjustments.engine.text import Text, formula
from adjustments.workflow.report_types import Side
from common.ui.formats import day, number
from notices.content import amendment, blocks, deliverable, venue_rules
from notices.content.blocks import Compared, Comparison, Fact
from notices.content.phrases import NONE, contracts, notice_cited
from notices.content.voice import gettext as _
from notices.content.voice import say
from notices.editions import Edition
from notices.entries import Entry

# The engine speaks of prices, since it treats strikes and futures prices alike.
_OF_STRIKES = {
    "New price = %(change)s, rounded to %(step)s": gettext_noop(
        "New strike = %(change)s, rounded to %(step)s"
    ),
    "old price": gettext_noop("old strike"),
}


def side_terms(edition: Edition, entry: Entry, *, new: bool) -> dict[str, str]:
    """By label. A term that the class does not have is blank."""
    side = entry.after if new else entry.before
    words = (deliverable.after if new else deliverable.before)(edition, entry)
    limit_label = _("Position limit") if entry.is_future else _("Position and exercise limit")
    return {
        _("Symbol"): label_of(side["symbol"], side["version"]),
        _("Lot size") if entry.is_future else _("Multiplier"): number(side["multiplier"]),
        _("Deliverable per contract"): words,
        limit_label: _limit(edition, side["position_limit"], edition.limit_ends(entry, new=new)),
        "CUSIP": side["cusip"],
        "ISIN": side["isin"],
    }


def _limit(edition: Edition, size: int | None, until: date | None) -> str:
    if not size:
        return ""
    if not until:
        return contracts(size)
    names = {"limit": contracts(size), "day": day(until)}
    if edition.first_day and until < edition.first_day:
        lapsed = _("The limit of %(limit)s ran out on %(day)s.") % names
        return f"{_('To be determined')}. {lapsed}"
    return _("%(limit)s, until %(day)s") % names


def table(edition: Edition, entry: Entry) -> Comparison:
    sides = amendment.columns() if _amends(edition) else [_("Before, if different"), _("After")]
    return blocks.comparison([_("Term"), *sides], rows(edition, entry))


def _amends(edition: Edition) -> bool:
    return edition.adjusts and "amendment" in edition.report


def rows(edition: Edition, entry: Entry) -> list[Compared]:
    before, after = (side_terms(edition, entry, new=new) for new in (False, True))
    symbol, size, goods, *others = (
        _row(label, old, after[label]) for label, old in before.items() if old or after[label]
    )
    terms = [symbol, _count(edition, entry), size, _prices(entry), goods]
    if total := deliverable.total_cash(entry):
        terms.append(blocks.stated(_("Sum of those amounts"), total))
    if not entry.is_future:
        terms.append(
            _row(_("Cost on exercise"), cost(entry, entry.before), cost(entry, entry.after))
        )
    if rounding := deliverable.cash_on_exercise(entry):
        terms.append(blocks.stated(_("Cash on exercise"), rounding))
    return terms + others


def _row(label: str, old: str, new: str) -> Compared:
    return (
        blocks.stated(label, old)
        if old == new
        else blocks.compared(label, old or NONE, new or NONE)
    )


def cost(entry: Entry, side: Side) -> str:
    text = _("Futures price × %(n)s") if entry.is_future else _("Strike × %(n)s")
    return text % {"n": number(side["multiplier"])}


def _count(edition: Edition, entry: Entry) -> Compared:
    factor, label = exact.read(entry.one["contract_factor"]), _("Number of contracts")
    if factor == 1:
        return blocks.stated(label, _("Unchanged"))
    if _amends(edition):
        label = _("Number of contracts, from those held today")
    return blocks.compared(label, contracts(factor.denominator), contracts(factor.numerator))


def _prices(entry: Entry) -> Compared:
    label = _("Futures prices") if entry.is_future else _("Strikes")
    if not entry.moves_prices:
        return blocks.stated(label, pgettext("prices", "Unchanged"))
    return blocks.compared(label, _("As they stand"), price_rule(entry) or _("See the table"))


def price_rule(entry: Entry) -> str:
    def of_strikes(text: Text) -> Text:
        values = {k: of_strikes(v) if isinstance(v, Text) else v for k, v in text.values.items()}
        return formula(_OF_STRIKES.get(text.template, text.template), **values)

    if not (rule := entry.one.get("price_rule")):
        return ""
    return say(rule if entry.is_future else of_strikes(Text.from_json(rule)))


def conditions(edition: Edition, entry: Entry) -> Iterator[Fact]:
    one = entry.one
    if one["drops_unheld_series"]:
        yield blocks.fact(_("Series with no open interest"), _("Not carried over."))
    if one["joins_root"]:
        text = _("The series rejoin %(symbol)s, and merge with identical series there.")
        yield blocks.fact(_("Series"), text % {"symbol": entry.after["label"]})
    if one["brings_expiry_forward"]:
        when = day(one["new_expiry"]) if one["new_expiry"] else _("a date to be announced")
        text = _("Only cash is left, so every later expiry is brought forward to %(day)s.")
        if not entry.new.deliverable.cash:
            text = _("Nothing is left, so every later expiry is brought forward to %(day)s.")
        yield blocks.fact(_("Expiry"), text % {"day": when})
    yield from venue_rules.conditions(entry)
    yield from _new_series(edition, entry)


def origins(edition: Edition, entry: Entry) -> Iterator[Fact]:
    for cited in edition.origins.get(entry.id, []):
        if not (edition.parent and edition.parent.pk == cited.pk):
            text = notice_cited(cited.number, cited.date.isoformat())
            yield blocks.fact(_("Earlier adjustment"), text, notice=cited.pk)


def _new_series(edition: Edition, entry: Entry) -> Iterator[Fact]:
    limit = given = edition.terms.get("new_series_position_limit")
    if listed := entry.one["standard_class"]:
        limit = listed["position_limit"]
        names = {"symbol": listed["symbol"], "n": number(listed["multiplier"])}
        if entry.is_future:
            text = _("%(symbol)s is listed beside the adjusted contract, with a lot size of %(n)s.")
            yield blocks.fact(_("New standard contract"), text % names)
        else:
            text = _("New series are listed as %(symbol)s, with a multiplier of %(n)s.")
            yield blocks.fact(_("New standard class"), text % names)
    elif any(other.get("standard_class") for other in edition.classes):
        limit = None  # it is given with the class that they are listed in
    if limit:
        until = None if given else edition.limit_ends(entry, new=False)
        yield blocks.fact(_("Limit for new series"), _limit(edition, limit, until))
    if withdrawn := entry.one.get("withdrawn_class"):
        text = _("The class %(symbol)s that the adjustment listed is withdrawn.")
        yield blocks.fact(_("New standard class"), text % withdrawn)
