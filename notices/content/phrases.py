"""Small phrases that several parts of a notice use, in the active language."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from babel.lists import format_list
from babel.numbers import get_currency_name

from adjustments.engine import exact
from adjustments.engine.text import formula
from adjustments.workflow.report_types import SecurityReport
from common.ui.formats import day, money, number
from notices.content.voice import gettext as _
from notices.content.voice import language, ngettext, say
from notices.editions import Edition

NONE = "—"


def _locale() -> str:
    return "fr_CA" if language() == "fr" else "en_GB"


def plural(quantity: str | int | Fraction) -> int:
    """A count for ngettext. French keeps the singular up to two, and English up to one."""
    value = exact.read(quantity)
    return 1 if (value < 2 if language() == "fr" else value <= 1) else 2


def figure(value: str | Fraction) -> str:
    """A computed quantity, which may have more decimals than a reader needs."""
    return say(formula("%(n)s", n=exact.read(value)))


def percent(part: str | Fraction) -> str:
    return _("%(n)s%%") % {"n": figure(exact.read(part) * 100)}


def listed(items: Iterable[str]) -> str:
    return format_list(list(items), locale=_locale())


def labelled(label: str, text: str) -> str:
    return _("%(label)s: %(text)s") % {"label": label, "text": text}


def contracts(count: str | int) -> str:
    return ngettext("%(n)s contract", "%(n)s contracts", plural(count)) % {"n": number(count)}


def priced(prices: Mapping[str, str], currency: str) -> str:
    """``TZC at $25.10 and XTR at $25.3251``."""
    each = _("%(share)s at %(price)s")
    return listed(each % {"share": s, "price": money(p, currency)} for s, p in prices.items())


def currency_named(code: str) -> str:
    """``Canadian dollars (CAD)``."""
    name = _("pence sterling") if code == "GBX" else get_currency_name(code, 2, _locale())
    return code if name == code else f"{name[0].upper()}{name[1:]} ({code})"


def company(security: SecurityReport) -> str:
    """Its name in the reader's language, or nothing if only its symbol is known."""
    name = (language() == "fr" and security["name_fr"]) or security["name"]
    return "" if name == security["symbol"] else name


def name_of(security: SecurityReport) -> str:
    """``Western Coal Corp. (WTN)``, or the symbol alone if that is all that is known."""
    name, symbol = company(security), security["symbol"]
    return f"{name} ({symbol})" if name else symbol


def named(edition: Edition, symbol: str) -> str:
    security = edition.report["securities"].get(symbol)
    return name_of(security) if security else symbol


def days(edition: Edition) -> dict[str, str]:
    """The last day on the old terms and the first on the new, in words while they are unknown."""
    last, first = edition.parts[0]["last_cum_day"], edition.first_day
    if first != edition.effective_date:
        last = edition.report["late"]["book_day"]
    return {
        "last": day(last) if last else _("the last trading day before the effective date"),
        "first": day(first) if first else _("the effective date, once it is set"),
    }


def standard(edition: Edition, key: str) -> str:
    """A text of the letterhead, with the days that it names filled in."""
    text: str = edition.letterhead["texts"][language()].get(key, "")
    if "{" in text:
        when = days(edition)
        return text.replace("{last_day}", when["last"]).replace("{effective_date}", when["first"])
    return text


def own_words(edition: Edition, key: str) -> str:
    """What staff wrote for this action; in the other language, rather than lose it."""
    wording = edition.terms.get("wording", {})
    texts = (wording.get(code, {}).get(key, "").strip() for code in (language(), *wording))
    return next(filter(None, texts), "")


def rule_cited(edition: Edition) -> str:
    return (
        own_words(edition, "rule")
        or standard(edition, f"rule_{edition.report['kind']}")
        or standard(edition, "rule")
    )


def notice_cited(notice_number: str, issued: str) -> str:
    return _("Notice %(number)s of %(day)s") % {"number": notice_number, "day": day(issued)}
