"""How a resource declares its operations, and what each is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partialmethod
from typing import Any, Literal, TypeVar

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from exdate.api.core.lists import Filters
from members.access import actor_of
from members.models import User
from members.roles import Role

EVERYONE = tuple(Role)
Handler = TypeVar("Handler", bound=Callable[..., Any])
Serializer = type[serializers.BaseSerializer]


@dataclass(frozen=True)
class Operation:
    """The handler's name is its public ``operationId``, and its docstring the description."""

    method: str
    path: str
    roles: Sequence[Role]
    handler: Callable[..., Any]
    tag: str
    query: Serializer | None = None
    filters: type[Filters] | None = None
    body: Serializer | None = None
    # The body is a form with a file of at most so many megabytes.
    upload_mb: int = 0
    # What the handler returns: one object, rows to be paged, or a download of these media types.
    reply: Serializer | None = None
    rows: Serializer | None = None
    files: Sequence[str] = ()
    status: int = 200
    # "none" is a POST that only reads. "stepwise" cannot be held in one transaction.
    effect: Literal["none", "atomic", "stepwise"] = "atomic"
    # Whether a read sees one state of the book, in which it cannot write.
    snapshot: bool = True
    # Whether EXDATE_PUBLIC_NOTICES opens it to all.
    public: bool = False
    # Arguments for ``extend_schema``. With a ``request``, the handler reads its own body.
    schema: dict[str, Any] = field(default_factory=dict)

    @property
    def writes(self) -> bool:
        return self.method != "get" and self.effect != "none"


@dataclass(frozen=True)
class Call:
    """A request whose role, query and body have been checked."""

    request: Request
    operation: Operation
    now: datetime
    query: dict[str, Any]
    body: dict[str, Any]

    @property
    def actor(self) -> User:
        return actor_of(self.request)

    @property
    def by(self) -> dict[str, Any]:
        """The arguments that every verb takes."""
        return {"actor": self.actor, "now": self.now}

    def filtered(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if self.operation.filters is None:
            return rows
        chosen = self.operation.filters(self.request.query_params, rows, request=self.request)
        if not chosen.is_valid():
            raise serializers.ValidationError({k: list(v) for k, v in chosen.errors.items()})
        return chosen.qs


class Routes:
    """A resource's operations, under one heading of the reference."""

    def __init__(self, tag: str) -> None:
        self.tag = tag
        self.operations: list[Operation] = []

    def add(
        self, method: str, path: str, roles: Sequence[Role], **options: Any
    ) -> Callable[[Handler], Handler]:
        def declare(handler: Handler) -> Handler:
            self.operations.append(Operation(method, path, roles, handler, self.tag, **options))
            return handler

        return declare

    get = partialmethod(add, "get")
    post = partialmethod(add, "post")
    put = partialmethod(add, "put")
    patch = partialmethod(add, "patch")
    delete = partialmethod(add, "delete", status=204)
