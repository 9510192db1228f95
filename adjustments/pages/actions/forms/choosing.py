"""The first question of a new action: which security, and which kind of event."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.book import names
from adjustments.book.models import Security
from adjustments.engine.events import FOLLOW_UPS
from adjustments.pages.actions.forms import starting
from adjustments.workflow.models import Action, Kind, Status
from common.refusals import Refused

# These two start from the page of the action that they undo or amend.
KINDS = [(kind.value, kind.label) for kind in Kind if kind not in (Kind.REVERSAL, Kind.AMENDMENT)]


class EventChoice(forms.Form):
    security = forms.CharField(
        label=_("Security"),
        help_text=_("Its symbol, ISIN or CUSIP, or the symbol of one of its classes."),
        max_length=64,
        widget=forms.TextInput({"list": "securities", "autocomplete": "off", "class": "code"}),
    )
    kind = forms.ChoiceField(label=_("Event"), choices=KINDS, widget=forms.RadioSelect)
    parent = forms.ModelChoiceField(
        Action.objects.filter(status=Status.APPLIED),
        label=_("The action that it follows"),
        required=False,
        widget=forms.HiddenInput,
        error_messages={
            "invalid_choice": _("Only an applied action can be followed up or corrected.")
        },
    )

    def clean_security(self) -> Security:
        typed = self.cleaned_data["security"]
        # An earlier action may be on a security whose ticker has since changed hands.
        parent = Action.objects.filter(
            pk__in=re.findall("^[0-9]{1,18}$", self.data.get("parent", ""))
        )
        if earlier := parent.filter(security__symbol=typed.partition(" ")[0]).first():
            return earlier.security
        found = names.securities_named(typed)
        if not found or found[0].ended_on:
            bearing = Security.objects.filter(classes__symbol__iexact=typed, classes__active=True)
            found = list(bearing.distinct()) or found
        try:
            security = names.only(found)
        except Refused as refusal:
            raise forms.ValidationError(refusal.message) from None
        if security is None:
            raise forms.ValidationError(gettext("The book has no such security or class."))
        return security

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        action = self.action()
        if action.parent and action.parent.security != action.security:
            raise forms.ValidationError(gettext("The earlier action is on another security."))
        if action.parent is None and action.kind in FOLLOW_UPS:
            self._find_parent(action)
        return self.cleaned_data

    def _find_parent(self, action: Action) -> None:
        """A follow-up belongs to the action that left it to do, if the to-do list knows which."""
        owed = starting.owed_on(action)
        parents = list(dict.fromkeys(due.parent for due in owed if due.parent))
        if any(due.parent is None for due in owed):
            return
        if len(parents) == 1:
            self.cleaned_data["parent"] = parents[0]
        elif parents:
            self.fields["parent"].widget = forms.Select(choices=[(p.pk, str(p)) for p in parents])
            self.add_error("parent", gettext("Several actions await this follow-up. Choose one."))

    def action(self) -> Action:
        """Not saved: it is what a preview needs."""
        return Action(**self.cleaned_data)
