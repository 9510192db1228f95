"""The calculator, and the rulebooks that it and the venues follow."""

from typing import Any

from django.http import Http404
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from rest_framework import serializers

from adjustments import engine, rulebooks
from adjustments.wording import say
from common.refusals import Refused
from exdate.api import calculator_work
from exdate.api.core.lists import Converted
from exdate.api.core.operations import EVERYONE, Call, Routes
from exdate.api.core.shapes import Document, Shape
from members.roles import STAFF

routes = Routes("Calculator")

MAX_DOCUMENTS = 1000
_ONE_OR_MANY: dict[str, Any] = {
    "oneOf": [{"type": "object"}, {"type": "array", "items": {"type": "object"}}]
}
_EXAMPLE = {
    "rulebook": "cdcc",
    "underlying": "HOU",
    "currency": "CAD",
    "event": {"kind": "split", "new": "1", "old": "4"},
    "classes": [{"symbol": "HOU", "multiplier": "100", "prices": ["2.00", "4.00"]}],
}


class Rulebook(Shape):
    name = serializers.CharField()
    settings = Document(allow_null=True)
    problem = serializers.CharField(help_text="Why its file cannot be used, if it cannot.")


@routes.post(
    "calculator/",
    EVERYONE,
    effect="none",
    snapshot=False,
    schema={
        "request": {"application/json": _ONE_OR_MANY | {"example": _EXAMPLE}},
        "responses": {200: _ONE_OR_MANY},
    },
)
def calculate(call: Call) -> Any:
    """Adjust the classes in a document, or in each of a list.

    The format is that of the `adjust` command, and the book plays no part. In a list, a refused
    document has `{"error": …}` in its place.
    """
    given: Any = call.request.data
    shelf, render = rulebooks.shelf(), str if get_language() == "en" else say
    if isinstance(given, list):
        if len(given) > MAX_DOCUMENTS:
            text = _("Send at most %(limit)s documents at once.") % {"limit": MAX_DOCUMENTS}
            raise Refused(text, code="too_large")
        calculator_work.admit(given, call.actor)
        return [engine.calculate(one, shelf, render) for one in given]
    calculator_work.admit([given], call.actor)
    answer = engine.calculate(given, shelf, render)
    if error := answer.get("error"):
        cause = error["message"].removeprefix(f"{error['field']}: ")
        raise Refused(cause, code=error["code"], field=error["field"])
    return answer


@routes.get("rulebooks/", STAFF, rows=Rulebook)
def list_rulebooks(call: Call) -> Converted:
    """List the rulebooks."""
    return Converted(rulebooks.shelf().names, _rulebook)


@routes.get("rulebooks/<str:name>/", STAFF, reply=Rulebook)
def get_rulebook(call: Call, name: str) -> dict[str, Any]:
    """Get a rulebook's settings."""
    if name not in rulebooks.shelf().names:
        raise Http404
    return _rulebook(name)


def _rulebook(name: str) -> dict[str, Any]:
    try:
        return {"name": name, "settings": rulebooks.rulebook_named(name).to_json(), "problem": ""}
    except Refused as refusal:
        return {"name": name, "settings": None, "problem": refusal.message}
