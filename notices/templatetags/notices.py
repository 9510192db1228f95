"""How pages outside this app show notices."""

from typing import Any

from django import template

register = template.Library()


@register.simple_tag
def draft_notice(action: Any, report: Any) -> str:
    return ""


@register.simple_tag
def action_notices(action: Any) -> str:
    return ""


@register.simple_tag
def notice_body(notice: Any, language: str) -> str:
    return ""


@register.simple_tag
def payoff_chart(one: Any, currency: str) -> str:
    return ""


@register.simple_tag
def notice_search(query: str) -> str:
    return ""


@register.simple_tag
def notice_trouble() -> str:
    return ""
