"""Files of classes, positions and prices, and reconciliations."""

from dataclasses import fields
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.formats.tables import options
from adjustments.imports import blanks, claims, verbs
from adjustments.imports.models import BadRow, Import, Kind, Line, Status
from common import spreadsheets
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Id, Row, Shape, Strike, Upload, optional_text, text_at
from exdate.api.resources.venues import venue_code
from members.roles import STAFF

routes = Routes("Imports")


class Answer(Shape):
    choice = serializers.CharField()
    description = serializers.CharField()


class ImportSummary(Row):
    venue = text_at("venue.code", null=True)
    uploaded_by = text_at("uploaded_by.username", null=True)

    class Meta:
        model = Import
        fields: tuple[str, ...] = (
            *("id", "kind", "name", "size", "sha256", "as_of", "venue", "unattended", "status"),
            *("step", "code", "message", "uploaded_by", "uploaded_at", "finished_at"),
        )


class ImportSerializer(ImportSummary):
    confirmed_by = text_at("confirmed_by.username", null=True)
    percent = serializers.SerializerMethodField(help_text="While a worker is at it.")
    answers = serializers.SerializerMethodField(help_text="To the question in `message`.")
    held = serializers.SerializerMethodField(help_text="The classes whose rows were not loaded.")

    class Meta(ImportSummary.Meta):
        fields = (
            *ImportSummary.Meta.fields,
            *("confirmed_by", "percent", "answers", "held", "summary"),
        )

    def get_held(self, job: Import) -> list[str]:
        return job.summary.get("held", [])

    def get_percent(self, job: Import) -> int | None:
        return claims.percent_done(job.pk) if job.is_pending else None

    @extend_schema_field(Answer(many=True))
    def get_answers(self, job: Import) -> Any:
        return [{"choice": c, "description": text} for c, text in job.question.get("choices", [])]


class NewImport(Upload):
    kind = serializers.ChoiceField(Kind.values)
    as_of = serializers.DateField(
        required=False,
        help_text="The day whose close the file shows. Only a file of `members` needs none.",
    )
    venue = venue_code(required=False)
    unattended = serializers.BooleanField(
        default=False, help_text="Load it as soon as it passes, with nothing to confirm."
    )
    date_order = serializers.ChoiceField(list(options.DATE_ORDERS), required=False)
    decimal = serializers.ChoiceField(list(options.DECIMAL_MARKS), required=False)
    encoding = serializers.ChoiceField(list(options.ENCODINGS), required=False)
    sheet = optional_text(100)
    part = optional_text(200)
    layout = optional_text(60)
    columns = optional_text(200)
    unit = serializers.ChoiceField(list(options.UNITS), required=False)
    strike_decimals = serializers.ChoiceField(options.PLACES, required=False)
    price_decimals = serializers.ChoiceField(options.PLACES, required=False)

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if "as_of" not in given and given["kind"] != Kind.MEMBERS:
            cause = self.fields["as_of"].error_messages["required"]
            raise serializers.ValidationError({"as_of": cause}, code="required")
        return given


class Chosen(Body):
    choice = serializers.CharField(max_length=200, trim_whitespace=False)


class Confirmation(Body):
    step = Id(help_text="The import's `step` when you read its summary.")


class Problem(Row):
    class Meta:
        model = BadRow
        fields = ("row", "cause")


class Imbalance(Row):
    strike = Strike()

    class Meta:
        model = Line
        fields: tuple[str, ...] = (
            *("symbol", "version", "expiry", "strike", "right", "file_long", "file_short"),
        )


class Difference(Imbalance):
    class Meta(Imbalance.Meta):
        fields = (
            *Imbalance.Meta.fields,
            *("member", "account", "book_long", "book_short", "book_price", "file_price"),
        )


class ImportFilters(lists.Filters):
    q = lists.Search("name")
    kind = lists.Choice(choices=Kind.choices)
    status = lists.Choice(choices=Status.choices)
    as_of = lists.Day()
    sha256 = lists.Exact()


class LineFilters(lists.Filters):
    symbol = lists.Exact()
    member = lists.Exact()
    account = lists.Exact()


@routes.get("imports/", STAFF, rows=ImportSummary, filters=ImportFilters)
def list_imports(call: Call) -> QuerySet[Import]:
    """List imports and reconciliations, newest first."""
    return Import.objects.select_related("venue", "uploaded_by").defer("summary").order_by("-pk")


@routes.post(
    "imports/",
    verbs.IMPORTERS,
    body=NewImport,
    upload_mb=settings.EXDATE_MAX_UPLOAD_MB,
    reply=ImportSerializer,
    status=202,
)
def create_import(call: Call) -> Import:
    """Send a file for a worker to check.

    Poll the import until its status is neither `checking` nor `loading`.
    """
    given = dict(call.body)
    told = options.Options(**{f.name: given.pop(f.name, "") for f in fields(options.Options)})
    return verbs.upload(**call.by, name=given["file"].name, options=told, **given)


@routes.get(
    "imports/templates/<slug:kind>/<slug:format>/",
    STAFF,
    files=[spreadsheets.CSV, spreadsheets.XLSX],
)
def download_import_template(call: Call, kind: str, format: str) -> HttpResponse:
    """Download a template of `members`, `classes`, `positions` or `prices`, as `csv` or `xlsx`."""
    return blanks.download(kind, format)


@routes.get("imports/<id:pk>/", STAFF, reply=ImportSerializer)
def get_import(call: Call, pk: int) -> Import:
    """Get an import, with what it would change or has changed."""
    return job_by_id(pk)


@routes.post(
    "imports/<id:pk>/answer/", verbs.IMPORTERS, body=Chosen, reply=ImportSerializer, status=202
)
def answer_import(call: Call, pk: int) -> Import:
    """Answer the question that a file raised."""
    return verbs.answer(**call.by, job=job_by_id(pk), **call.body)


@routes.post(
    "imports/<id:pk>/confirm/",
    verbs.IMPORTERS,
    body=Confirmation,
    reply=ImportSerializer,
    status=202,
)
def confirm_import(call: Call, pk: int) -> Import:
    """Have a worker load what the summary showed."""
    return verbs.confirm(**call.by, job=job_by_id(pk), **call.body)


@routes.post("imports/<id:pk>/check-again/", verbs.IMPORTERS, reply=ImportSerializer, status=202)
def check_import_again(call: Call, pk: int) -> Import:
    """Check the same file against the book as it is now."""
    return verbs.check_again(**call.by, job=job_by_id(pk))


@routes.post("imports/<id:pk>/discard/", verbs.IMPORTERS, reply=ImportSerializer)
def discard_import(call: Call, pk: int) -> Import:
    """Discard a file that has not been loaded."""
    return verbs.discard(**call.by, job=job_by_id(pk))


@routes.get("imports/<id:pk>/problems/", STAFF, rows=Problem)
def list_import_problems(call: Call, pk: int) -> QuerySet[BadRow]:
    """List a refused file's bad rows."""
    return job_by_id(pk).bad_rows.order_by("row", "pk")


@routes.get("imports/<id:pk>/differences/", STAFF, rows=Difference, filters=LineFilters)
def list_import_differences(call: Call, pk: int) -> QuerySet[Line]:
    """List where the file differs from the book: an import's changes, a reconciliation's breaks.

    A very long list is cut short. The summary's `differences` is always the whole count.
    """
    return job_by_id(pk).lines.filter(is_imbalance=False).order_by("pk")


@routes.get("imports/<id:pk>/imbalances/", STAFF, rows=Imbalance)
def list_import_imbalances(call: Call, pk: int) -> QuerySet[Line]:
    """List the series whose longs and shorts differ in the file."""
    return job_by_id(pk).lines.filter(is_imbalance=True).order_by("pk")


def job_by_id(pk: int) -> Import:
    return get_object_or_404(Import, pk=pk)
