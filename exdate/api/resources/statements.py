"""A firm's accounts before and after each adjustment. Another firm's are as if they were not."""

from datetime import datetime
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.workflow.models import Application, Kind
from common import streams
from common.refusals import Refused
from exdate.api.core import lists
from exdate.api.core.operations import EVERYONE, Call, Routes
from exdate.api.core.shapes import Figure, Shape, text_at
from members.models import Member
from members.roles import STAFF
from notices.portal import restated, statement_files, statements

routes = Routes("Statements")


class Whose(Shape):
    member = serializers.CharField(
        max_length=32, required=False, help_text="The firm's code, which staff must give."
    )


class WhoseAccount(Whose):
    account = serializers.CharField(max_length=64, required=False)


class StatementSummary(Shape):
    action = serializers.IntegerField(source="action.pk")
    reference = text_at("action.reference")
    kind = serializers.ChoiceField(Kind.values, source="action.kind")
    security = text_at("action.security.symbol")
    effective_date = serializers.DateField(source="posting.effective_date")
    applied_at = serializers.DateTimeField(source="posting.posted_at")


class StatementClass(Shape):
    class_before = serializers.CharField()
    multiplier_before = Figure(allow_null=True)
    deliverable_before = serializers.CharField()
    class_after = serializers.CharField()
    multiplier_after = Figure(allow_null=True)
    deliverable_after = serializers.CharField()
    currency = serializers.CharField()


class StatementLine(Shape):
    account = serializers.CharField()
    right = serializers.CharField()
    class_before = serializers.CharField()
    expiry_before = serializers.DateField()
    strike_before = Figure(allow_null=True)
    long_before = serializers.IntegerField()
    short_before = serializers.IntegerField()
    class_after = serializers.CharField()
    expiry_after = serializers.DateField()
    strike_after = Figure(allow_null=True)
    long_after = serializers.IntegerField()
    short_after = serializers.IntegerField()
    outcome = serializers.CharField()
    price_before = Figure(allow_null=True)
    price_after = Figure(allow_null=True)
    payment_kind = serializers.CharField()
    payment_per_long = Figure(allow_null=True)
    payment = Figure(allow_null=True, help_text="Positive when the account receives it.")
    currency = serializers.CharField()
    venue = serializers.CharField()
    multiplier_before = Figure(allow_null=True)
    multiplier_after = Figure(allow_null=True)


class StatementChange(Shape):
    was = StatementLine(allow_null=True)
    now = StatementLine(allow_null=True)


class Statement(StatementSummary):
    member = text_at("firm.code")
    classes = StatementClass(many=True, source="terms")
    totals = serializers.DictField(child=Figure(), help_text="The net payment, by currency.")
    applied_at = serializers.DateTimeField(source="action.application.applied_at")
    restated_at = serializers.SerializerMethodField(help_text="On a corrected close.")
    changes = serializers.SerializerMethodField(
        help_text="The first 1,000 lines that this changed. The JSON download has them all."
    )

    def get_restated_at(self, statement: statements.Statement) -> datetime | None:
        restatement = restated.last_restatement(statement)
        return restatement.at if restatement else None

    @extend_schema_field(StatementChange(many=True))
    def get_changes(self, statement: statements.Statement) -> Any:
        return StatementChange(islice(restated.changes(statement), 1000), many=True).data


class Payment(Shape):
    account = serializers.CharField()
    currency = serializers.CharField()
    payment = Figure(help_text="Positive when the account receives it.")


class StatementFilters(lists.Filters):
    security = lists.Exact("action__security__symbol")
    effective_from = lists.Day("posting__effective_date", "gte")
    effective_to = lists.Day("posting__effective_date", "lte")


@routes.get("statements/", EVERYONE, query=Whose, rows=StatementSummary, filters=StatementFilters)
def list_statements(call: Call) -> QuerySet[Application]:
    """List the applied actions that touched a firm's positions, newest first."""
    return statements.applications_touching(firm_of(call))


@routes.get("statements/<id:action_id>/", EVERYONE, query=Whose, reply=Statement)
def get_statement(call: Call, action_id: int) -> statements.Statement:
    """Get a firm's statement: its classes before and after, and its net payment."""
    if (statement := statements.statement_for(firm_of(call), action_id)) is None:
        raise Http404
    return statement


@routes.get("statements/<id:action_id>/lines/", EVERYONE, query=WhoseAccount, rows=StatementLine)
def list_statement_lines(call: Call, action_id: int) -> lists.Converted:
    """List each account's position in each series, before and after."""
    statement = get_statement(call, action_id)
    return lists.Converted(statement.rows(account=call.query.get("account", "")), statement.line)


@routes.get("statements/<id:action_id>/payments/", EVERYONE, query=Whose, rows=Payment)
def list_statement_payments(call: Call, action_id: int) -> Any:
    """List what each account receives or pays."""
    return get_statement(call, action_id).payments


@routes.get(
    "statements/<id:action_id>/files/<slug:format>/",
    EVERYONE,
    query=Whose,
    files=list(statement_files.MEDIA_TYPES.values()),
)
def download_statement(call: Call, action_id: int, format: str) -> HttpResponseBase:
    """Download a whole statement as `csv`, `xlsx` or `json`."""
    if format not in statement_files.MEDIA_TYPES:
        raise Http404
    statement = get_statement(call, action_id)
    parts = statement_files.chunks(statement, format)
    name = statement_files.filename(statement, format)
    return streams.streamed(parts, name, statement_files.MEDIA_TYPES[format])


def firm_of(call: Call) -> Member:
    code = call.query.get("member", "")
    if not code and call.actor.has_role(*STAFF):
        raise Refused(_("Name the clearing member by its code."), field="member")
    if (firm := statements.firm_for(actor=call.actor, code=code)) is None:
        raise Http404
    return firm
