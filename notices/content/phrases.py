"""Small phrases that several parts of a notice use, in the active language."""

from collections.abc import Iterable, Mapping
from typing import Any

from babel.lists import format_list
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from adjustments.engine import exact
from common.ui.formats import money, number
from notices.editions import Edition

NONE = "—"


def language() -> str:
    return (get_language() or "en")[:2]


def plural(quantity: str | int) -> int:
    """A count for ngettext. French keeps the singular up to two, and English up to one."""
    value = exact.read(quantity)
    return 1 if (value < 2 if language() == "fr" else value <= 1) else 2


def listed(items: Iterable[str]) -> str:
    return format_list(list(items), locale="fr_CA" if language() == "fr" else "en_GB")


def labelled(label: str, text: str) -> str:
    return _("%(label)s: %(text)s") % {"label": label, "text": text}


def contracts(count: str | int) -> str:
    return ngettext("%(n)s contract", "%(n)s contracts", plural(count)) % {"n": number(count)}


def priced(prices: Mapping[str, str], currency: str) -> str:
    """``TZC at $25.10 and XTR at $25.3251``."""
    each = _("%(share)s at %(price)s")
    return listed(each % {"share": s, "price": money(p, currency)} for s, p in prices.items())


def name_of(security: Mapping[str, Any]) -> str:
    """``Western Coal Corp. (WTN)``, or the symbol alone if that is all that is known."""
    name = (language() == "fr" and security.get("name_fr")) or security.get("name")
    symbol = security["symbol"]
    return f"{name} ({symbol})" if name and name != symbol else symbol


def named(edition: Edition, symbol: str) -> str:
    return name_of(edition.report["securities"].get(symbol) or {"symbol": symbol})


def standard(edition: Edition, key: str) -> str:
    """A text of the letterhead."""
    return edition.letterhead["texts"][language()].get(key, "")


def own_words(edition: Edition, key: str) -> str:
    """What staff wrote for this action; in the other language, rather than lose it."""
    wording = edition.report["terms"].get("wording", {})
    texts = (wording.get(code, {}).get(key, "").strip() for code in (language(), *wording))
    return next(filter(None, texts), "")


def rule_cited(edition: Edition) -> str:
    return (
        own_words(edition, "rule")
        or standard(edition, f"rule_{edition.report['kind']}")
        or standard(edition, "rule")
    )
