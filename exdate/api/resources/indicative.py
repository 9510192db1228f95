"""What announced actions would do to a firm's positions of today."""

from django.db.models import QuerySet
from django.http import Http404
from django.http.response import HttpResponseBase
from rest_framework import serializers

from adjustments.workflow.models import Action, Kind
from common import spreadsheets, streams
from exdate.api.core import lists
from exdate.api.core.operations import EVERYONE, Call, Routes
from exdate.api.core.shapes import Figure, Shape, text_at
from exdate.api.resources.statements import (
    Payment,
    StatementClass,
    StatementLine,
    Whose,
    WhoseAccount,
    firm_of,
)
from notices.portal import indicative

routes = Routes("Statements")

_ONE = "indicative-statements/<id:action_id>/"


class AnnouncedAction(Shape):
    action = serializers.IntegerField(source="pk")
    reference = serializers.CharField()
    kind = serializers.ChoiceField(Kind.values)
    security = text_at("security.symbol")


class IndicativeStatement(Shape):
    action = serializers.IntegerField(source="action.pk")
    reference = text_at("action.reference")
    member = text_at("firm.code")
    effective_date = serializers.DateField()
    positions_as_of = serializers.DateField(allow_null=True)
    classes = StatementClass(many=True, source="terms")
    payments = Payment(many=True)
    totals = serializers.DictField(child=Figure(), help_text="The net payment, by currency.")


@routes.get("indicative-statements/", EVERYONE, query=Whose, rows=AnnouncedAction)
def list_indicative_statements(call: Call) -> QuerySet[Action]:
    """List the actions on a firm's classes whose final notice is out, and that are yet to apply."""
    return indicative.announced_to(firm_of(call))


@routes.get(_ONE, EVERYONE, query=Whose, reply=IndicativeStatement)
def get_indicative_statement(call: Call, action_id: int) -> indicative.Indicative:
    """Get what the announced terms would make of a firm's positions of today."""
    if (statement := indicative.indicative_for(firm_of(call), action_id, call.now)) is None:
        raise Http404
    return statement


@routes.get(f"{_ONE}lines/", EVERYONE, query=WhoseAccount, rows=StatementLine)
def list_indicative_statement_lines(call: Call, action_id: int) -> lists.Converted:
    """List each account's position in each series, as it is and as it would be."""
    statement = get_indicative_statement(call, action_id)
    return lists.Converted(statement.rows(account=call.query.get("account", "")), statement.line)


@routes.get(f"{_ONE}file/", EVERYONE, query=Whose, files=[spreadsheets.CSV])
def download_indicative_statement(call: Call, action_id: int) -> HttpResponseBase:
    """Download all of its lines as CSV, in the columns of a final statement."""
    statement = get_indicative_statement(call, action_id)
    return streams.streamed(statement.as_csv(), statement.filename, spreadsheets.CSV)
