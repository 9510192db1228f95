"""What a later notice says differently from the one that it replaces."""

from collections.abc import Iterator

from adjustments.workflow.report_types import ClassReport
from common.ui.formats import day, money, number
from notices.content import blocks, class_terms, event, instructions
from notices.content.blocks import Block, Section
from notices.content.event_prose import prose
from notices.content.phrases import NONE, labelled, listed, own_words, rule_cited
from notices.content.voice import gettext as _
from notices.editions import TABLES, Edition

_STRIKES_NAMED = 12


def moved_tables(old: ClassReport, new: ClassReport) -> list[str]:
    """The keys of a class's tables that differ between two reports."""
    moved = [key for key in TABLES if old.get(key) != new.get(key)]
    if old.get("left_out_count") != new.get("left_out_count") and "left_out" not in moved:
        moved.append("left_out")
    # A report of release 1.0.0 lists no series, and members are owed no update for that.
    if not moved and "series" in old and old.get("series") != new.get("series"):
        moved.append("series")
    return moved


def what_changed(edition: Edition, previous: Edition) -> Section:
    was, now = _statements(previous), _statements(edition)
    # A class that had no terms yet has nothing to compare: the rest of the notice gives them.
    undecided = {entry.before["label"] for entry in previous.entries if entry.method is None}
    rows = []
    for key in {**now, **was}:
        symbol, label = key
        old, new = was.get(key, ""), now.get(key, "")
        if old == new or symbol in undecided:
            continue
        awaited = undecided and label in (_("Ratio"), _("Market prices"))
        blank = _("To be determined") if awaited else NONE
        name = labelled(symbol, label) if symbol else label
        rows.append(blocks.compared(name, old or blank, new or NONE))
    body: list[Block] = []
    if rows:
        body.append(blocks.comparison([_("Term"), previous.number, _("Now")], rows))
    decided = (e.before["label"] for e in edition.entries if e.method)
    if given := [label for label in decided if label in undecided]:
        text = _("This notice gives the new terms of %(symbols)s.")
        body.append(blocks.paragraph(text % {"symbols": listed(given)}))
    body += map(blocks.paragraph, _table_changes(edition, previous))
    return blocks.section(
        _("What has changed"), body or [blocks.paragraph(_("The contract terms are the same."))]
    )


def _statements(edition: Edition) -> dict[tuple[str, str], str]:
    """What the notice states, by class symbol and label."""
    effective, fixed_on = edition.effective_date, edition.terms.get("cash_in_lieu_date")
    ratios = dict.fromkeys(number(part["ratio"]) for part in edition.parts if part["ratio"])
    general = {
        _("Effective date"): day(effective) if effective else _("To be determined"),
        _("Subject"): own_words(edition, "title"),
        _("The event"): prose(edition),
        _("Background"): own_words(edition, "background"),
        _("Still subject to"): own_words(edition, "conditions"),
        **{row["label"]: row["text"] for row in event.dates(edition)},
        _("Market prices"): event.market_prices(edition),
        _("Ratio"): "\n".join(ratios),
        _("Rule"): rule_cited(edition),
        _("Basis of cash in lieu"): own_words(edition, "cash_in_lieu_basis"),
        _("Date of cash in lieu"): day(fixed_on) if fixed_on else "",
    }
    said = {("", label): text for label, text in general.items()}
    for symbol, security in edition.report["securities"].items():
        said[symbol, _("Identifiers")] = f"{security['isin']} {security['cusip']}".strip()
    # Without its days, so that a new date is one change and not one for each instruction.
    undated = edition.undated()
    for entry in edition.entries:
        terms = {}
        if entry.method == "none":
            terms[_("Positions")] = _("This class is not adjusted.")
        elif entry.method == "close_out":
            terms[_("Positions")] = _("Closed at fair value")
        elif entry.method:
            terms = {row["label"]: row["after"] for row in class_terms.rows(edition, entry)}
            rules = (
                *instructions.for_class(undated, entry),
                *class_terms.conditions(edition, entry),
            )
            terms |= {row["label"]: row["text"] for row in rules}
        said |= {(entry.before["label"], label): text for label, text in terms.items()}
    return said


def _table_changes(edition: Edition, previous: Edition) -> Iterator[str]:
    earlier = {_key(one): one for one in previous.classes if one["method"]}
    sentences = {
        "strikes": _("The table of strikes has changed."),
        "futures": _("The reference prices have changed."),
        "payments": _("The payments have changed."),
        "left_out": _("The series not carried over have changed."),
        "series": _("The list of series, in the CSV, XLSX and JSON files, has changed."),
    }
    for part in edition.parts:
        for one in part["classes"]:
            if one["method"] and (old := earlier.get(_key(one))):
                said = [sentences[key] for key in moved_tables(old, one)]
                if one["method"] == "close_out" and _unvalued(old) and not _unvalued(one):
                    said = [_("The fair values and the payments are now given.")]
                said += _strike_changes(old, one, part["currency"])
                if said:
                    yield labelled(one["before"]["label"], " ".join(said))


def _key(one: ClassReport) -> object:
    """Not its id, which a class that an earlier action lists does not have yet."""
    return one.get("name") or one["before"]["label"]


def _unvalued(one: ClassReport) -> bool:
    rows = one["payments"] if one["method"] == "close_out" else []
    return any(row["fair_value"] is None for row in rows)


def _strike_changes(old: ClassReport, new: ClassReport, currency: str) -> Iterator[str]:
    for text, these, those in (
        (_("Old strikes added: %(strikes)s."), new, old),
        (_("Old strikes removed: %(strikes)s."), old, new),
    ):
        known = {row["old"] for row in those["strikes"]}
        strikes = [row["old"] for row in these["strikes"] if row["old"] not in known]
        if 0 < len(strikes) <= _STRIKES_NAMED:
            yield text % {"strikes": listed(money(strike, currency) for strike in strikes)}
