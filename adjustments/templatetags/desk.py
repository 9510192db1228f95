"""Filters for the desk's templates."""

from typing import Any

from django import template

from adjustments.book import calendars, expiry, names
from adjustments.book.models import ContractClass, Security
from adjustments.pages.desk import wording
from adjustments.workflow.models import Action, Application

register = template.Library()
register.filter("local_name", wording.name_of)
register.filter("typed", names.name_of)
register.filter("standing", expiry.standing_of)
register.filter("today", calendars.today)


@register.filter
def tone(action: Action) -> str:
    return wording.TONES.get(action.status, "")


@register.filter
def name_then(action: Action) -> str:
    """What its security was called when it was applied, and until then what it is called today."""
    applied = Application.objects.filter(action=action.pk).values_list("report", flat=True)
    report = applied.first() if action.pk and action.is_closed else None
    if report is None:
        return wording.name_of(action.security)
    then = report["security"]
    return wording.name_of(Security(name=then["name"], name_fr=then["name_fr"]))


@register.filter
def deliverable(contract_class: ContractClass) -> str:
    return wording.deliverable_of(contract_class.terms, contract_class.currency)


@register.filter
def item(mapping: dict[Any, Any], key: Any) -> Any:
    return mapping.get(key)


@register.filter
def symbols(securities: list[Security]) -> str:
    return ", ".join(security.symbol for security in securities)
