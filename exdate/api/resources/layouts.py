"""Saved layouts, and reading an import's file with one."""

import json
from typing import Any

from django.http import Http404
from rest_framework import serializers

from adjustments.formats.tables.saved_layouts import SavedLayout
from adjustments.imports import layouts, verbs
from adjustments.imports.models import Import
from common.refusals import Refused
from exdate.api.core.lists import Converted
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Document, Shape
from exdate.api.resources.imports import ImportSerializer, job_by_id
from members.roles import STAFF

routes = Routes("Imports")


class LayoutDefinition(Body):
    name = serializers.CharField(max_length=60)
    kind = serializers.ChoiceField(layouts.KINDS)
    headings = serializers.ListField(
        child=serializers.CharField(max_length=200),
        help_text="All of the file's headings, by which the next file finds the layout.",
    )
    columns = Document(
        help_text="For each of our columns: a heading, or an object with `from` (one heading or "
        "several) or `constant`, and any of `join`, `values` and `scale`."
    )
    filters = serializers.ListField(
        child=Document(), default=list, help_text="Each has `heading`, and `keep` or `drop`."
    )
    options = Document(default=dict, help_text="Answers that hold for every file.")
    listed_only = serializers.BooleanField(
        default=False, help_text="Pass over prices of classes that are not in the book."
    )
    headerless = serializers.BooleanField(
        default=False,
        help_text="The file has no row of headings, so `headings` names its columns from the left.",
    )


class SavedLayoutSerializer(LayoutDefinition):
    shipped = serializers.BooleanField(help_text="It comes with Exdate, and cannot be changed.")


class FirstRow(Shape):
    row = serializers.IntegerField()
    cells = serializers.ListField(child=serializers.CharField(allow_blank=True))


class FirstRows(Shape):
    header_row = serializers.IntegerField(
        help_text="The row that looks most like a header; 0 if none does."
    )
    rows = FirstRow(many=True)


class LayoutChoice(Body):
    layout = serializers.CharField(max_length=60)


@routes.get("layouts/", STAFF, rows=SavedLayoutSerializer)
def list_layouts(call: Call) -> Converted:
    """List the saved layouts."""
    return Converted(layouts.known(), _shown)


@routes.post(
    "layouts/", verbs.IMPORTERS, body=LayoutDefinition, reply=SavedLayoutSerializer, status=201
)
def create_layout(call: Call) -> dict[str, Any]:
    """Save a layout: which column of a sender's files is which."""
    return _shown(layouts.save(**call.by, data=dict(call.body)))


@routes.get("layouts/<str:layout>/", STAFF, reply=SavedLayoutSerializer)
def get_layout(call: Call, layout: str) -> dict[str, Any]:
    """Get a saved layout."""
    return _shown(_named(layout))


@routes.put(
    "layouts/<str:layout>/", verbs.IMPORTERS, body=LayoutDefinition, reply=SavedLayoutSerializer
)
def replace_layout(call: Call, layout: str) -> dict[str, Any]:
    """Change a saved layout. Files that were already read keep it as it was."""
    return _shown(layouts.save(**call.by, data=dict(call.body), replacing=_named(layout).name))


@routes.delete("layouts/<str:layout>/", verbs.IMPORTERS)
def delete_layout(call: Call, layout: str) -> None:
    """Remove a saved layout."""
    layouts.remove(**call.by, name=_named(layout).name)


@routes.get("imports/<id:pk>/first-rows/", verbs.IMPORTERS, reply=FirstRows)
def get_import_first_rows(call: Call, pk: int) -> dict[str, Any]:
    """Get the top of an import's file, to write a layout from."""
    top = layouts.first_rows(job_by_id(pk))
    rows = [{"row": number, "cells": cells} for number, cells in top.rows]
    return {"header_row": top.header_row, "rows": rows}


@routes.post(
    "imports/<id:pk>/use-layout/",
    verbs.IMPORTERS,
    body=LayoutChoice,
    reply=ImportSerializer,
    status=202,
)
def read_import_with_layout(call: Call, pk: int) -> Import:
    """Check a file that has not been loaded again, with a saved layout."""
    return verbs.use_layout(**call.by, job=job_by_id(pk), **call.body)


def _named(name: str) -> SavedLayout:
    try:
        return layouts.named(name)
    except Refused:
        raise Http404 from None


def _shown(layout: SavedLayout) -> dict[str, Any]:
    return {**json.loads(layout.stored), "shipped": layouts.is_shipped(layout.name)}
