"""Schemathesis, in this process, against our own application.

For a longer run, as each role that an operation admits:
``API_FUZZ_EXAMPLES=100 pytest tests/api/test_fuzzing.py -s``.
"""

import os
import random
import re
from collections import Counter
from copy import deepcopy
from itertools import cycle

import pytest
import schemathesis
from django.apps import apps
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from adjustments.workflow.models import Action
from exdate.api.reference import openapi
from tests.access.table import ANY_ROLE, WHO_MAY
from tests.api import world
from tests.api.client import token_for

LONG_RUN = int(os.environ.get("API_FUZZ_EXAMPLES", 0))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
MODELS = {
    **dict.fromkeys(
        ("actions", "adjustments", "statements", "indicative-statements"), "workflow.Action"
    ),
    "announcements": "inbox.Announcement",
    "approver-proposals": "members.ApproverRequest",
    "classes": "book.ContractClass",
    "closures": "book.MarketClosure",
    "imports": "imports.Import",
    "members": "members.Member",
    "notices": "notices.Notice",
    "outbox": "delivery.Mail",
    "securities": "book.Security",
    "series": "book.Series",
    "users": "members.User",
    "venues": "book.Venue",
    "attachment_id": "workflow.Attachment",
    "figure_id": "workflow.OutsideFigure",
}
NAMES = {
    "security": ["HOU", "SMPL", "MUSTER", "TLW"],
    "underlying": ["HOU", "SMPL"],
    "symbol": ["HOU", "HOU2", "NEW"],
    "venue": ["MAPLE", "TULIP"],
    "member": ["ALDER", "BIRCH"],
    "currency": ["CAD"],
    "rulebook": ["cdcc"],
    "time_zone": ["Europe/Paris"],
    "language": ["en", "fr"],
    "format": ["csv", "json", "xlsx", "pdf"],
    "month": ["2026-01"],
    "edit": [0, 1, 2],
    "page": [1],
}
ODD = [
    None,
    True,
    "",
    "0",
    "-1",
    "1/3",
    "1e30",
    "1e-30",
    "9" * 40,
    "9999-12-31",
    [],
    [[]],
    {"": {}},
]


class Realism:
    """Random ids, names and terms would be refused at once, so most give way to real ones."""

    def __init__(self):
        self.ids = {
            name: list(apps.get_model(label).objects.order_by("pk").values_list("pk", flat=True))
            for name, label in MODELS.items()
        }
        self.terms = {
            a.pk: (a.security.symbol, a.current_revision.terms) for a in Action.objects.all()
        }

    def lend(self, case, dice):
        if dice.random() < 0.2:
            return
        parts = [deepcopy(p) for p in (case.path_parameters, case.query, case.body)]
        path, _, body = parts
        for part in (p for p in parts if isinstance(p, dict)):
            for name in sorted(part.keys() & NAMES.keys()):
                part[name] = dice.choice(NAMES[name])
        for name in (n for n in path or () if re.search("(^|_)id$", n)):
            path[name] = dice.choice(self.ids.get(name) or self.ids[case.path.split("/")[3]])
        if isinstance(body, dict) and "terms" in body:
            own = (path or {}).get("id") or dice.choice(self.ids["actions"])
            symbol, terms = self.terms[own]
            body["terms"] = self._spoiled(deepcopy(terms), [*ODD, body["terms"]], dice)
            if "security" in body:
                body["security"] = symbol
        case.path_parameters, case.query = parts[:2]
        if isinstance(body, dict):
            case.body = body

    def _spoiled(self, terms, junk, dice):
        place = terms
        while isinstance(place[key := dice.choice(list(place))], dict) and dice.random() < 0.8:
            place = place[key]
        if dice.random() < 0.8:
            place[key] = dice.choice(junk)
        return terms


@pytest.fixture
def application(settings, monkeypatch):
    """As in Django's own test client, a request must not close the test's connection."""
    settings.EXDATE_API_RATE = 10**6
    monkeypatch.setattr(connections["default"], "close_if_unusable_or_obsolete", lambda: None)
    return WSGIHandler()


def fuzz(operation, tokens, realism, statuses, failures):
    modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]
    in_turn = cycle(tokens)

    @seed(f"{operation.label} {connection.vendor}")
    @settings(
        max_examples=max((LONG_RUN or 2) * (3 if operation.body else 1), len(tokens)),
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(modes), st.integers(0, 2**32))
    def probe(case, roll):
        realism.lend(case, random.Random(f"{operation.label} {roll}"))
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Token {next(in_turn)}"})
            transaction.set_rollback(True)
        statuses[response.status_code] += 1
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as found:
            failures.setdefault(operation.label, found.message)

    probe()


@pytest.mark.slow
@pytest.mark.both_databases
def test_no_request_gets_a_server_error_or_a_reply_outside_the_schema(demo_desk, application):
    tokens = {name: token_for(user) for name, user in world.populate(demo_desk).items()}
    document = deepcopy(openapi())
    # Our own token is sent, so there is no need to invent any.
    del document["components"]["securitySchemes"]
    for entry in (entry for path in document["paths"].values() for entry in path.values()):
        del entry["security"]
    schema = schemathesis.openapi.from_dict(document)
    schema.app, realism, statuses, failures = application, Realism(), Counter(), {}
    for operation in (found.ok() for found in schema.get_all_operations()):
        who = WHO_MAY[f"api:{operation.definition.raw['operationId']}"]
        allowed = [role for role in ANY_ROLE.split() if role in who]
        callers = [tokens[role] for role in (allowed if LONG_RUN else allowed[:1])]
        fuzz(operation, callers, realism, statuses, failures)
    print(statuses.total(), "requests:", sorted(statuses.items()))
    assert not failures, "\n".join(failures.values())
    assert sum(n for status, n in statuses.items() if status < 300) > statuses.total() / 5
