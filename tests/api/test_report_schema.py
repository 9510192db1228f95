"""The schema describes the report, and has every key that a real one has."""

import jsonschema
import pytest
from drf_spectacular.generators import SchemaGenerator

from tests.api.client import Api
from tests.engine.documents import cash, split


def strict(schema):
    """OpenAPI's schema as JSON Schema, in which a key that it does not name is an error."""
    if not isinstance(schema, dict):
        return schema
    made = {key: strict(value) for key, value in schema.items()}
    if schema.get("type") == "object" and "properties" in schema:
        made["additionalProperties"] = False
    return {"anyOf": [made, {"type": "null"}]} if schema.get("nullable") is True else made


@pytest.mark.long
def test_real_reports_fit_the_published_schema(desk):
    schema = strict(SchemaGenerator().get_schema(public=True)["components"]["schemas"]["Report"])
    assert {"parts", "warnings", "securities"} <= set(schema["required"])
    desk.list_class("ABC")
    desk.list_class("EQU", ["20"], rulebook="eurex")
    desk.list_class("EQUF", ["20"], share="EQU", rulebook="eurex", product="future")
    equalised = desk.run("EQU", cash("4.74", ordinary="0.76", cum_price="37.90"))
    actions = [
        equalised,
        desk.reverse(equalised),
        desk.submit(desk.enter("ABC", split(1, 4), reference_price="20", example_contracts=[3])),
        desk.enter("ABC", cash("1"), effective_date="2026-02-02"),
        desk.enter("EQU", cash("1"), effective_date=None),
    ]
    api = Api(desk.operator)
    for action in actions:
        jsonschema.validate(api.get(f"actions/{action.pk}/report/")["report"], schema)
