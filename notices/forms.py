"""The form for a venue's letterhead."""

from typing import Any

from django import forms
from django.conf import settings
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from notices import letterheads, logos
from notices.models import Letterhead
from notices.paragraphs import GROUPS, LINE, PARAGRAPHS

_LANGUAGE_NAMES = dict(settings.LANGUAGES)


class LetterheadForm(forms.Form):
    """A field for each text and language. The verb, not the form, checks them."""

    edit = forms.IntegerField(widget=forms.HiddenInput)
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        help_text=format_lazy(_("PNG or JPEG, at most {n} KB."), n=logos.MAX_KB),
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    def __init__(self, data: Any, files: Any, row: Letterhead) -> None:
        super().__init__(data, files, initial={"edit": row.edit})
        for key, paragraph in PARAGRAPHS.items():
            for language, name in _LANGUAGE_NAMES.items():
                attributes = {
                    "lang": language,
                    "placeholder": letterheads.default_text(row.venue, key, language),
                }
                self.fields[f"{language}_{key}"] = forms.CharField(
                    label=f"{paragraph.label} ({name})",
                    help_text=paragraph.help,
                    required=False,
                    initial=row.texts.get(language, {}).get(key),
                    widget=forms.TextInput(attributes)
                    if paragraph.most == LINE
                    else forms.Textarea({**attributes, "rows": 4}),
                )

    def groups(self) -> list[tuple[Any, list[Any]]]:
        """Each group's title, and its rows of a field for each language."""
        return [
            (title, [[self[f"{code}_{p.key}"] for code in _LANGUAGE_NAMES] for p in group])
            for title, group in GROUPS
        ]

    def arguments(self) -> dict[str, Any]:
        """For ``letterheads.save_letterhead``."""
        given = self.cleaned_data
        return {
            "texts": {
                language: {key: given[f"{language}_{key}"] for key in PARAGRAPHS}
                for language in _LANGUAGE_NAMES
            },
            "edit": given["edit"],
            "logo": given["logo"] and given["logo"].read(logos.MAX_KB * 1024 + 1),
            "remove_logo": given["remove_logo"],
        }
