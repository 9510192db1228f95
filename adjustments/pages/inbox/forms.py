"""The inbox's forms."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.formats.iso.files import MAX_MEGABYTES
from adjustments.inbox.models import Announcement, Outcome
from adjustments.pages.fields import SecurityField
from adjustments.workflow.terms import MAX_TEXT


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["file"].help_text = gettext(
            "MT564, seev.031 or seev.039 messages, one or many, up to %(limit)s MB."
        ) % {"limit": MAX_MEGABYTES}


class DraftForm(forms.Form):
    """Asks only what the message left open and the action's own form cannot."""

    def __init__(self, data: Any, message: Announcement, unnamed: dict[str, Any]) -> None:
        super().__init__(data, prefix="draft")
        if message.security is None:
            self.fields["security"] = SecurityField(
                label=_("Symbol of the underlying"),
                required=False,
                help_text=_("Leave this empty if the book now has the security's identifier."),
            )
        if "special" in message.reading["missing"]:
            self.fields["special"] = forms.BooleanField(
                label=_("The issuer's document says that this payment is special")
            )
        for key, ids in unnamed.items():
            name = f"{ids.get('name', '')} {key}".strip()
            self.fields[f"symbols.{key}"] = forms.CharField(
                label=gettext("Symbol for %(name)s") % {"name": name}, max_length=24
            )

    def answers(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        keys = [name for name in data if name.startswith("symbols.")]
        symbols = {name.removeprefix("symbols."): data.pop(name).upper() for name in keys}
        return data | {"symbols": symbols}


class AcceptForm(forms.Form):
    edit = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, message: Announcement) -> None:
        edit = message.action.latest_revision.edit if message.action else None
        super().__init__(data, prefix="accept", initial={"edit": edit})
        if message.outcome == Outcome.CANCELS:
            self.fields["reason"] = _reason(
                _("Reason for cancelling"), _("Members will read this if a notice is out.")
            )


class SetAsideForm(forms.Form):
    def __init__(self, data: Any) -> None:
        super().__init__(data, prefix="aside")
        self.fields["reason"] = _reason(_("Reason for setting it aside"), "")


def _reason(label: Any, help_text: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(label=label, help_text=help_text, max_length=MAX_TEXT, widget=widget)
