"""A whole notice, in one language."""

from collections.abc import Iterator
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.engine.events import FOLLOW_UPS
from adjustments.wording import say
from adjustments.workflow import reports
from adjustments.workflow.models import Kind
from common.ui.formats import day, number
from notices.content import blocks, changes, classes, event, examples, phrases
from notices.content.blocks import Block
from notices.content.phrases import labelled, listed, standard
from notices.editions import Edition
from notices.models import Stage

Content = dict[str, Any]


def title_of(edition: Edition, language: str) -> str:
    with translation.override(language):
        return labelled(phrases.name_of(edition.report["security"]), event.subject(edition))


def compose(edition: Edition, language: str) -> Content:
    with translation.override(language):
        issued = edition.date is not None
        return {
            "language": language,
            "draft": "" if issued else _("DRAFT"),
            "organisation": standard(edition, "name"),
            "logo": edition.letterhead["logo"],
            "paper": edition.letterhead["paper"],
            "kind": _("Notice to members"),
            "number": edition.number or _("Draft, not yet numbered"),
            "date": day(edition.date) if edition.date else "",
            "audiences": labelled(_("For"), " · ".join(_lines(standard(edition, "audiences")))),
            "topic": _("Contract adjustment"),
            "stage": str(Stage(edition.stage).label),
            "title": title_of(edition, language),
            "issuer": phrases.name_of(edition.report["security"]),
            "subject": event.subject(edition),
            "lead": [blocks.facts(_summary(edition)), *_standing(edition)],
            "sections": list(_sections(edition)),
            "advice": standard(edition, "advise_clients"),
            "contacts_heading": _("Questions"),
            "contacts": standard(edition, "contacts"),
            "signatory": standard(edition, "signatory"),
            "disclaimer": standard(edition, "disclaimer"),
            "page": [_("Page"), translation.pgettext("page 1 of 2", "of")],
        }


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line]


def _adjusts(edition: Edition) -> bool:
    return edition.report["purpose"] == reports.ADJUST


def _summary(edition: Edition) -> Iterator[Block]:
    report, effective = edition.report, edition.effective_date
    when = day(effective) if effective else _("To be determined")
    if edition.cancels:
        when = _("None: the adjustment is cancelled")
    elif edition.stage == Stage.REVERSAL:
        when = _("At once")
    yield blocks.fact(_("Effective date"), when)
    symbols = (
        one["before"]["label"] if edition.cancels else classes.movement(one)
        for one in edition.classes
    )
    yield blocks.fact(_("Classes"), ", ".join(symbols))
    for ratio in dict.fromkeys(p["ratio"] for p in edition.parts if p["ratio"]):
        if not edition.cancels:
            yield blocks.fact(_("Ratio"), number(ratio))
    yield from _identifiers(edition)
    yield blocks.fact(_("Rule"), phrases.rule_cited(edition))
    if reference := report["terms"].get("reference"):
        yield blocks.fact(_("Issuer’s document"), reference)
    links = [(_("Cancels") if edition.cancels else _("Replaces"), edition.previous)]
    relations = {"reversal": _("Reverses"), "correction": _("Corrects")}
    links.append((relations.get(report["kind"], _("Follows")), edition.parent))
    for label, other in links:
        if other and other.date:
            names = {"number": other.number, "day": day(other.date)}
            yield blocks.fact(label, _("Notice %(number)s of %(day)s") % names, notice=other.pk)


def _identifiers(edition: Edition) -> Iterator[Block]:
    share = edition.report["security"]
    after = edition.report["securities"] if _adjusts(edition) else {}
    for key, label, new_label in (
        ("isin", "ISIN", _("New ISIN")),
        ("cusip", "CUSIP", _("New CUSIP")),
    ):
        if share[key]:
            yield blocks.fact(label, share[key])
        for symbol, security in after.items():
            if symbol != share["symbol"] and security[key]:
                yield blocks.fact(f"{label} ({symbol})", security[key])
            elif security[key] not in ("", share[key]):
                yield blocks.fact(new_label, security[key])


def _standing(edition: Edition) -> Iterator[Block]:
    """What a reader must know before the detail: that it waits, or undoes something."""
    report = edition.report
    if edition.cancels and report["kind"] == Kind.REVERSAL:
        yield blocks.callout(_("The reversal is cancelled. The adjustment stands."))
    elif edition.cancels:
        yield blocks.callout(
            _("The change announced earlier will not be made. The contracts keep their terms.")
        )
    elif report["purpose"] == reports.REVERSE:
        yield blocks.callout(
            _(
                "The adjustment that took effect on %(day)s is reversed. Classes, series and"
                " positions return to what they were before it."
            )
            % {"day": day(report["effective_date"])}
        )
    elif report["waiting"]:
        awaited = listed(dict.fromkeys(_awaited(edition, t["field"]) for t in report["waiting"]))
        yield blocks.callout(
            _("Still to be determined: %(terms)s.") % {"terms": awaited},
            _("Nothing is adjusted until a later notice completes this one."),
        )
    elif not _adjusts(edition):
        yield blocks.callout(
            _("Positions are already held on their adjusted terms. No further change is made.")
        )
    elif edition.applied:
        yield blocks.callout(
            _("The adjustment has been made on the terms announced. These tables are final.")
        )
    if reason := report["terms"].get("reason"):
        yield blocks.paragraph(labelled(_("Reason"), reason))


def _awaited(edition: Edition, field: str) -> str:
    if field.startswith("event.prices."):
        return _("the price of %(share)s") % {"share": field.removeprefix("event.prices.")}
    return {
        "effective_date": _("the effective date"),
        "fair_values": _("the fair values"),
        "event.cum_price": _("the cum price of %(symbol)s") % edition.report["security"],
    }.get(field) or _("the exchange rate")


def _sections(edition: Edition) -> Iterator[Block]:
    if not _adjusts(edition):
        undone = edition.report["purpose"] in (reports.CANCEL, reports.REVERSE)
        title = _("What had been announced") if undone else _("The event")
        yield blocks.section(title, [blocks.paragraph(event.prose(edition))])
    else:
        if edition.previous:
            yield changes.what_changed(edition, edition.previous)
        yield blocks.section(_("The event"), _event(edition))
    for part in edition.parts:
        for one in part["classes"]:
            if _adjusts(edition) or (one["method"] == "reversal" and not edition.cancels):
                yield classes.class_section(edition, part, one)
    if _adjusts(edition):
        yield from examples.who_pays(edition)


def _event(edition: Edition) -> Iterator[Block]:
    yield blocks.paragraph(event.prose(edition), event.market_prices(edition))
    if background := phrases.own_words(edition, "background"):
        yield blocks.paragraph(background)
    for part in edition.parts:
        if part["working"]:
            if len(edition.parts) > 1:
                yield blocks.heading(_("Classes in %(currency)s") % part)
            yield blocks.formulas(map(say, part["working"]))
    if all(one["method"] == "none" for one in edition.classes):
        yield blocks.paragraph(_("No contract is adjusted."))
    elif effective := edition.effective_date:
        days = {"last": day(edition.parts[0]["last_cum_day"]), "first": day(effective)}
        if edition.report["kind"] in FOLLOW_UPS:
            yield blocks.paragraph(_("The new deliverable applies from %(first)s.") % days)
        elif all(one["method"] == "close_out" for one in edition.classes):
            text = _("Positions are closed after the session of %(last)s, effective %(first)s.")
            yield blocks.paragraph(text % days)
        else:
            text = _("Contracts are adjusted after the close on %(last)s, effective %(first)s.")
            yield blocks.paragraph(text % days)
