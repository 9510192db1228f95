"""Applied adjustments, in the order in which they were committed, for systems downstream."""

from copy import copy
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.book.models import (
    ClassChange,
    PositionChange,
    Posting,
    Security,
    SecurityChange,
    SeriesChange,
)
from adjustments.workflow.models import Application, Kind
from common.refusals import Conflict
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Document, Figure, Id, Row, Shape, Strike, text_at
from members.models import AuditEntry, AuditHead
from members.roles import STAFF

routes = Routes("Adjustments")
RESTATED = "action.restated"
_VERBS = ("action.applied", RESTATED)


class ClassState(Shape):
    symbol = serializers.CharField()
    version = serializers.IntegerField()
    underlying = serializers.CharField()
    multiplier = Figure()
    deliverable = Document()
    position_limit = serializers.IntegerField(allow_null=True)
    closing_only = serializers.BooleanField()
    active = serializers.BooleanField(help_text="False before it is listed and after it ends.")


class ClassChangeSerializer(Shape):
    class_ = serializers.IntegerField(source="contract_class_id")
    venue = text_at("contract_class.venue.code")
    product = text_at("contract_class.product")
    currency = text_at("contract_class.currency")
    before = ClassState()
    after = ClassState()


class SecurityChangeSerializer(Row):
    security = text_at("security.symbol")

    class Meta:
        model = SecurityChange
        fields = ("security", "isin_before", "isin_after", "cusip_before", "cusip_after")


class Adjustment(Shape):
    cursor = serializers.IntegerField(help_text="Pass it as `after` to get those that follow.")
    action = serializers.IntegerField(source="action_id")
    reference = text_at("action.reference")
    kind = serializers.ChoiceField(Kind.values, source="action.kind")
    security = text_at("action.security.symbol")
    effective_date = serializers.SerializerMethodField()
    applied_at = serializers.DateTimeField()
    reverses = serializers.SerializerMethodField(help_text="The action that a reversal undoes.")
    posted = serializers.SerializerMethodField(
        help_text="False if the book came in already adjusted, so that no change is listed."
    )
    restatement = serializers.IntegerField(
        help_text="0 when it first applies. Above that, a corrected close has changed its series or"
        " positions: read them again, in place of those that you have. Its terms are the same."
    )
    classes = ClassChangeSerializer(many=True)
    securities = SecurityChangeSerializer(many=True)

    @extend_schema_field(serializers.DateField(allow_null=True))
    def get_effective_date(self, row: Application) -> Any:
        return (row.posting or row.action).effective_date

    def get_reverses(self, row: Application) -> int | None:
        return row.action.parent_id if row.action.kind == Kind.REVERSAL else None

    def get_posted(self, row: Application) -> bool:
        return row.posting_id is not None


class Since(Shape):
    after = Id(default=0, help_text="The `cursor` of your last reply. 0 is the beginning.")
    limit = serializers.IntegerField(min_value=1, max_value=lists.MAX_PAGE_SIZE, default=100)


class Version(Shape):
    restatement = Id(required=False, help_text="As the feed numbers them. By default, the latest.")


class AdjustmentFeed(Shape):
    cursor = serializers.IntegerField(help_text="Keep it, and send it as `after` next time.")
    more = serializers.BooleanField(help_text="Whether to ask again at once.")
    results = Adjustment(many=True)


class SeriesChangeSerializer(Row):
    series = serializers.IntegerField(source="series_id")
    right = text_at("series.right")
    strike_before = Strike()
    strike_after = Strike()
    cash_to_long = Figure(source="cash", help_text="For each contract before. Shorts pay it.")

    class Meta:
        model = SeriesChange
        fields = (
            *("series", "right", "class_before", "class_after", "expiry_before", "expiry_after"),
            *("strike_before", "strike_after", "price_before", "price_after"),
            *("state_before", "state_after", "merged_into", "factor", "cash_to_long"),
            "divisor",
        )


class PositionChangeSerializer(Row):
    series = serializers.IntegerField(source="series_id")
    member = text_at("account.member.code")
    account = text_at("account.code")

    class Meta:
        model = PositionChange
        fields = (
            *("series", "member", "account"),
            *("long_before", "short_before", "long_after", "short_after"),
        )


class PositionChangeFilters(lists.Filters):
    series = lists.Whole()
    member = lists.Exact("account__member__code")


@routes.get("adjustments/", STAFF, query=Since, reply=AdjustmentFeed)
def list_adjustments(call: Call) -> dict[str, Any]:
    """List the adjustments, reversals and restatements applied since a cursor, oldest first.

    None is missed or repeated, however many workers commit at once.
    """
    # The cursor is a place in the audit trail, whose writers hold one lock until they commit. So
    # no entry can appear below one that has been seen, as a row's id or time could.
    after, limit = call.query["after"], call.query["limit"]
    if after and not AuditHead.objects.filter(sequence__gte=after).exists():
        text = _("This installation never gave out that cursor. Was it restored from a backup?")
        raise Conflict(text, code="unknown_cursor")
    applied = AuditEntry.objects.filter(verb__in=_VERBS, sequence__gt=after)
    entries = list(applied[: limit + 1])
    return {
        "cursor": max((entry.sequence for entry in entries[:limit]), default=after),
        "more": len(entries) > limit,
        "results": _adjustments(entries[:limit]),
    }


@routes.get("adjustments/<id:action_id>/series/", STAFF, query=Version, rows=SeriesChangeSerializer)
def list_series_changes(call: Call, action_id: int) -> QuerySet[SeriesChange]:
    """List each series before and after an applied action."""
    rows = SeriesChange.objects.filter(posting=_posting_of(call, action_id))
    return rows.select_related("series").order_by("series_id")


@routes.get(
    "adjustments/<id:action_id>/positions/",
    STAFF,
    query=Version,
    rows=PositionChangeSerializer,
    filters=PositionChangeFilters,
)
def list_position_changes(call: Call, action_id: int) -> QuerySet[PositionChange]:
    """List each account's contracts before and after an applied action."""
    rows = PositionChange.objects.filter(posting=_posting_of(call, action_id))
    return rows.select_related("account__member").order_by("series_id", "account_id")


def _posting_of(call: Call, action_id: int) -> Posting | None:
    application = get_object_or_404(Application.objects.defer("report"), action=action_id)
    if (first := application.posting) is None or "restatement" not in call.query:
        return first and first.standing
    restated = first.restatements.filter(restatement__changes_statements=True).order_by("pk")
    if call.query["restatement"] >= len(versions := [first, *restated]):
        raise Http404
    return versions[call.query["restatement"]]


def _adjustments(entries: list[AuditEntry]) -> list[Any]:
    actions = [int(entry.subject.partition(":")[2]) for entry in entries]
    classes = ClassChange.objects.select_related("contract_class__venue").order_by("pk")
    securities = SecurityChange.objects.select_related("security").order_by("pk")
    found: list[Any] = list(
        Application.objects.filter(action__in=actions)
        .select_related("action__security", "posting")
        .defer("report", "action__sources")
        .prefetch_related(
            Prefetch("posting__class_changes", classes),
            Prefetch("posting__security_changes", securities),
        )
    )
    for row in found:
        row.classes = list(row.posting.class_changes.all()) if row.posting else []
        row.securities = list(row.posting.security_changes.all()) if row.posting else []
    states = [side for row in found for one in row.classes for side in (one.before, one.after)]
    named = Security.objects.only("symbol").in_bulk({state["underlying_id"] for state in states})
    for state in states:
        state["underlying"] = named[state["underlying_id"]].symbol
    by_action = {row.action_id: row for row in found}
    return [_as_of(entry, by_action[pk]) for entry, pk in zip(entries, actions, strict=True)]


def _as_of(entry: AuditEntry, application: Application) -> Application:
    row: Any = copy(application)
    row.cursor, row.restatement = entry.sequence, 0
    if entry.verb == RESTATED:
        earlier = application.restatements.filter(posting__lte=entry.details["posting"])
        row.restatement, row.applied_at = earlier.filter(changes_statements=True).count(), entry.at
    return row
