"""Reading corporate actions: their state, their revisions and their reports."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.wording import say, spoken
from adjustments.workflow import authors, previews, scope, signing
from adjustments.workflow.models import CLOSED, Action, Decision, Kind, Revision, Status
from adjustments.workflow.reports import Report
from adjustments.workflow.terms import differences
from exdate.api.core import lists
from exdate.api.core.errors import within
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Document, Row, Shape, text_at
from exdate.api.core.typed import schema_of
from members.roles import STAFF

routes = Routes("Actions")


class Cause(Shape):
    code = serializers.CharField()
    text = serializers.CharField()


class ActionSummary(Row):
    reference = serializers.CharField()
    security = text_at("security.symbol")
    venue = text_at("venue.code", null=True)

    class Meta:
        model = Action
        fields: tuple[str, ...] = (
            *("id", "reference", "kind", "status", "security", "venue", "parent"),
            *("effective_date", "due_at", "deadline_at", "created_at"),
        )


class ActionSerializer(ActionSummary):
    created_by = text_at("created_by.username", null=True)
    revision = serializers.IntegerField(
        source="current_revision.number",
        help_text="The one that awaits sign-off, or else the draft, or else the one signed off.",
    )
    terms = Document(source="current_revision.terms")
    edit = serializers.IntegerField(
        source="latest_revision.edit", help_text="Send this back when you change or submit it."
    )
    has_draft = serializers.SerializerMethodField()
    applied_at = serializers.DateTimeField(source="application.applied_at", allow_null=True)
    waiting = serializers.SerializerMethodField(help_text="Why it is due and not applied.")
    holds = serializers.SerializerMethodField(help_text="What to settle before it can go on.")

    class Meta(ActionSummary.Meta):
        fields = (
            *ActionSummary.Meta.fields,
            *("created_by", "revision", "terms", "edit", "has_draft", "classes", "applied_at"),
            *("waiting", "holds", "failure"),
        )

    def get_has_draft(self, action: Action) -> bool:
        return action.draft_id is not None

    @extend_schema_field(Cause(many=True))
    def get_waiting(self, action: Action) -> Any:
        return spoken(action.waiting)

    @extend_schema_field(Cause(many=True))
    def get_holds(self, action: Action) -> Any:
        return [{"code": hold.code, "text": say(hold.text)} for hold in action.holds.all()]


class DecisionSerializer(Row):
    by = text_at("actor.username", null=True)
    reason = serializers.CharField()
    acknowledged = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Decision
        fields = ("verdict", "by", "at", "reason", "digest", "acknowledged")


class TermChange(Shape):
    path = serializers.CharField()
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)


class RevisionSerializer(Row):
    submitted_by = text_at("submitted_by.username", null=True)
    decisions = DecisionSerializer(many=True)
    changes = TermChange(many=True, help_text="From the revision before.")

    class Meta:
        model = Revision
        fields = (
            *("number", "cancels", "terms", "changes", "saved_at"),
            *("submitted_by", "submitted_at", "decisions"),
        )


@extend_schema_field(schema_of(Report), component_name="Report")
class ToldReport(Document):
    """A report whose stored texts are already sentences."""


class Preview(Shape):
    report = ToldReport(help_text="Each class before and after, the working and the warnings.")


class Review(Preview):
    revision = serializers.IntegerField()
    digest = serializers.CharField(
        allow_null=True, help_text="The hash that a sign-off names. Null unless it awaits one."
    )
    rekey = serializers.ListField(
        child=serializers.CharField(), help_text="The terms that the approver must key again."
    )
    objection = serializers.CharField(
        allow_blank=True, help_text="Why the caller's part in it keeps them from signing it off."
    )


class WhichRevision(Shape):
    revision = serializers.IntegerField(min_value=1, max_value=10**9, required=False)


class ActionFilters(lists.Filters):
    q = lists.Search(
        *(f"security__{key}" for key in ("symbol", "name", "name_fr", "isin", "cusip"))
    )
    security = lists.Exact("security__symbol")
    kind = lists.Choice(choices=Kind.choices)
    status = lists.Choice(choices=Status.choices)
    open = lists.Flag(method="only_open", help_text="Not applied, cancelled or reversed.")
    venue = lists.Exact(method="at_venue")
    parent = lists.Whole()
    class_ = lists.Whole("classes")
    effective_from = lists.Day("effective_date", "gte")
    effective_to = lists.Day("effective_date", "lte")
    ordering = lists.Ordering("id", "effective_date", "deadline_at", "status")

    def only_open(self, rows: QuerySet[Action], name: str, wanted: bool) -> QuerySet[Action]:
        return (rows.exclude if wanted else rows.filter)(status__in=CLOSED)

    def at_venue(self, rows: QuerySet[Action], name: str, code: str) -> QuerySet[Action]:
        return rows.filter(scope.at_venue(code))


def term_changes(rows: list[tuple[str, Any, Any]]) -> list[dict[str, Any]]:
    return [{"path": path, "before": before, "after": after} for path, before, after in rows]


def action_at(pk: int) -> Action:
    return get_object_or_404(Action.objects.select_related("security"), pk=pk)


def revision_of(action: Action, call: Call) -> Revision:
    if number := call.query.get("revision"):
        return get_object_or_404(action.revisions.all(), number=number)
    return action.current_revision


def report_of(action: Action, revision: Revision, call: Call) -> Report:
    with within("terms"):
        return previews.report_for(action=action, revision=revision, now=call.now)


def told(report: Report) -> dict[str, Any]:
    """The terms are a user's, so nothing in them is taken for a stored text."""
    return {key: value if key == "terms" else spoken(value) for key, value in report.items()}


@routes.get("actions/", STAFF, rows=ActionSummary, filters=ActionFilters)
def list_actions(call: Call) -> QuerySet[Action]:
    """List actions, newest first."""
    return Action.objects.select_related("security", "venue").defer("sources")


@routes.get("actions/<id:pk>/", STAFF, reply=ActionSerializer)
def get_action(call: Call, pk: int) -> Action:
    """Get an action, with its terms."""
    return action_at(pk)


@routes.get("actions/<id:pk>/report/", STAFF, query=WhichRevision, reply=Review)
def get_action_report(call: Call, pk: int) -> dict[str, Any]:
    """Get what an action does to the book, and what signing it off takes.

    It is worked out afresh until the revision is decided, and is as recorded afterwards.
    """
    action = action_at(pk)
    revision = revision_of(action, call)
    report = report_of(action, revision, call)
    review = {"revision": revision.number, "report": told(report), "digest": None, "rekey": []}
    review["objection"] = ""
    if revision.pk == action.pending_id:
        review["objection"] = authors.objection(call.by["actor"], revision)
        review["digest"] = previews.digest_of(action=action, revision=revision, report=report)
        review["rekey"] = list(signing.terms_to_rekey(action, revision))
    return review


@routes.get("actions/<id:pk>/revisions/", STAFF, rows=RevisionSerializer)
def list_revisions(call: Call, pk: int) -> list[Revision]:
    """List an action's revisions, with what changed and what was decided."""
    decided = Prefetch("decisions", Decision.objects.select_related("actor").defer("report"))
    rows = action_at(pk).revisions.select_related("submitted_by").defer("report")
    revisions: list[Any] = list(rows.prefetch_related(decided))
    for earlier, revision in zip([None, *revisions], revisions, strict=False):
        changes = differences(earlier.terms, revision.terms) if earlier else []
        revision.changes = term_changes(changes)
    return revisions
