"""The section of a notice about one class."""

from collections.abc import Iterator

from adjustments.engine import exact
from adjustments.workflow.models import Kind
from common.ui.formats import money, number
from notices.content import (
    blocks,
    class_terms,
    deliverable,
    examples,
    settlement,
    tables,
    venue_rules,
)
from notices.content.blocks import Block, Section
from notices.content.instructions import awaits_its_ratio
from notices.content.phrases import percent
from notices.content.voice import gettext as _
from notices.content.voice import say
from notices.editions import Edition
from notices.entries import Entry


def class_section(edition: Edition, entry: Entry, *, with_terms: bool = True) -> Section:
    """A notice's only class has its terms on the first page, and so not here."""
    flex = entry.one["flex"]
    if entry.is_future:
        title = _("Flex futures %(symbols)s") if flex else _("Futures %(symbols)s")
    else:
        title = _("Flex options %(symbols)s") if flex else _("Options %(symbols)s")
    body: Iterator[Block]
    if entry.method is None:
        body = _waiting(edition, entry)
    elif entry.method == "none":
        later = entry.one.get("deferred")
        lead = _("This class is adjusted later.") if later else _("This class is not adjusted.")
        body = iter([blocks.paragraph(lead, say(entry.one["reason"]))])
    elif entry.method == "close_out":
        body = (_expired_early if "final_price" in entry.one else _closed)(edition, entry)
    else:
        body = _adjusted(edition, entry, with_terms=with_terms)
    return blocks.section(title % {"symbols": entry.movement}, body)


def _adjusted(edition: Edition, entry: Entry, *, with_terms: bool) -> Iterator[Block]:
    one = entry.one
    yield blocks.paragraph(_method(edition, entry), _discretion(edition, entry))
    if with_terms:
        yield class_terms.table(edition, entry)
    if rows := [*class_terms.conditions(edition, entry), *class_terms.origins(edition, entry)]:
        yield blocks.facts(rows)
    if sentences := [*deliverable.about_cash(edition, entry), *settlement.owed_late(entry)]:
        yield blocks.paragraph(*sentences)
    yield from settlement.allocation(entry)
    if steps := [say(step) for step in one["working"] if step != one["price_rule"]]:
        yield blocks.heading(_("Working"))
        yield blocks.formulas(steps)
    yield from tables.tables(edition, entry)
    if entry.method != "reversal":
        yield from examples.examples(edition, entry)


def _method(edition: Edition, entry: Entry) -> str:
    if entry.method == "restate" and edition.report["kind"] != Kind.CORRECTION:
        return say(entry.one["reason"])
    if edition.report["kind"] == Kind.RENAME:
        return _("The contracts follow the share to its new symbol. Their value is not affected.")
    if entry.one.get("reversed_method") == "close_out":
        return _("The close-out is undone, and the positions are open again.")
    sentences = {
        "contracts": _("Each position is multiplied, and %(prices)s are divided in proportion."),
        "rescale": _("The contract’s size follows the number of shares, and %(prices)s offset it."),
        "package": _("The deliverable changes. Positions and %(prices)s do not."),
        "strike_cut": _("The amount distributed is taken off %(prices)s."),
        "ratio": venue_rules.ratio_method(edition, entry),
        "lot_change": _("Each position is multiplied, and the contract’s size divided to match."),
        "restate": _("The class takes the corrected terms."),
        "reversal": _("The class returns to the terms that it had before the adjustment."),
    }
    prices = _("futures prices") if entry.is_future else _("strikes")
    return sentences[str(entry.method)] % {"prices": prices}


def _discretion(edition: Edition, entry: Entry) -> str:
    """That staff departed from the rulebook's usual result. Their reasons are not published."""
    names = (None, entry.before["label"], entry.one.get("name"))
    departs = any(
        override["what"] in ("method", "setting") and override.get("class") in names
        for override in edition.terms.get("overrides", [])
    )
    return _("These terms were set by discretion under the rules.") if departs else ""


def _expired_early(edition: Edition, entry: Entry) -> Iterator[Block]:
    close = entry.one["final_price"]
    yield blocks.paragraph(
        _("All contracts expire early, and are settled in cash at the share’s last cum close."),
        _discretion(edition, entry) or say(entry.one["reason"]),
    )
    if entry.is_future:
        formulas = [_("Payment per contract = (%(close)s − last settlement price) × %(n)s")]
    else:
        formulas = [
            _("Payment per call = (%(close)s − strike) × %(n)s, if that is above zero"),
            _("Payment per put = (strike − %(close)s) × %(n)s, if that is above zero"),
        ]
    values = {
        "close": money(close, entry.currency) if close else _("cum price"),
        "n": number(entry.before["multiplier"]),
    }
    yield blocks.formulas(formula % values for formula in formulas)
    yield from tables.tables(edition, entry)


def _closed(edition: Edition, entry: Entry) -> Iterator[Block]:
    yield blocks.paragraph(
        _("All positions are closed, and settled in cash at the fair value of each series."),
        _discretion(edition, entry) or say(entry.one["reason"]),
    )
    if entry.is_future:
        formula = _("Payment per contract = (fair value − last settlement price) × %(n)s")
    else:
        formula = _("Payment per contract = fair value × %(n)s")
    yield blocks.formulas([formula % {"n": number(entry.before["multiplier"])}])
    yield from tables.tables(edition, entry)


def _waiting(edition: Edition, entry: Entry) -> Iterator[Block]:
    """The formulas that will apply once the price is known, with today's terms filled in."""
    rules = entry.part["settings"]
    if not awaits_its_ratio(edition, entry):
        today = class_terms.side_terms(edition, entry, new=False)
        yield blocks.paragraph(_("A later notice will give the new terms. Today’s are these."))
        yield blocks.facts(blocks.fact(label, text) for label, text in today.items() if text)
        return
    sentences = [_("The ratio method will apply. The final notice will give the figures.")]
    if edition.report["kind"] == Kind.MERGER and exact.read(rules["close_out_above"]) < 1:
        text = _("If cash makes up more than %(part)s of the offer, positions are closed instead.")
        sentences.append(text % {"part": percent(rules["close_out_above"])})
    yield blocks.paragraph(*sentences)
    yield blocks.formulas(venue_rules.formulas_to_come(entry))
    rows = [blocks.fact(_("Number of contracts"), _("Unchanged"))]
    if rules["equalisation"] and not entry.is_future and not int(rules["option_lot_decimals"]):
        text = _("A cash payment will make up for rounding the multiplier to whole shares.")
        rows.append(blocks.fact(_("Equalisation payments"), text))
    if rules["new_standard_contract"] and not entry.one["flex"]:
        text = _("One will be listed if the new size is above the standard size.")
        rows.append(blocks.fact(_("New standard contract"), text))
    yield blocks.facts(rows)
