"""The corporate event: its terms as a notice reads them, its headline, prices and dates."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.workflow.models import Kind
from adjustments.workflow.report_types import SecurityReport
from common.ui.formats import day, money, number
from notices.content import blocks
from notices.content.blocks import Fact
from notices.content.phrases import name_of, named, own_words, plural
from notices.content.voice import gettext as _
from notices.content.voice import ngettext
from notices.editions import Edition


@dataclass(frozen=True)
class Event:
    edition: Edition
    terms: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.terms["event"].get(key)

    def figure(self, key: str) -> Fraction:
        return exact.read(self[key] or 0)

    @property
    def share(self) -> SecurityReport:
        return self.edition.report["security"]

    @property
    def issuer(self) -> dict[str, str]:
        return {"issuer": name_of(self.share)}

    @property
    def adjusts_for_ordinary_dividends(self) -> bool:
        return self.edition.parts[0]["settings"].get("ordinary_dividends") == "adjust"

    def cash(self, amount: str) -> str:
        return money(amount, self["currency"] or self.share["currency"])

    def shares_of(self, symbol: str, count: str) -> str:
        text = ngettext("%(n)s share of %(name)s", "%(n)s shares of %(name)s", plural(count))
        return text % {"n": number(count), "name": named(self.edition, symbol)}

    def exchange(self, against: str) -> dict[str, str]:
        new, held = self["new"], self[against]
        shares = ngettext("%(n)s new share", "%(n)s new shares", plural(new)) % {"n": number(new)}
        each = _("each share held")
        if exact.read(held) != 1:
            each = _("every %(n)s shares held") % {"n": number(held)}
        return {"new": shares, "held": each}


def event_of(edition: Edition) -> Event:
    """A reversal describes the event that it undoes."""
    return Event(edition, edition.event_terms)


def subject(edition: Edition) -> str:
    """``Consolidation, 1 for 4``. It heads e-mails too, so it says if the event is undone."""
    text = " ".join(own_words(edition, "title").split()) or _headline(event_of(edition))
    if edition.report["kind"] == Kind.REVERSAL:
        text = _("%(event)s (reversal)") % {"event": text}
    elif edition.report["kind"] == Kind.AMENDMENT:
        undone = edition.terms.get("did_not_happen")
        text = (_("%(event)s (did not happen)") if undone else _("%(event)s (amended terms)")) % {
            "event": text
        }
    return _("%(event)s (cancellation)") % {"event": text} if edition.cancels else text


def _headline(e: Event) -> str:
    if e["kind"] == Kind.SPLIT:
        text = _("Split, %(new)s for %(old)s")
        if e.figure("new") < e.figure("old"):
            text = _("Consolidation, %(new)s for %(old)s")
        elif e.figure("new") == e.figure("old"):
            text = _("Share exchange, %(new)s for %(old)s")
    elif e["kind"] == Kind.STOCK_DIVIDEND:
        text = _("Stock dividend, %(new)s for %(old)s")
    elif e["kind"] == Kind.RIGHTS:
        text = _("Rights issue, %(new)s for %(old)s")
    elif e["kind"] == Kind.MERGER:
        forms = {"arrangement": _("Plan of arrangement"), "takeover": _("Takeover bid")}
        return forms.get(e.terms.get("merger_form", ""), _("Merger"))
    elif e["kind"] == Kind.LOT_CHANGE:
        text = _("Change of board lot, from %(old)s to %(new)s")
    else:
        return str(Kind(e["kind"]).label)
    return text % {"new": number(e["new"]), "old": number(e["old"] or e["held"])}


def market_prices(edition: Edition) -> str:
    """The prices that the ratio rests on, once they are known."""
    e, sentences = event_of(edition), []
    if e["kind"] == Kind.CASH_IN_LIEU:
        return ""
    if e["cum_price"]:
        sentences.append(
            _("The cum price of %(share)s is %(price)s.")
            % {"share": e.share["symbol"], "price": money(e["cum_price"], e.share["currency"])}
        )
    others = {
        "ex_price": _("Its average price on the ex-date is %(price)s."),
        "announcement_price": _("It closed at %(price)s when the dividend was announced."),
    }
    for key in filter(e.figure, others):
        sentences.append(others[key] % {"price": money(e[key], e.share["currency"])})
    sentences += [
        _("%(share)s is valued at %(price)s.")
        % {"share": symbol, "price": money(price, e.share["currency"])}
        for symbol, price in (e["prices"] or {}).items()
    ]
    return " ".join(sentences)


def dates(edition: Edition) -> Iterator[Fact]:
    labels = {
        "record_date": _("Record date"),
        "completion_date": _("Completion"),
        "delisting_date": _("Delisting, at the close"),
        "rights_last_trading_day": _("Last trading day of the rights"),
    }
    given = sorted(
        (edition.terms[key], text) for key, text in labels.items() if key in edition.terms
    )
    return (blocks.fact(label, day(date)) for date, label in given)
