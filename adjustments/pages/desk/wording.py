"""How the desk's pages name and colour things."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language, gettext

from adjustments.book.deliverables import in_words
from adjustments.book.models import Security, Series
from adjustments.engine.contracts import ClassTerms
from adjustments.workflow.models import Status
from common.ui import formats

TONES: dict[str, str] = {
    Status.AWAITING: "info",
    Status.RETURNED: "warn",
    Status.PRELIMINARY: "warn",
    Status.APPROVED: "ok",
    Status.APPLIED: "ok",
    Status.FAILED: "bad",
}


def name_of(security: Security) -> str:
    return (get_language() == "fr" and security.name_fr) or security.name


def deliverable_of(terms: ClassTerms, currency: str) -> str:
    return in_words(terms.deliverable, currency)


def series_name(label: str, expiry: date, strike: Decimal, right: str) -> str:
    """``HOU2 15 January 2027 16.00 Put``"""
    option = f" {formats.number(strike, 2)} {Series.Right(right).label}" if right else ""
    return f"{label} {formats.day(expiry)}{option}"


def facts_of(terms: ClassTerms, currency: str) -> dict[str, Any]:
    return {
        gettext("Symbol"): terms.label,
        gettext("Multiplier"): formats.number(terms.multiplier),
        gettext("Deliverable"): deliverable_of(terms, currency),
    }


def changes_between(before: dict[str, Any], after: dict[str, Any]) -> list[tuple[str, Any, Any]]:
    return [(name, before[name], value) for name, value in after.items() if before[name] != value]
