"""Filters for the desk's templates."""

from typing import Any

from django import template

from adjustments.book import calendars, expiry, names
from adjustments.book.models import ContractClass, Security
from adjustments.pages.desk import wording
from adjustments.workflow.models import Action

register = template.Library()
register.filter("local_name", wording.name_of)
register.filter("typed", names.name_of)
register.filter("standing", expiry.standing_of)
register.filter("today", calendars.today)


@register.filter
def tone(action: Action) -> str:
    return wording.TONES.get(action.status, "")


@register.filter
def deliverable(contract_class: ContractClass) -> str:
    return wording.deliverable_of(contract_class.terms, contract_class.currency)


@register.filter
def item(mapping: dict[Any, Any], key: Any) -> Any:
    return mapping.get(key)


@register.filter
def symbols(securities: list[Security]) -> str:
    return ", ".join(security.symbol for security in securities)
