"""What an operator does to an action."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.engine.fields import Fields
from adjustments.wording import refusing
from adjustments.workflow import annotating, drafting, previews
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.terms import MAX_TEXT
from common.refusals import Refused
from exdate.api.core.errors import within
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Document, Id
from exdate.api.resources.actions import ActionSerializer, Preview, action_at, told
from exdate.api.resources.securities import security_symbol
from members.roles import Role

routes = Routes("Actions")

OPERATOR = [Role.OPERATOR]
_EXAMPLE = {"event": {"kind": "split", "new": "1", "old": "4"}, "effective_date": "2030-01-15"}
_EDIT = "The action's `edit` when you read it. If it has moved on, nothing is done."


@extend_schema_field({"type": "object", "additionalProperties": {}, "example": _EXAMPLE})
class Terms(Document):
    pass


class Trial(Body):
    terms = Terms()


class NewTrial(Trial):
    security = security_symbol()
    parent_ = Id(required=False, help_text="The action that it would follow up or correct.")


class Draft(Trial):
    unfinished = serializers.BooleanField(
        default=False, help_text="Keep the terms although some are missing or wrong."
    )


class NewAction(Draft):
    security = security_symbol()


class Edit(Draft):
    edit = Id(help_text=_EDIT)


class Submission(Body):
    edit = Id(help_text=_EDIT)


class Reason(Body):
    reason = serializers.CharField(max_length=MAX_TEXT)


@routes.post("actions/preview/", OPERATOR, body=NewTrial, reply=Preview, effect="none")
def preview_new_action(call: Call) -> dict[str, Any]:
    """Work out what new terms would do to the book, saving nothing."""
    with within("terms"), refusing():
        kind = Fields(call.body["terms"]).child("event").choice("kind", Kind.values)
    action = Action(security=call.body["security"], kind=kind)
    if "parent" in call.body or kind in (Kind.REVERSAL, Kind.AMENDMENT):
        applied = Action.objects.filter(
            security__symbol=action.security.symbol, status=Status.APPLIED
        )
        action.parent = applied.filter(pk=call.body.get("parent", 0)).first()
        if action.parent is None:
            raise Refused(_("Name an applied action on this security."), field="parent")
        action.security = action.parent.security
    return _preview(call, action)


@routes.post("actions/", OPERATOR, body=NewAction, reply=ActionSerializer, status=201)
def create_action(call: Call) -> Action:
    """Enter an action as a draft."""
    with within("terms", beside=["parent"]):
        return drafting.enter(**call.by, **call.body)


@routes.post("actions/<id:pk>/preview/", OPERATOR, body=Trial, reply=Preview, effect="none")
def preview_action(call: Call, pk: int) -> dict[str, Any]:
    """Work out what other terms would do for an action, saving nothing."""
    return _preview(call, action_at(pk))


@routes.put("actions/<id:pk>/draft/", OPERATOR, body=Edit, reply=ActionSerializer)
def revise_action(call: Call, pk: int) -> Action:
    """Replace the draft's terms, starting a new revision if there is no draft."""
    action = action_at(pk)
    with within("terms"):
        drafting.revise(**call.by, action=action, **call.body)
    return action


@routes.delete("actions/<id:pk>/draft/", OPERATOR)
def discard_draft(call: Call, pk: int) -> None:
    """Drop a draft that would have replaced signed-off terms."""
    drafting.discard_draft(**call.by, action=action_at(pk))


@routes.post("actions/<id:pk>/submit/", OPERATOR, body=Submission, reply=ActionSerializer)
def submit_action(call: Call, pk: int) -> Action:
    """Freeze the draft and ask for sign-off."""
    action = action_at(pk)
    with within("terms"):
        drafting.submit(**call.by, action=action, **call.body)
    return action


@routes.post("actions/<id:pk>/withdraw/", OPERATOR, reply=ActionSerializer)
def withdraw_action(call: Call, pk: int) -> Action:
    """Take back the revision that awaits sign-off."""
    drafting.withdraw(**call.by, action=(action := action_at(pk)))
    return action


@routes.post("actions/<id:pk>/cancel/", OPERATOR, body=Reason, reply=ActionSerializer)
def cancel_action(call: Call, pk: int) -> Action:
    """Cancel an action.

    If a notice is out, the cancellation awaits a sign-off of its own.
    """
    drafting.cancel(**call.by, action=(action := action_at(pk)), **call.body)
    return action


@routes.post("actions/<id:pk>/reverse/", OPERATOR, body=Reason, reply=ActionSerializer, status=201)
def reverse_action(call: Call, pk: int) -> Action:
    """Enter and submit a new action that would undo an applied one."""
    return drafting.reverse(**call.by, action=action_at(pk), **call.body)


@routes.post("actions/<id:pk>/follow-up/", OPERATOR, body=Draft, reply=ActionSerializer, status=201)
def follow_up_action(call: Call, pk: int) -> Action:
    """Enter a new draft that follows up or corrects an applied action.

    Its event is usually a `cash_in_lieu`, a `rights_expiry` or a `correction`.
    """
    parent = action_at(pk)
    with within("terms", beside=["parent"]):
        return drafting.enter(**call.by, security=parent.security, parent=parent, **call.body)


@routes.post("actions/<id:pk>/amend/", OPERATOR, body=Draft, reply=ActionSerializer, status=201)
def amend_action(call: Call, pk: int) -> Action:
    """Enter a new draft with the terms that an applied action should have had.

    The terms need a `reason`, and either the right `event` or `did_not_happen`.
    """
    with within("terms", beside=["parent"]):
        return drafting.amend(**call.by, action=action_at(pk), **call.body)


@routes.post("actions/<id:pk>/retry/", [Role.OPERATOR, Role.APPROVER], reply=ActionSerializer)
def retry_action(call: Call, pk: int) -> Action:
    """Have a worker try a failed action again now."""
    annotating.retry(**call.by, action=(action := action_at(pk)))
    return action


def _preview(call: Call, action: Action) -> dict[str, Any]:
    with within("terms"):
        report = previews.preview(action=action, terms=call.body["terms"], now=call.now)
    return {"report": told(report)}
