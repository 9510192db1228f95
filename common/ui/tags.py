"""Filters and tags that every template has without loading them."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from django import template
from django.contrib.staticfiles import finders
from django.utils.html import format_html
from django.utils.safestring import SafeString

from common.ui import formats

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
        '<svg class="icon" viewBox="0 0 20 20" aria-hidden="true">{}</svg>', _drawings()[name]
    )


@cache
def _drawings() -> dict[str, SafeString]:
    """Drawn inline, since a linked sprite arrives after the page and makes it flicker."""
    sprite = Path(str(finders.find("icons.svg"))).read_text(encoding="utf-8")
    symbols = re.findall(r'<symbol id="(\w+)"[^>]*>(.*?)</symbol>', sprite)
    return {name: SafeString(drawing) for name, drawing in symbols}
