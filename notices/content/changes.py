"""What a later notice says differently from the one that it replaces."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from common.ui.formats import day, money, number
from notices.content import blocks, class_terms, event
from notices.content.blocks import Block
from notices.content.phrases import NONE, labelled, listed, own_words, rule_cited
from notices.editions import TABLES, Edition

Json = dict[str, Any]
_STRIKES_NAMED = 12


def moved_tables(old: Json, new: Json) -> list[str]:
    """The keys of a class's tables that differ between two reports."""
    moved = [key for key in TABLES if old.get(key) != new.get(key)]
    recounted = old.get("left_out_count") != new.get("left_out_count")
    return [*moved, "left_out"] if recounted and "left_out" not in moved else moved


def what_changed(edition: Edition, previous: Edition) -> Block:
    was, now = _statements(previous), _statements(edition)
    undecided = {one["before"]["label"] for one in previous.classes if one["method"] is None}
    unmoved = _unmoved(edition)
    rows = []
    for key in {**now, **was}:
        symbol, label = key
        old, new = was.get(key, ""), now.get(key, "")
        if old == new or (symbol in undecided and key in unmoved):
            continue
        awaited = symbol in undecided or (undecided and label in (_("Ratio"), _("Market prices")))
        blank = _("To be determined") if awaited else NONE
        rows.append((labelled(symbol, label) if symbol else label, old or blank, new or NONE, True))
    body = [blocks.comparison([_("Term"), previous.number, _("Now")], rows)] if rows else []
    body += map(blocks.paragraph, _table_changes(edition, previous))
    return blocks.section(
        _("What has changed"), body or [blocks.paragraph(_("The contract terms are the same."))]
    )


def _statements(edition: Edition) -> dict[tuple[str, str], str]:
    """What the notice states, by class symbol and label."""
    effective = edition.effective_date
    ratios = dict.fromkeys(number(part["ratio"]) for part in edition.parts if part["ratio"])
    general = {
        _("Effective date"): day(effective) if effective else _("To be determined"),
        _("The event"): event.prose(edition),
        _("Background"): own_words(edition, "background"),
        _("Market prices"): event.market_prices(edition),
        _("Ratio"): "\n".join(ratios),
        _("Rule"): rule_cited(edition),
        _("Basis of cash in lieu"): own_words(edition, "cash_in_lieu_basis"),
    }
    said = {("", label): text for label, text in general.items()}
    for one in edition.classes:
        terms = {}
        if one["method"] == "none":
            terms[_("Positions")] = _("This class is not adjusted.")
        elif one["method"] == "close_out":
            terms[_("Positions")] = _("Closed at fair value")
        elif one["method"]:
            terms = {label: after for label, _before, after, _mark in class_terms.rows(one)}
            terms |= {row["label"]: row["text"] for row in class_terms.conditions(edition, one)}
        said |= {(one["before"]["label"], label): text for label, text in terms.items()}
    return said


def _unmoved(edition: Edition) -> set[tuple[str, str]]:
    """Terms that are no news to a reader of a notice that waited for a price."""
    keys = set()
    for one in edition.classes:
        symbol = one["before"]["label"]
        keys.add((symbol, _("Open orders")))
        if one["method"] not in (None, "none", "close_out"):
            keys |= {(symbol, row[0]) for row in class_terms.rows(one) if not row[3]}
    return keys


def _table_changes(edition: Edition, previous: Edition) -> Iterator[str]:
    earlier = {one["id"]: one for one in previous.classes if one["method"]}
    sentences = {
        "strikes": _("The table of strikes has changed."),
        "futures": _("The reference prices have changed."),
        "payments": _("The payments have changed."),
        "left_out": _("The series not carried over have changed."),
    }
    for part in edition.parts:
        for one in part["classes"]:
            if one["method"] and (old := earlier.get(one["id"])):
                said = [sentences[key] for key in moved_tables(old, one)]
                if one["method"] == "close_out" and _unvalued(old) and not _unvalued(one):
                    said = [_("The fair values and the payments are now given.")]
                said += _strike_changes(old, one, part["currency"])
                if said:
                    yield labelled(one["before"]["label"], " ".join(said))


def _unvalued(one: Json) -> bool:
    rows = one["payments"] if one["method"] == "close_out" else []
    return any(row["fair_value"] is None for row in rows)


def _strike_changes(old: Json, new: Json, currency: str) -> Iterator[str]:
    for text, these, those in (
        (_("Old strikes added: %(strikes)s."), new, old),
        (_("Old strikes removed: %(strikes)s."), old, new),
    ):
        known = {row["old"] for row in those["strikes"]}
        strikes = [row["old"] for row in these["strikes"] if row["old"] not in known]
        if 0 < len(strikes) <= _STRIKES_NAMED:
            yield text % {"strikes": listed(money(strike, currency) for strike in strikes)}
