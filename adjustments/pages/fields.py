"""A form field that several areas share."""

from typing import Any

from django import forms
from django.utils.translation import gettext

from adjustments.book import names
from adjustments.book.models import Security
from common.refusals import Refused


class SecurityField(forms.CharField):
    """Typed, since a list of thousands is no way to choose. If two fit, its error asks which."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=64, **options)

    def clean(self, value: Any) -> Security | None:
        if not (typed := super().clean(value)):
            return None
        try:
            found = names.security_named(typed)
        except Refused as refusal:
            raise forms.ValidationError(refusal.message) from None
        if found is None:
            text = gettext("The book has no security %(symbol)s. Add it first.")
            raise forms.ValidationError(text % {"symbol": typed})
        return found

    def prepare_value(self, value: Any) -> Any:
        return names.name_of(value) if isinstance(value, Security) else value
