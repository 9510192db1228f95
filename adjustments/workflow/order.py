"""The one stated order of related actions.

Two actions are related if they share a security, a class or a name, before or after. They go by
effective date, and then by entry unless the terms of one place it beside another.
"""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import OuterRef, Q, QuerySet, Subquery

from adjustments.book import sql
from adjustments.book.models import ContractClass
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import ex_day, scope
from adjustments.workflow.models import (
    CLOSED,
    Action,
    Decision,
    Deferral,
    Kind,
    Status,
)
from adjustments.workflow.terms import Terms, read_terms

ORDER_CONFLICT = "order_conflict"
Place = tuple[date, tuple[int, ...]]
_NOT_YET_ENTERED = 2**63


@dataclass(frozen=True)
class Entry:
    """An action as the order sees it. A reversal has no ``terms``."""

    action: Action
    terms: Terms | None
    place: Place
    names: frozenset[str]
    class_ids: frozenset[int]

    def touches(self, other: "Entry") -> bool:
        return bool(self.names & other.names or self.class_ids & other.class_ids)


def _in_line(ids: Collection[int]) -> QuerySet[Action]:
    """Those that hold their place. One that was returned keeps it while it is mended."""
    last = Decision.objects.filter(revision__action=OuterRef("pk")).order_by("-pk")
    actions = Action.objects.filter(pk__in=ids).exclude(kind=Kind.INFORMATION)
    return actions.alias(verdict=Subquery(last.values("verdict")[:1])).filter(
        ~Q(status=Status.DRAFT) | Q(verdict=Decision.Verdict.RETURNED)
    )


def _sharing_with(entry: Entry) -> list[int]:
    """The other unfinished actions that have one of its classes, or any mention of its names.

    Every plan and every change asks this, and the answer is mostly none. It is plain SQL, since the
    ORM takes far longer to write it than the database does to run it.
    """
    names, unfinished = sorted(entry.names), sorted(set(Status.values) - set(CLOSED))
    listed = ", ".join(["%s"] * len(names))
    mention = "CAST(r.terms AS text) LIKE %s ESCAPE '\\'"
    rows = sql.fetch(
        f"""SELECT a.id FROM workflow_action a JOIN book_security s ON s.id = a.security_id
        WHERE a.id <> %s AND a.status IN ({", ".join(["%s"] * len(unfinished))}) AND (
            s.symbol IN ({listed})
            OR EXISTS (SELECT 1 FROM workflow_action_classes x
                JOIN book_contractclass c ON c.id = x.contractclass_id WHERE x.action_id = a.id
                AND (c.id IN {sql.ids(entry.class_ids)} OR c.symbol IN ({listed})))
            OR EXISTS (SELECT 1 FROM workflow_symbolreservation v
                WHERE v.action_id = a.id AND v.symbol IN ({listed}))
            OR EXISTS (SELECT 1 FROM workflow_revision r
                WHERE r.action_id = a.id AND ({" OR ".join([mention] * len(names))})))""",
        [
            *(entry.action.pk or 0, *unfinished, *names * 3),
            *(f"%{connection.ops.prep_for_like_query(json.dumps(name))}%" for name in names),
        ],
    )
    return [pk for (pk,) in rows]


def standing_terms(action: Action) -> dict[str, Any]:
    """Those that await sign-off, or else those signed off, last submitted or drafted."""
    stated = action.revisions.filter(cancels=False).values_list("terms", flat=True)
    for which in (
        action.pending_id and Q(pk=action.pending_id),
        action.sign_off_id and Q(decisions=action.sign_off_id),
        Q(submitted_at__isnull=False),
    ):
        if which and (terms := stated.filter(which).last()):
            return terms
    return stated.last() or {}


def entry_of(
    action: Action, terms: Terms | None = None, classes: Iterable[ContractClass] | None = None
) -> Entry:
    """With its standing terms and their classes, unless others are given."""
    terms = terms or _read(action)
    classes = list(action.classes.all() if classes is None else classes)
    names = {action.security.symbol, *(c.symbol for c in classes)}
    if action.pk:
        names.update(action.reservations.values_list("symbol", flat=True))
    if terms:
        names.update(scope.named_securities(terms.event, action.security.symbol))
        names.update(o.value for o in terms.overrides if o.what in ("symbol", "standard_symbol"))
    ids = frozenset(c.pk for c in classes)
    return Entry(action, terms, _place(action, terms), frozenset(names), ids)


def in_order(actions: Iterable[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: _place(action, _read(action)))


def related_to(entry: Entry) -> list[Entry]:
    """The other actions in line that it touches, in order."""
    likely = _sharing_with(entry)
    others = map(entry_of, _in_line(likely).select_related("security") if likely else ())
    return sorted(filter(entry.touches, others), key=lambda other: other.place)


def leading_to(entry: Entry) -> list[Entry]:
    """All that comes before it and is related to it, if only through others, in order."""
    found: dict[int, Entry] = {}
    unvisited = [entry]
    while unvisited:
        for other in related_to(unvisited.pop()):
            is_new = other.action.pk not in (*found, entry.action.pk)
            if is_new and other.place < entry.place:
                found[other.action.pk] = other
                unvisited.append(other)
    return sorted(found.values(), key=lambda other: other.place)


def conflict(action: Action, terms: Terms) -> Text | None:
    """Why it cannot have the place that its terms ask for. Refuses an action that is unknown."""
    if (placing := terms.placing) is None:
        return None
    anchor = Action.objects.filter(pk=placing.action_id).exclude(pk=action.pk).first()
    if anchor is None:
        raise Refusal(placing.path, Text("Name another action, such as CA-00012."))
    theirs, other = _read(anchor), anchor.reference
    if not theirs or theirs.effective_date != terms.effective_date:
        return Text(
            "%(other)s has another effective date, and the dates decide. Clear the order, or"
            " change the date.",
            other=other,
        )
    if placing.before and anchor.status == Status.APPLIED:
        return Text(
            "%(other)s is applied already. Reverse it first, or clear the order.", other=other
        )
    if _anchors(action, terms)[1]:
        return Text(
            "%(other)s is itself placed by this action. State the order on only one of them.",
            other=other,
        )
    return None


def _read(action: Action) -> Terms | None:
    if action.kind == Kind.REVERSAL:
        return None
    try:
        terms = read_terms(standing_terms(action), action.security.symbol)
        return ex_day.in_book(terms, action.classes.all())
    except Refusal:  # an unfinished draft
        return None


def _place(action: Action, terms: Terms | None) -> Place:
    if action.kind == Kind.REVERSAL:  # applying anything more would make it impossible
        return date.min, (action.pk or _NOT_YET_ENTERED,)
    if terms is None or terms.effective_date is None:
        return date.max, (action.pk or _NOT_YET_ENTERED,)
    if action.parent_id and Deferral.objects.filter(taken_by=action.pk or 0).exists():
        return terms.effective_date, (0, action.pk)  # its event came before any other of that day
    if (later := _after_its_ex_date(action, terms)) is not None:
        return later, (0, action.pk or _NOT_YET_ENTERED)  # it too came before that day's others
    return terms.effective_date, _anchors(action, terms)[0]


def _after_its_ex_date(action: Action, terms: Terms) -> date | None:
    holders = ContractClass.objects.filter(holdings__security=action.security_id, active=True)
    try:
        day = ex_day.in_book(terms, holders.select_related("venue")).effective_date
    except Refusal:  # the plan says why
        return None
    return day if day != ex_day.ex_date(terms) else None


def _anchors(action: Action, terms: Terms) -> tuple[tuple[int, ...], bool]:
    """Its rank within its day, and whether the actions that place one another form a ring.

    One that is placed takes the rank of the other, with a step to one side, so that no third
    action changes its place.
    """
    day, seen = terms.effective_date, [action.pk or _NOT_YET_ENTERED]
    rank: tuple[int, ...] = (0,)
    while (placing := terms.placing) and placing.action_id not in seen:
        anchor = Action.objects.filter(pk=placing.action_id).first()
        theirs = anchor and _read(anchor)
        if not theirs or theirs.effective_date != day:
            return (seen[-1], *rank), False
        rank, terms = (-1 if placing.before else 1, seen[-1], *rank), theirs
        seen.append(placing.action_id)
    return (seen[-1], *rank), placing is not None
