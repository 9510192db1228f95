"""Filters and tags that every template has without loading them."""

from collections.abc import Callable
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils.html import format_html

from members.ui import formats

register = template.Library()


def _or_dash(write: Callable[..., str]) -> Callable[..., str]:
    def apply(value: Any, argument: Any = None) -> str:
        if value is None or value == "":
            return "—"
        return write(value) if argument is None else write(value, argument)

    return apply


for _write in (formats.number, formats.money, formats.day, formats.moment):
    register.filter(_write.__name__, _or_dash(_write))


@register.filter
def has_role(user: Any, roles: str) -> bool:
    """``{% if user|has_role:"operator,approver" %}``"""
    return user.is_authenticated and user.has_role(*roles.split(","))


@register.simple_tag
def icon(name: str) -> str:
    """A picture from static/icons.svg. It is decoration, so put words beside it."""
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name
    )
