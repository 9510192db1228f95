"""The section of a notice about one class."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE
from adjustments.wording import say
from adjustments.workflow.models import Kind
from common.ui.formats import number
from notices.content import blocks, class_terms, examples, tables
from notices.content.blocks import Block
from notices.content.phrases import own_words, standard
from notices.editions import Edition

Json = dict[str, Any]


def movement(one: Json) -> str:
    """``HOU → HOU2``, or the one symbol if it stays."""
    old, new = one["before"]["label"], (one["after"] or one["before"])["label"]
    return old if old == new else f"{old} → {new}"


def class_section(edition: Edition, part: Json, one: Json) -> Block:
    if one["product"] == FUTURE:
        title = _("Flex futures %(symbols)s") if one["flex"] else _("Futures %(symbols)s")
    else:
        title = _("Flex options %(symbols)s") if one["flex"] else _("Options %(symbols)s")
    if one["method"] is None:
        body = _waiting(edition, part, one)
    elif one["method"] == "none":
        body = iter([blocks.paragraph(_("This class is not adjusted."), say(one["reason"]))])
    elif one["method"] == "close_out":
        body = _closed(edition, part, one)
    else:
        body = _adjusted(edition, part, one)
    return blocks.section(title % {"symbols": movement(one)}, body)


def _adjusted(edition: Edition, part: Json, one: Json) -> Iterator[Block]:
    yield blocks.paragraph(_method(edition, one), _discretion(edition, one))
    yield blocks.comparison([_("Term"), _("Before"), _("After")], class_terms.rows(one))
    if sentences := list(_about_cash(edition, one["after"]["deliverable"])):
        yield blocks.paragraph(*sentences)
    if conditions := list(class_terms.conditions(edition, one)):
        yield blocks.facts(conditions)
    if steps := [say(step) for step in one["working"] if step != one["price_rule"]]:
        yield blocks.heading(_("Working"))
        yield blocks.formulas(steps)
    yield from tables.tables(edition, one, part["currency"])
    if one["method"] != "reversal":
        yield from examples.examples(edition, part, one)


def _method(edition: Edition, one: Json) -> str:
    method, kind = one["method"], edition.report["kind"]
    if kind == Kind.RENAME:
        return _("The contracts follow the share to its new symbol. Their value is not affected.")
    if one.get("reversed_method") == "close_out":
        return _("The close-out is undone, and the positions are open again.")
    return {
        "contracts": _("Each position is multiplied, and prices are divided in proportion."),
        "rescale": _("The contract’s size follows the number of shares, and prices offset it."),
        "package": _("The deliverable changes. Prices and the size of positions do not."),
        "strike_cut": _("Prices are reduced by the amount distributed."),
        "ratio": _("Prices are multiplied by the ratio R, and the contract’s size divided by it."),
        "restate": _("The class takes the corrected terms below."),
        "reversal": _("The class returns to the terms that it had before the adjustment."),
    }[method]


def _discretion(edition: Edition, one: Json) -> str:
    """That staff departed from the rulebook's usual result. Their reasons are not published."""
    departs = any(
        override["what"] in ("method", "setting")
        and override.get("class") in (None, one["before"]["label"])
        for override in edition.report["terms"].get("overrides", [])
    )
    return _("These terms were set by discretion under the rules.") if departs else ""


def _about_cash(edition: Edition, held: Json) -> Iterator[str]:
    if exact.read(held["cash"]):
        yield standard(edition, "fixed_cash")
    if held["in_lieu"]:
        yield _("A follow-up notice will fix the cash in lieu, which will not change after that.")
        if basis := own_words(edition, "cash_in_lieu_basis"):
            yield _("Basis of its price: %(basis)s.") % {"basis": basis.rstrip(".")}
    if held.get("cash_settled"):
        yield _("The fraction of a share is paid in cash, at the share’s price on exercise.")


def _closed(edition: Edition, part: Json, one: Json) -> Iterator[Block]:
    yield blocks.paragraph(
        _("All positions are closed, and settled in cash at the fair value of each series."),
        _discretion(edition, one) or say(one["reason"]),
    )
    size = {"n": number(one["before"]["multiplier"])}
    if one["product"] == FUTURE:
        formula = _("Payment per contract = (fair value − last settlement price) × %(n)s")
    else:
        formula = _("Payment per contract = fair value × %(n)s")
    yield blocks.formulas([formula % size])
    if one["orders"]:
        yield blocks.facts([blocks.fact(_("Open orders"), _("Cancelled with the contracts."))])
    yield from tables.tables(edition, one, part["currency"])


def _waiting(edition: Edition, part: Json, one: Json) -> Iterator[Block]:
    """The formulas that will apply once the price is known, with today's terms filled in."""
    before, rules, future = one["before"], part["settings"], one["product"] == FUTURE
    rows = [blocks.fact(k, text) for k, text in class_terms.side_terms(one, before).items() if text]
    awaited = [term["field"] for term in edition.report["waiting"]]
    by_ratio = any(field.startswith(("event.cum_price", "event.prices")) for field in awaited)
    if not (by_ratio and part["working"] and class_terms.delivers_its_multiplier(before)):
        yield blocks.paragraph(_("A later notice will give the new terms. Today’s are these."))
        yield blocks.facts(rows)
        return
    size = {"n": number(before["multiplier"])}
    sentences = [_("The ratio method will apply. The final notice will give the figures.")]
    if edition.report["kind"] == Kind.MERGER and exact.read(rules["close_out_above"]) < 1:
        text = _("If cash makes up more than %(n)s%% of the offer, positions are closed instead.")
        sentences.append(text % {"n": number(exact.read(rules["close_out_above"]) * 100)})
    yield blocks.paragraph(*sentences)
    if future:
        steps = [
            _("New lot size = %(n)s ÷ R") % size,
            _("Reference price for the next variation margin = last settlement price × R"),
        ]
    else:
        steps = [_("New multiplier = %(n)s ÷ R") % size, _("New strike = old strike × R")]
    yield blocks.formulas(steps)
    rows = [blocks.fact(_("Number of contracts"), _("Unchanged"))]
    if rules["equalisation"] and not future and not int(rules["option_lot_decimals"]):
        text = _("A cash payment will make up for rounding the multiplier to whole shares.")
        rows.append(blocks.fact(_("Equalisation payments"), text))
    if not one["flex"]:
        rows += class_terms.orders(edition, rules["orders"])
        if rules["new_standard_contract"]:
            text = _("One will be listed if the new size is above the standard size.")
            rows.append(blocks.fact(_("New standard contract"), text))
    yield blocks.facts(rows)
