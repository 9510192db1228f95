"""The inbox of MT564 and ISO 20022 messages."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.formats.iso.files import MAX_MEGABYTES
from adjustments.inbox import answering, comparing, queue, receiving, sourcing
from adjustments.inbox.models import QUESTIONS, Announcement, Outcome
from adjustments.workflow.terms import MAX_TEXT
from common import spreadsheets
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Id, Row, Shape, Spoken, Upload, optional_text, text_at
from exdate.api.resources.actions import TermChange, term_changes
from exdate.api.resources.annotations import BYTES
from exdate.api.resources.drafts import OPERATOR, Reason
from exdate.api.resources.securities import security_symbol
from members.roles import STAFF

routes = Routes("Announcements")


class AnnouncementSummary(Row):
    reference = serializers.CharField()
    security = text_at("security.symbol", null=True)
    reason = serializers.CharField()
    open = serializers.BooleanField(source="is_open", help_text="It waits for an operator.")

    class Meta:
        model = Announcement
        fields: tuple[str, ...] = (
            *("id", "reference", "received_at", "standard", "function", "code", "sender"),
            *("identifier", "name", "event_reference", "effective_date", "security", "action"),
            *("outcome", "reason", "open"),
        )


class AnnouncementSerializer(AnnouncementSummary):
    reading = Spoken(help_text="The message as it was understood, with each term's source.")
    missing = serializers.ListField(child=serializers.CharField())
    can_start_draft = serializers.BooleanField()
    unnamed = serializers.SerializerMethodField(help_text="Securities that need a symbol.")
    changes = serializers.SerializerMethodField(help_text="What accepting it would change.")
    edit = serializers.IntegerField(source="action.latest_revision.edit", allow_null=True)
    decided_by = text_at("decided_by.username", null=True)

    class Meta(AnnouncementSummary.Meta):
        fields = (
            *AnnouncementSummary.Meta.fields,
            *("reading", "terms", "missing", "can_start_draft", "unnamed", "changes", "edit"),
            *("decided_by", "decided_at", "remark"),
        )

    def get_unnamed(self, message: Announcement) -> list[str]:
        return list(answering.unnamed_in(message)) if message.can_start_draft else []

    @extend_schema_field(TermChange(many=True))
    def get_changes(self, message: Announcement) -> Any:
        if message.is_open and message.outcome in QUESTIONS and message.action and message.terms:
            return term_changes(comparing.changes(message, message.action))
        return []


class Receipt(Shape):
    announcement = AnnouncementSummary()
    repeated = serializers.BooleanField(help_text="It had come in before, and changed nothing.")


class Receipts(Shape):
    results = Receipt(many=True)


class DraftAnswers(Body):
    security = security_symbol(required=False)
    symbols = serializers.DictField(
        child=serializers.CharField(max_length=24),
        required=False,
        help_text="A symbol for each of `unnamed`.",
    )
    special = serializers.BooleanField(
        default=False, help_text="The issuer's document says that the payment is special."
    )


class Acceptance(Body):
    edit = Id(help_text="The message's `edit` when you read its `changes`.")
    reason = optional_text(MAX_TEXT)


class ManyAside(Reason):
    ids = serializers.ListField(child=Id(), min_length=1, max_length=answering.MOST_AT_ONCE)


class SetAside(Shape):
    count = serializers.IntegerField()


class AnnouncementFilters(lists.Filters):
    q = lists.Search("identifier", "name", "security__symbol", "sender", "code", "event_reference")
    outcome = lists.Choice(choices=Outcome.choices)
    open = lists.Flag(method="only_open")
    action = lists.Whole()
    received_from = lists.Day("received_at", "date__gte")

    def only_open(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        waiting = queue.needing_attention().values("pk")
        return (rows.filter if wanted else rows.exclude)(pk__in=waiting)


@routes.get("announcements/", STAFF, rows=AnnouncementSummary, filters=AnnouncementFilters)
def list_announcements(call: Call) -> QuerySet[Announcement]:
    """List messages, newest first."""
    return queue.listed().order_by("-pk")


@routes.post(
    "announcements/",
    OPERATOR,
    body=Upload,
    upload_mb=MAX_MEGABYTES,
    reply=Receipts,
    effect="stepwise",
)
def receive_announcements(call: Call) -> dict[str, Any]:
    """Send a file of MT564, seev.031 or seev.039 messages.

    One about a security in the book becomes a draft action. A repeated one changes nothing.
    """
    file = call.body["file"]
    return {"results": receiving.receive(**call.by, filename=file.name, content=file.read())}


@routes.post("announcements/set-aside/", OPERATOR, body=ManyAside, reply=SetAside)
def set_announcements_aside(call: Call) -> dict[str, int]:
    """Close many messages for one reason: all of them, or none.

    One that is about an action must be answered on its own.
    """
    return {"count": answering.set_many_aside(**call.by, **call.body)}


@routes.get("announcements/<id:pk>/", STAFF, reply=AnnouncementSerializer)
def get_announcement(call: Call, pk: int) -> Announcement:
    """Get a message."""
    return _message(pk)


@routes.get("announcements/<id:pk>/original/", STAFF, files=[BYTES])
def download_announcement(call: Call, pk: int) -> HttpResponse:
    """Download a message as it came."""
    filename, content = sourcing.original(_message(pk))
    return spreadsheets.download(content, filename, BYTES)


@routes.post(
    "announcements/<id:pk>/start-draft/", OPERATOR, body=DraftAnswers, reply=AnnouncementSerializer
)
def start_draft_from_announcement(call: Call, pk: int) -> Announcement:
    """Start a draft from a message that lacked terms or contracts."""
    answering.start_draft(**call.by, announcement=_message(pk), **call.body)
    return _message(pk)


@routes.post(
    "announcements/<id:pk>/accept/", OPERATOR, body=Acceptance, reply=AnnouncementSerializer
)
def accept_announcement(call: Call, pk: int) -> Announcement:
    """Put a message's terms in a draft revision, or cancel the action as it asks.

    A cancellation needs a `reason`, which members may read.
    """
    answering.accept(**call.by, announcement=_message(pk), **call.body)
    return _message(pk)


@routes.post(
    "announcements/<id:pk>/set-aside/", OPERATOR, body=Reason, reply=AnnouncementSerializer
)
def set_announcement_aside(call: Call, pk: int) -> Announcement:
    """Close a message without acting on it."""
    answering.set_aside(**call.by, announcement=_message(pk), **call.body)
    return _message(pk)


def _message(pk: int) -> Announcement:
    return get_object_or_404(Announcement.objects.select_related("security", "action"), pk=pk)
