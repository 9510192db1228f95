"""The head of a notice: whom it is for, its main facts, and what a reader must know first."""

from collections.abc import Iterator

from adjustments.engine.events import NOTICE_ONLY, Information, NewIdentifiers
from adjustments.workflow import reports
from adjustments.workflow.models import Kind
from common.ui.formats import day, number
from notices.content import blocks, phrases, timing
from notices.content.blocks import Block, Fact
from notices.content.phrases import labelled, listed, own_words
from notices.content.voice import gettext as _
from notices.content.voice import language
from notices.editions import Edition
from notices.models import Stage


def audiences(edition: Edition) -> list[str]:
    """The letterhead's, or those chosen. A choice is translated by its line in the letterhead."""
    lines = {
        code: [line for line in texts.get("audiences", "").splitlines() if line]
        for code, texts in edition.letterhead["texts"].items()
    }
    own = lines[language()]
    translated = {
        name.casefold(): mine
        for names in (*lines.values(), own)
        if len(names) == len(own)
        for name, mine in zip(names, own, strict=True)
    }
    chosen = [translated.get(name.casefold(), name) for name in edition.terms.get("audiences", [])]
    return list(dict.fromkeys(chosen)) or own


def facts(edition: Edition) -> Iterator[Fact]:
    yield from _effective_date(edition)
    symbols = (e.before["label"] if edition.cancels else e.movement for e in edition.entries)
    yield blocks.fact(_("Classes"), ", ".join(dict.fromkeys(symbols)))
    if not edition.cancels and any(entry.method != "none" for entry in edition.entries):
        currencies = dict.fromkeys(part["currency"] for part in edition.parts)
        yield blocks.fact(_("Currency"), "\n".join(map(phrases.currency_named, currencies)))
        for ratio, factor in dict.fromkeys((p["ratio"], p.get("factor")) for p in edition.parts):
            if factor:
                yield blocks.fact(_("Adjustment factor"), number(factor))
            elif ratio:
                yield blocks.fact(_("Ratio"), number(ratio))
    if edition.event_kind != NewIdentifiers.kind:  # which sets them out, old and new
        yield from _identifiers(edition)
    if edition.event_kind not in NOTICE_ONLY or own_words(edition, "rule"):
        yield blocks.fact(_("Rule"), phrases.rule_cited(edition))
    yield from _source(edition)
    links = [(_("Cancels") if edition.cancels else _("Replaces"), edition.previous)]
    relations = {"reversal": _("Reverses"), "correction": _("Corrects"), "amendment": _("Corrects")}
    links.append((relations.get(edition.report["kind"], _("Follows")), edition.parent))
    for label, other in links:
        if other and other.date:
            text = phrases.notice_cited(other.number, other.date.isoformat())
            yield blocks.fact(label, text, notice=other.pk)


def _effective_date(edition: Edition) -> Iterator[Fact]:
    if edition.event_kind == Information.kind:
        if edition.effective_date and not edition.cancels:
            yield blocks.fact(_("Effective date"), day(edition.effective_date))
        return
    if edition.cancels:
        when = _("None: the adjustment is cancelled")
    elif edition.stage == Stage.REVERSAL:
        when = _("At once")
    elif edition.first_day:
        when = _("%(day)s, at the opening") % {"day": day(edition.first_day)}
    else:
        when = _("To be determined")
    if edition.ex_date and not edition.cancels:
        text = _("%(day)s. Contracts are adjusted after that day’s close, at its average price.")
        yield blocks.fact(_("Ex-date"), text % {"day": day(edition.ex_date)})
    yield blocks.fact(_("Effective date"), when)


def _source(edition: Edition) -> Iterator[Fact]:
    reference = own_words(edition, "reference") or edition.terms.get("reference")
    if issued := edition.terms.get("announcement_date"):
        names = {"document": reference or _("Announcement"), "day": day(issued)}
        reference = _("%(document)s of %(day)s") % names
    if reference:
        yield blocks.fact(_("Issuer’s document"), reference)


def _identifiers(edition: Edition) -> Iterator[Fact]:
    """The share's own, and a line for each other security that a contract delivers."""
    share = edition.report["security"]
    after = edition.report["securities"] if edition.adjusts else {}
    now = after.get(share["symbol"], share)
    if (renamed := phrases.company(now)) != phrases.company(share):
        yield blocks.fact(_("New name"), renamed)
    for label, new_label, old, new in (
        ("ISIN", _("New ISIN"), share["isin"], now["isin"]),
        ("CUSIP", _("New CUSIP"), share["cusip"], now["cusip"]),
    ):
        if old:
            yield blocks.fact(label, old)
        if new not in ("", old):
            yield blocks.fact(new_label, new)
    for symbol, security in after.items():
        codes = {"ISIN": security["isin"], "CUSIP": security["cusip"]}
        known = [f"{label} {code}" for label, code in codes.items() if code]
        if symbol != share["symbol"] and known:
            name = phrases.company(security)
            yield blocks.fact(symbol, " · ".join(filter(None, (name, *known))))


def standing(edition: Edition) -> Iterator[Block]:
    """What a reader must know before the detail: that it waits, or undoes something."""
    if text := _standing(edition):
        yield blocks.callout(text)
    yield from timing.callouts(edition)
    if edition.adjusts and (conditions := own_words(edition, "conditions")):
        yield blocks.callout(labelled(_("Still subject to"), conditions))
    if reason := edition.terms.get("reason"):
        yield blocks.paragraph(labelled(_("Reason"), reason))


def _standing(edition: Edition) -> str:
    report = edition.report
    if edition.cancels and report["kind"] == Kind.REVERSAL:
        return _("The reversal is cancelled. The adjustment stands.")
    if edition.cancels:
        return _("The change announced earlier will not be made. The contracts keep their terms.")
    if report["purpose"] == reports.REVERSE and edition.event_kind in NOTICE_ONLY:
        return _("The security keeps the name and identifiers that it had before.")
    if report["purpose"] == reports.REVERSE:
        return _(
            "The adjustment that took effect on %(day)s is reversed. Classes, series and"
            " positions return to what they were before it."
        ) % {"day": phrases.days(edition)["first"]}
    if report["waiting"]:
        awaited = listed(dict.fromkeys(_awaited(edition, t["field"]) for t in report["waiting"]))
        return blocks.run_on(
            _("Still to be determined: %(terms)s.") % {"terms": awaited},
            _("Nothing is adjusted until a later notice completes this one."),
        )
    if not edition.adjusts and any(entry.has_new_terms for entry in edition.entries):
        return _(
            "Series and positions are already held as adjusted, and do not change. This notice"
            " records the terms of their classes."
        )
    if not edition.adjusts:
        return _("Positions are already held on their adjusted terms. No further change is made.")
    if edition.applied:
        return _("The adjustment has been made on the terms announced. These tables are final.")
    return ""


def _awaited(edition: Edition, field: str) -> str:
    if field.startswith("event.prices."):
        return _("the price of %(share)s") % {"share": field.removeprefix("event.prices.")}
    return {
        "effective_date": _("the effective date"),
        "fair_values": _("the fair values"),
        "event.cum_price": _("the cum price of %(symbol)s") % edition.report["security"],
        "event.ex_price": _("the price of %(symbol)s on the ex-date") % edition.report["security"],
        "event.announcement_price": _("the share’s close when the dividend was announced"),
        "event.election.proration": _("the proration"),
    }.get(field) or _("the exchange rate")
