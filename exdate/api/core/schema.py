"""An operation's entry in the OpenAPI schema, made from its declaration."""

import inspect
from typing import Any

from drf_spectacular.authentication import SessionScheme, TokenScheme
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema

from exdate.api.core import repeats
from exdate.api.core.operations import Operation
from exdate.api.core.shapes import Error

_KEY = OpenApiParameter(
    repeats.HEADER,
    location=OpenApiParameter.HEADER,
    pattern=repeats.KEY_PATTERN,
    description="A repeat with this key gets the first answer, and does nothing.",
)


class Token(TokenScheme):
    target_class, name, priority = "members.logins.tokens.TokenAuthentication", "token", 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        how = "`Token` and a space, then a token from your account page."
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": how}


class Session(SessionScheme):
    target_class, name = "exdate.api.core.access.SessionAuthentication", "session"


def described(operation: Operation) -> Any:
    summary, _, more = (inspect.getdoc(operation.handler) or "").partition("\n\n")
    roles = f"Roles: {', '.join(operation.roles)}."
    if operation.public:
        roles += " Open to all where notices are public."
    media_type = "multipart/form-data" if operation.upload_mb else "application/json"
    entry: dict[str, Any] = {
        "operation_id": operation.handler.__name__,
        "summary": summary.removesuffix("."),
        "description": f"{more}\n\n{roles}".strip(),
        "tags": [operation.tag],
        "parameters": [
            *filter(None, [operation.query, operation.writes and _KEY]),
            *(operation.filters.parameters() if operation.filters else ()),
        ],
        "request": operation.body and {media_type: operation.body},
    } | operation.schema
    entry["responses"] = {
        **entry.get("responses", _success(operation)),
        "4XX": OpenApiResponse(Error, "Refused."),
    }
    return extend_schema(**entry)


def _success(operation: Operation) -> dict[Any, Any]:
    if operation.files:
        kinds = (kind.partition(";")[0] for kind in operation.files)
        return {
            (200, kind): OpenApiTypes.OBJECT if kind == "application/json" else OpenApiTypes.BINARY
            for kind in kinds
        }
    return {operation.status: operation.rows(many=True) if operation.rows else operation.reply}
