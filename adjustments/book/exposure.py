"""Who holds the contracts that an action touches, summed in the database."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum

from adjustments.book.models import Position, PositionChange
from members.models import Member


class Exposure(NamedTuple):
    member: Member
    accounts: int
    long: int
    short: int


def exposure_in(class_ids: Iterable[int], live_on: date) -> list[Exposure]:
    """Each firm's contracts today, in the series of these classes that live to that day."""
    positions = Position.objects.filter(
        series__contract_class__in=list(class_ids),
        series__state="open",
        series__expiry__gte=live_on,
    )
    return _by_member(positions, "long", "short")


def exposure_at(posting_id: int) -> list[Exposure]:
    """Each firm's contracts just before a posting."""
    return _by_member(
        PositionChange.objects.filter(posting=posting_id), "long_before", "short_before"
    )


def _by_member(
    rows: QuerySet[Position] | QuerySet[PositionChange], long: str, short: str
) -> list[Exposure]:
    totals = list(
        rows.values_list("account__member").annotate(
            Count("account", distinct=True), Sum(long), Sum(short)
        )
    )
    members = Member.objects.in_bulk([row[0] for row in totals])
    found = [
        Exposure(members[pk], accounts, int(longs), int(shorts))
        for pk, accounts, longs, shorts in totals
    ]
    return sorted(found, key=lambda exposure: exposure.member.code)
