"""What is kept beside an action: comments, documents, and other parties' figures."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from adjustments.wording import say
from adjustments.workflow import annotating, figures
from adjustments.workflow.models import Attachment, Comment, OutsideFigure
from adjustments.workflow.terms import MAX_TEXT
from common import spreadsheets
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Figure, Printed, Row, Shape, Upload, text_at
from exdate.api.resources.actions import action_at, report_of
from members.roles import STAFF, Role

routes = Routes("Comments, documents and figures")

DESK = (Role.OPERATOR, Role.APPROVER)
BYTES = "application/octet-stream"


class CommentSerializer(Row):
    by = text_at("author.username")

    class Meta:
        model = Comment
        fields = ("id", "by", "at", "text")


class NewComment(Body):
    text = serializers.CharField(max_length=MAX_TEXT)


class AttachmentSerializer(Row):
    added_by = text_at("added_by.username", null=True)

    class Meta:
        model = Attachment
        fields = ("id", "filename", "size", "sha256", "added_by", "added_at")


class OwnFigure(Shape):
    key = serializers.CharField()
    description = serializers.CharField()
    value = Figure()


class OutsideFigureSerializer(Row):
    class Meta:
        model = OutsideFigure
        fields: tuple[str, ...] = ("id", "key", "source", "value")


class Comparison(OutsideFigureSerializer):
    ours = serializers.CharField(allow_null=True)
    verdict = serializers.ChoiceField(
        [figures.SAME, figures.ROUNDED, figures.DIFFERS, figures.UNKNOWN]
    )

    class Meta(OutsideFigureSerializer.Meta):
        fields = (*OutsideFigureSerializer.Meta.fields, "ours", "verdict")


class NewOutsideFigure(Body):
    key = serializers.CharField(max_length=120, help_text="That of one of the action's figures.")
    value = Printed(help_text="As it was printed: its decimals say how finely to compare.")
    source_ = serializers.CharField(max_length=200, help_text="Who published it.")


@routes.get("actions/<id:pk>/comments/", STAFF, rows=CommentSerializer)
def list_comments(call: Call, pk: int) -> QuerySet[Comment]:
    """List an action's comments."""
    return action_at(pk).comments.select_related("author").order_by("pk")


@routes.post(
    "actions/<id:pk>/comments/", DESK, body=NewComment, reply=CommentSerializer, status=201
)
def create_comment(call: Call, pk: int) -> Comment:
    """Comment on an action."""
    return annotating.comment(**call.by, action=action_at(pk), **call.body)


@routes.get("actions/<id:pk>/attachments/", STAFF, rows=AttachmentSerializer)
def list_attachments(call: Call, pk: int) -> QuerySet[Attachment]:
    """List an action's documents."""
    return action_at(pk).attachments.select_related("added_by").defer("content").order_by("pk")


@routes.post(
    "actions/<id:pk>/attachments/",
    DESK,
    body=Upload,
    upload_mb=annotating.MAX_ATTACHMENT_MB,
    reply=AttachmentSerializer,
    status=201,
)
def create_attachment(call: Call, pk: int) -> Attachment:
    """Attach a document. The same bytes twice are kept once."""
    file = call.body["file"]
    return annotating.attach(
        **call.by, action=action_at(pk), filename=file.name, content=file.read()
    )


@routes.get("actions/<id:pk>/attachments/<id:attachment_id>/", STAFF, files=[BYTES])
def download_attachment(call: Call, pk: int, attachment_id: int) -> HttpResponse:
    """Download a document."""
    found = get_object_or_404(Attachment, action=pk, pk=attachment_id)
    return spreadsheets.download(bytes(found.content), found.filename, BYTES)


@routes.get("actions/<id:pk>/figures/", STAFF, rows=OwnFigure)
def list_figures(call: Call, pk: int) -> list[dict[str, str]]:
    """List our figures, by the keys under which another party's can be entered."""
    action = action_at(pk)
    ours = figures.figures_of(report_of(action, action.current_revision, call))
    return [{"key": k, "description": say(f.label), "value": f.value} for k, f in ours.items()]


@routes.get("actions/<id:pk>/outside-figures/", STAFF, rows=Comparison)
def list_outside_figures(call: Call, pk: int) -> list[dict[str, Any]]:
    """List other parties' figures, each held against ours."""
    action = action_at(pk)
    compared = figures.comparisons(action, report_of(action, action.current_revision, call))
    return [
        vars(one.theirs) | {"ours": one.ours and one.ours.value, "verdict": one.verdict}
        for one in compared
    ]


@routes.post(
    "actions/<id:pk>/outside-figures/",
    DESK,
    body=NewOutsideFigure,
    reply=OutsideFigureSerializer,
    status=201,
)
def create_outside_figure(call: Call, pk: int) -> OutsideFigure:
    """Enter a figure that another party published."""
    return annotating.enter_outside_figure(**call.by, action=action_at(pk), **call.body)


@routes.delete("actions/<id:pk>/outside-figures/<id:figure_id>/", DESK)
def delete_outside_figure(call: Call, pk: int, figure_id: int) -> None:
    """Remove another party's figure."""
    figure = get_object_or_404(OutsideFigure, action=pk, pk=figure_id)
    annotating.remove_outside_figure(**call.by, figure=figure)
