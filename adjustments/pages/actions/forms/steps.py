"""The small forms around an action: reasons, comments, documents, figures and the sign-off."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.pages.actions.describing import input_at
from adjustments.pages.actions.forms.inputs import NumberField, ParagraphField
from adjustments.wording import say
from adjustments.workflow.figures import figures_of
from adjustments.workflow.reports import Report
from adjustments.workflow.terms import MAX_TEXT


class ReasonForm(forms.Form):
    reason = ParagraphField(label=pgettext_lazy("action", "Reason"), max_length=MAX_TEXT)


class ReturnForm(ReasonForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class CommentForm(forms.Form):
    text = ParagraphField(label=_("Comment"), max_length=MAX_TEXT)


class DocumentForm(forms.Form):
    file = forms.FileField(label=_("The issuer’s document"))


class FigureForm(forms.Form):
    value = NumberField(label=_("As they printed it"))
    source = forms.CharField(label=_("Published by"), max_length=200)

    def __init__(self, report: Report | None, data: QueryDict | None = None) -> None:
        super().__init__(data)
        ours = figures_of(report) if report else {}
        self.offers = bool(ours)
        choices = [("", "—"), *((key, say(figure.label)) for key, figure in ours.items())]
        self.fields["key"] = forms.ChoiceField(label=_("Figure"), choices=choices)
        self.order_fields(["key"])


class KeyingForm(forms.Form):
    """An empty field for each term to key again. It is never given the operator's values."""

    def __init__(self, paths: Iterable[str], data: QueryDict | None = None, kind: str = "") -> None:
        super().__init__(data)
        for path in paths:
            what = input_at(path, kind)
            self.fields[path] = field = what.field(required=True)
            field.help_text = ""
            if what.type == "date":  # typed or pasted, as the other terms are
                field.widget = forms.TextInput({"autocomplete": "off", "class": "num"})
                field.help_text = _("Year-month-day.")


class _Names(forms.MultipleChoiceField):
    def valid_value(self, value: Any) -> bool:
        """A warning that has gone since the page was shown is for the digest to catch."""
        return True


class SignOffForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    acknowledged = _Names(label=_("Warnings"), required=False, widget=forms.CheckboxSelectMultiple)
