"""The work that faults are thrown at: rounds of files and actions, each on a share of its own.

What a round does depends on the seed and its number alone. Each step looks before it acts, since
a database that goes away can leave its caller unsure whether a commit happened.
"""

import hashlib
import random
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from adjustments.book.models import ContractClass, Position, Series
from adjustments.imports import verbs
from adjustments.imports.models import Import
from adjustments.workflow import drafting
from adjustments.workflow.models import Action, Status
from members.models import User
from notices.models import Notice
from tests.desk_support import EFFECTIVE, EXPIRY, LAST_CUM, Desk
from tests.engine.documents import cash, split
from tests.imports.books import sent

FIRMS = ("ALDER", "BIRCH", "CEDAR")
ACCOUNTS, STRIKES = 60, 15


class OpenDesk(Desk):
    """A desk on the real clock, which finds its people if an earlier process made them."""

    def __init__(self):
        if not User.objects.exists():
            super().__init__()
            for firm in FIRMS:
                self.account(firm)
        self.operator = User.objects.get(username="operator")
        self.approver = User.objects.get(username="approver")

    now = property(lambda self: timezone.now(), lambda self, _: None)


def share_of(number):
    return "S" + "".join(chr(ord("A") + number // 26**place % 26) for place in (2, 1, 0))


class Round:
    """``steps`` are called in order, each until it returns true."""

    def __init__(self, desk, seed, number):
        self.desk, self.seed, self.share = desk, seed, share_of(number)
        dice = random.Random(f"{seed} {number}")
        spin_off = {"kind": "spin_off", "securities": {f"N{self.share}": "0.25"}}
        events = [split(2, 1), split(3, 1), split(3, 2), split(1, 4), cash("1.50"), spin_off]
        first = partial(self.enter, dice.choice(events))
        second = dice.choice([self.reverse, partial(self.enter, split(5, 1), book="as_it_stands")])
        self.steps = [
            self.list_class,
            partial(self.load, LAST_CUM - timedelta(days=1), STRIKES - 1),
            partial(self.sign_off, 0, first),
            # The action waits for this file, whose new strike then calls for an updated notice.
            partial(self.load, LAST_CUM, STRIKES),
            partial(self.is_applied, 0),
            partial(self.sign_off, 1, second),
            partial(self.is_applied, 1),
        ]

    @property
    def actions(self):
        return list(Action.objects.filter(security__symbol=self.share).order_by("pk"))

    @transaction.atomic
    def list_class(self):
        if not ContractClass.objects.filter(symbol=self.share).exists():
            self.desk.list_class(self.share, [], rulebook="occ", positions_as_of=None)
        return True

    def load(self, day, strikes):
        name = f"{self.share} {day}"
        if job := Import.objects.filter(name=name).first():
            assert job.is_pending or job.status == "loaded", (name, job.status, job.message)
            return not job.is_pending
        dice = random.Random(f"{self.seed} {name}")
        rows = [
            f"{FIRMS[n % 3]},{n},{self.share},{EXPIRY},{20 + 5 * strike},{right},{held},{held}"
            for strike in range(strikes)
            for right in "CP"
            for n in range(ACCOUNTS)
            if (held := dice.randrange(9))
        ]
        verbs.upload(**sent(rows, name=name, as_of=day, now=self.desk.now), unattended=True)
        return False

    def enter(self, event, **terms):
        self.desk.enter(self.share, event, effective_date=EFFECTIVE, **terms)

    def reverse(self):
        desk = self.desk
        drafting.reverse(actor=desk.operator, action=self.actions[0], reason="Wrong.", now=desk.now)

    def sign_off(self, index, enter):
        if len(self.actions) == index:
            enter()
        if (action := self.actions[index]).status in (Status.DRAFT, Status.AWAITING):
            self.desk.approve(action)
        return True

    def is_applied(self, index):
        action = self.actions[index]
        assert action.status != Status.AWAITING, f"{action} was sent back."
        return action.status == Status.APPLIED


def book_of(share):
    """A hash of a share's classes, series and positions, read in three queries and without ids."""
    classes = ContractClass.objects.filter(underlying__symbol=share, active=True)
    labels = {c.pk: (c.label, c.multiplier, c.deliverable, c.positions_as_of) for c in classes}
    listed = Series.objects.filter(contract_class__in=labels).values_list(
        "pk", "contract_class", "expiry", "strike", "right", "state"
    )
    series = {pk: f"{labels[home][0]} {terms}" for pk, home, *terms in listed}
    held = Position.objects.filter(series__in=series).values_list(
        "series", "account__member__code", "account__code", "long", "short"
    )
    positions = (f"{series[pk]} {rest}" for pk, *rest in held)
    lines = sorted([*map(str, labels.values()), *series.values(), *positions])
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def outcome_of(share):
    """All that two runs of one round must agree on."""
    actions = Action.objects.filter(security__symbol=share).order_by("pk")
    notices = Notice.objects.filter(action__in=actions).order_by("pk")
    return {
        "book": book_of(share),
        "actions": [[action.kind, action.status] for action in actions],
        "notices": list(notices.values_list("stage", flat=True)),
    }
