"""The first page's answer to what one contract now delivers and costs."""

from collections.abc import Iterator

from common.ui.formats import number
from notices.content import blocks, class_terms, deliverable
from notices.content.blocks import Section
from notices.content.phrases import labelled
from notices.content.voice import gettext as _
from notices.editions import Edition
from notices.entries import Entry


def overview(edition: Edition, entries: list[Entry]) -> Section:
    """One class has its whole table of terms here. Several have a line each."""
    if len(entries) == 1:
        return blocks.section(_("The contract"), [class_terms.table(edition, entries[0])])
    columns = [_("Class"), _("One contract delivers"), _("And costs")]
    rows = [_row(edition, entry) for entry in entries]
    table = blocks.table(columns, rows, words=3, widths=(5, 9, 6))
    return blocks.section(
        _("The contracts"), [*map(blocks.paragraph, _price_rules(entries)), table]
    )


def _price_rules(entries: list[Entry]) -> Iterator[str]:
    """How the new strikes and prices in the table are found, each rule said once."""
    by_rule: dict[str, list[str]] = {}
    for entry in entries:
        if entry.has_new_terms and (rule := class_terms.price_rule(entry)):
            by_rule.setdefault(f"{rule}.", []).append(entry.after["label"])
    for rule, symbols in by_rule.items():
        yield rule if len(symbols) == len(entries) else labelled(", ".join(symbols), rule)


def _row(edition: Edition, entry: Entry) -> list[str]:
    if entry.has_new_terms:
        return ["\n".join(_name(entry)), deliverable.after(edition, entry), _cost(entry)]
    outcomes = {
        None: _("To be determined"),
        "none": _("Not adjusted"),
        "close_out": _("Closed out for cash"),
    }
    return [entry.movement, outcomes[entry.method], ""]


def _name(entry: Entry) -> Iterator[str]:
    yield entry.movement
    if (factor := entry.one["contract_factor"]) != "1":
        yield _("Contracts held × %(n)s") % {"n": factor}


def _cost(entry: Entry) -> str:
    if not entry.moves_prices:
        return class_terms.cost(entry, entry.after)
    text = _("Adjusted futures price × %(n)s") if entry.is_future else _("New strike × %(n)s")
    return text % {"n": number(entry.after["multiplier"])}
