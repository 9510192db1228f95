"""A form that edits one row of reference data, and notices if the row changed meanwhile."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import models, transaction
from django.utils.translation import gettext

from common.refusals import Conflict


class RowForm(forms.Form):
    """Its fields are named after the row's. The verb, not the form, checks and saves the row."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, row: models.Model, **options: Any) -> None:
        self.row = row
        initial = self.values_of(row) | {"seen": self._digest(row)}
        super().__init__(data, initial=initial | options.pop("initial", {}), **options)

    def values_of(self, row: Any) -> dict[str, Any]:
        return {name: getattr(row, name) for name in self.base_fields if hasattr(row, name)}

    @contextmanager
    def changing(self) -> Iterator[Any]:
        """The row with the form's values set, locked for as long as the block lasts.

        An adjustment may have given it a new CUSIP or limit since the form was opened, which
        saving the form would silently undo.
        """
        with transaction.atomic():
            rows = type(self.row)._default_manager
            row = type(self.row)()
            if self.row.pk:
                row = rows.select_for_update(no_key=True).get(pk=self.row.pk)
                if self.cleaned_data["seen"] != self._digest(row):
                    message = gettext(
                        "This changed after you opened it, so nothing was saved. Open it again."
                    )
                    raise Conflict(message, code="stale")
            for column in row._meta.concrete_fields:
                if column.name in self.cleaned_data:
                    setattr(row, column.name, self.cleaned_data[column.name])
            yield row

    def _digest(self, row: models.Model) -> str:
        return hashlib.sha256(repr(self.values_of(row)).encode()).hexdigest()
