"""The OpenAPI schema of a document that goes out as it is stored, made from its TypedDict."""

import inspect
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    NotRequired,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from exdate.api.core.shapes import FIGURE

Schema = dict[str, Any]
_PLAIN = {str: "string", int: "integer", bool: "boolean"}
# By the note on an annotated type. A stored text goes out as a sentence.
_NOTED: dict[str, Schema] = {
    "decimal": FIGURE,
    "date": {"type": "string", "format": "date"},
    "date-time": {"type": "string", "format": "date-time"},
    "sentence": {"type": "string", "description": "In the caller's language."},
}


def schema_of(hint: Any) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is NotRequired:
        return schema_of(arguments[0])
    if origin is Annotated:
        return dict(_NOTED.get(arguments[1]) or schema_of(arguments[0]))
    if origin in (Union, UnionType):
        kinds = [schema_of(kind) for kind in arguments if kind is not NoneType]
        either = kinds[0] if len(kinds) == 1 else {"anyOf": kinds}
        return either | ({"nullable": True} if NoneType in arguments else {})
    if origin is list:
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    if is_typeddict(hint):
        return _object(hint)
    return {} if hint is Any else {"type": _PLAIN[hint]}


def _object(shape: Any) -> Schema:
    hints = get_type_hints(shape, include_extras=True)
    schema: Schema = {
        "type": "object",
        "title": shape.__name__,
        "properties": {key: schema_of(hint) for key, hint in hints.items()},
    }
    if required := [key for key in hints if key in shape.__required_keys__]:
        schema["required"] = required
    if shape.__doc__:
        schema["description"] = inspect.cleandoc(shape.__doc__).replace("``", "`")
    return schema
