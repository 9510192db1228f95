"""Proposed approvers, whom an existing approver confirms or declines."""

from django.db.models import QuerySet

from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Row, text_at
from members import approvers
from members.models import ApproverRequest
from members.roles import Role

routes = Routes("Members and users")


class Proposal(Row):
    user = text_at("user.username")
    email = text_at("user.email")
    proposed_by = text_at("proposed_by.username")

    class Meta:
        model = ApproverRequest
        fields = ("id", "user", "email", "proposed_by", "proposed_at")


@routes.get("approver-proposals/", [Role.APPROVER], rows=Proposal)
def list_approver_proposals(call: Call) -> QuerySet[ApproverRequest]:
    """List the proposed approvers."""
    return ApproverRequest.objects.select_related("user", "proposed_by").order_by("pk")


@routes.post("approver-proposals/<id:pk>/confirm/", [Role.APPROVER], status=204)
def confirm_approver(call: Call, pk: int) -> None:
    """Confirm a proposed approver, in whose login and proposal you had no hand."""
    approvers.confirm_approver(**call.by, request_id=pk)


@routes.post("approver-proposals/<id:pk>/decline/", [Role.APPROVER], status=204)
def decline_approver(call: Call, pk: int) -> None:
    """Decline a proposed approver."""
    approvers.decline_approver(**call.by, request_id=pk)
