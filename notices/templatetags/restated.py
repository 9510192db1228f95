"""What a restatement adds to a statement's page."""

from itertools import islice
from typing import Any

from django import template

from notices.portal import restated
from notices.portal.statements import Statement

register = template.Library()
_SHOWN = 100


@register.inclusion_tag("portal/restated.html")
def what_changed(statement: Statement) -> dict[str, Any]:
    if (restatement := restated.last_restatement(statement)) is None:
        return {}
    changes = list(islice(restated.changes(statement), _SHOWN + 1))
    lines = [line for change in changes for line in change if line]
    return {
        "restatement": restatement,
        "changes": changes[:_SHOWN],
        "more": len(changes) > _SHOWN,
        "has_prices": any(line.price_after for line in lines),
        "has_payments": any(line.payment for line in lines),
    }
