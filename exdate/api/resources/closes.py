"""What became of each class in a file of positions or prices, and what staff do about it."""

from django.db.models import QuerySet
from rest_framework import serializers

from adjustments.imports import settling
from adjustments.imports.models import Close, Import
from adjustments.imports.verbs import IMPORTERS
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Row
from exdate.api.resources.imports import Confirmation, ImportSerializer, job_by_id
from members.roles import STAFF, Role

routes = Routes("Imports")


class CloseSerializer(Row):
    class_ = serializers.IntegerField(source="contract_class_id")
    reason = serializers.CharField(help_text="Empty for a plain load.")

    class Meta:
        model = Close
        fields = (
            *("class_", "label", "day", "state", "code", "reason", "provisional", "superseded"),
            *("overruled", "long", "short", "unbalanced", "agreed"),
        )


class CloseFilters(lists.Filters):
    state = lists.Choice(choices=Close.State.choices)


class WithReason(Body):
    reason = serializers.CharField(max_length=1000)


class ForClasses(WithReason):
    classes = serializers.ListField(
        child=serializers.CharField(max_length=80),
        default=list,
        max_length=10_000,
        help_text="Their labels. With none, all that it fits.",
    )


class NewDate(WithReason):
    as_of = serializers.DateField(help_text="The day whose close the file shows.")


@routes.get("imports/<id:pk>/closes/", STAFF, rows=CloseSerializer, filters=CloseFilters)
def list_import_closes(call: Call, pk: int) -> QuerySet[Close]:
    """List what became of each class's rows: loaded, held, kept, restated or passed over."""
    return job_by_id(pk).closes.order_by("label", "pk")


@routes.post(
    "imports/<id:pk>/overrule/", IMPORTERS, body=ForClasses, reply=ImportSerializer, status=202
)
def overrule_import(call: Call, pk: int) -> Import:
    """Load rows that are held, or that a later file for their day has superseded."""
    return settling.overrule(**call.by, job=job_by_id(pk), **call.body)


@routes.post(
    "imports/<id:pk>/set-aside/",
    (*IMPORTERS, Role.APPROVER),
    body=ForClasses,
    reply=ImportSerializer,
)
def set_import_aside(call: Call, pk: int) -> Import:
    """Give up rows that are held, kept or awaiting a sign-off. An approver gives up only those."""
    return settling.set_aside(**call.by, job=job_by_id(pk), **call.body)


@routes.post(
    "imports/<id:pk>/sign-off/",
    [Role.APPROVER],
    body=Confirmation,
    reply=ImportSerializer,
    status=202,
)
def sign_off_import(call: Call, pk: int) -> Import:
    """Sign off the restatement that a corrected file waits for."""
    return settling.sign_off(**call.by, job=job_by_id(pk), **call.body)


@routes.post("imports/<id:pk>/make-final/", IMPORTERS, reply=ImportSerializer)
def make_import_final(call: Call, pk: int) -> Import:
    """Confirm, after the close, that a provisional file is the close."""
    return settling.make_final(**call.by, job=job_by_id(pk))


@routes.post("imports/<id:pk>/take-back/", IMPORTERS, body=WithReason, reply=ImportSerializer)
def take_import_back(call: Call, pk: int) -> Import:
    """Put the book back as it was before a file that nothing has been built on."""
    return settling.take_back(**call.by, job=job_by_id(pk), **call.body)


@routes.post(
    "imports/<id:pk>/date-again/", IMPORTERS, body=NewDate, reply=ImportSerializer, status=202
)
def redate_import(call: Call, pk: int) -> Import:
    """Take a file back, and load it as the close of another day."""
    return settling.redate(**call.by, job=job_by_id(pk), **call.body)
