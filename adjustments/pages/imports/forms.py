"""The upload form, and the form for a file's question."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from adjustments.book.models import Venue
from adjustments.imports import layouts
from adjustments.imports.models import Import, Kind
from common.ui.fields import DateField


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV, XLSX, ODS or XLS, as you saved it, or in a ZIP or gzip."),
        widget=forms.FileInput(
            {"accept": ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xls,.ods,.xml,.fixml,.zip,.gz"}
        ),
    )
    # No default, since yesterday's file under today's date is the usual slip.
    as_of = DateField(label=_("As of"), help_text=_("The day whose close the file shows."))
    venue = forms.ModelChoiceField(
        Venue.objects.all(),
        to_field_name="code",
        required=False,
        label=_("Whole venue"),
        empty_label=_("No, only the classes that the file names"),
        help_text=_("If the file covers a whole venue, classes that it leaves out hold nothing."),
    )

    def __init__(self, *args: Any, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        venue: Any = self.fields["venue"]
        if names := [layout.name for layout in layouts.known(kind)]:
            self.fields["layout"] = forms.ChoiceField(
                label=_("Layout"),
                choices=[("", _("Find it from the headings")), *zip(names, names, strict=True)],
                required=False,
            )
        if kind == Kind.MEMBERS:
            del self.fields["venue"], self.fields["as_of"]
        elif kind == Kind.PRICES:
            del self.fields["venue"]
        elif kind == Kind.CLASSES:
            venue.label, venue.help_text = _("Venue"), _("For the rows that name none.")
            venue.empty_label = _("As in the file")


class AnswerForm(forms.Form):
    def __init__(self, *args: Any, job: Import, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["choice"] = forms.ChoiceField(
            label=job.message, choices=job.question["choices"], widget=forms.RadioSelect
        )


class ReasonForm(forms.Form):
    """With several ``labels`` it asks which classes, and with ``dated`` for another day."""

    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("It is kept in the audit trail."),
        max_length=1000,
        widget=forms.Textarea({"rows": 3}),
    )

    def __init__(self, *args: Any, labels: Sequence[str] = (), dated: bool = False) -> None:
        super().__init__(*args)
        if dated:
            self.fields["as_of"] = UploadForm.base_fields["as_of"]
        if len(labels) > 1:
            self.fields["classes"] = forms.MultipleChoiceField(
                label=_("Classes"),
                choices=[(label, label) for label in labels],
                initial=list(labels),
                widget=forms.CheckboxSelectMultiple,
            )
        self.order_fields(["as_of", "classes"])
