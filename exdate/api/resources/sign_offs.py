"""What an approver does to an action."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.workflow import signing
from adjustments.workflow.models import Action
from common.refusals import Refused
from exdate.api.core.errors import SeveralRefused
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Document, Id
from exdate.api.resources.actions import ActionSerializer, action_at
from exdate.api.resources.drafts import Reason
from members.roles import Role

routes = Routes("Actions")


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {},
        "example": {"event.new": "1", "event.old": "4", "effective_date": "2030-01-15"},
    }
)
class Rekeyed(Document):
    pass


class SignOff(Body):
    digest = serializers.CharField(max_length=64, help_text="From the report that you reviewed.")
    rekeyed = Rekeyed(
        required=False, help_text="Each term in the report's `rekey`, from the issuer's document."
    )
    acknowledged = serializers.ListField(
        child=serializers.CharField(max_length=200),
        max_length=10_000,
        required=False,
        help_text="The `name` of each warning in the report.",
    )


class Return(Reason):
    revision = Id(help_text="The number of the revision that you reviewed.")


@routes.post("actions/<id:pk>/sign-off/", [Role.APPROVER], body=SignOff, reply=ActionSerializer)
def sign_off_action(call: Call, pk: int) -> Action:
    """Sign off the revision that awaits it, which publishes its notice.

    Nobody signs off what they wrote, edited or submitted.
    """
    action = action_at(pk)
    try:
        signing.approve(**call.by, action=action, **call.body)
    except signing.RekeyMismatch as mismatch:
        raise SeveralRefused(mismatch, [f"rekeyed.{path}" for path in mismatch.paths]) from None
    except Refused as refusal:
        if refusal.code == "rekey_missing":
            refusal.field = f"rekeyed.{refusal.field}"
        raise
    return action


@routes.post("actions/<id:pk>/return/", [Role.APPROVER], body=Return, reply=ActionSerializer)
def return_action(call: Call, pk: int) -> Action:
    """Send the revision back to the operators, with a reason."""
    signing.return_revision(**call.by, action=(action := action_at(pk)), **call.body)
    return action
