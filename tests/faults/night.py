"""The work that faults are thrown at: rounds of files and actions, each on a share of its own.

What a round does depends on the seed and its number alone. Each step looks before it acts, since
a database that goes away can leave its caller unsure whether a commit happened.
"""

import hashlib
import json
import random
import re
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from adjustments.book.models import ContractClass, Position, Series
from adjustments.imports import verbs
from adjustments.imports.models import Import
from adjustments.workflow import drafting
from adjustments.workflow.models import Action, Restatement, Status
from common.ui import formats
from members.models import Member, User
from notices.models import Notice
from notices.portal.statements import statement_for
from tests.desk_support import EFFECTIVE, EXPIRY, LAST_CUM, Desk
from tests.engine.documents import cash, split
from tests.faults.rig import FIRMS
from tests.imports.books import sent

ACCOUNTS, STRIKES = 60, 15


class OpenDesk(Desk):
    """A desk on the real clock, which finds its people if an earlier process made them."""

    def __init__(self):
        if not User.objects.exists():
            super().__init__()
            for firm in FIRMS:
                self.account(firm)
                Member.objects.filter(code=firm).update(email=f"{firm.lower()}@example.org")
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
        usual = [split(2, 1), split(3, 1), split(3, 2), split(1, 4), cash("1.50"), spin_off]
        # These pay: an equalisation on options, and the last margin on futures.
        paying = [
            ("euronext", cash("1", cum_price="33")),
            ("occ", {"kind": "merger", "cash": "55"}),
        ]
        pays, restates = number % 3 == 0, number % 2 == 0
        self.rulebook, event = dice.choice(paying) if pays else ("occ", dice.choice(usual))
        again = partial(self.enter, split(5, 1), book="as_it_stands")
        second = self.reverse if pays else dice.choice([self.reverse, again])
        self.steps = [
            self.list_classes,
            partial(self.load, LAST_CUM - timedelta(days=1), STRIKES - 1),
            self.load_prices,
            partial(self.sign_off, 0, partial(self.enter, event)),
            # The action waits for this file, whose new strike may call for an updated notice.
            partial(self.load, LAST_CUM, STRIKES),
            partial(self.is_applied, 0),
            *([partial(self.load, LAST_CUM, STRIKES, "corrected")] if restates else []),
            partial(self.sign_off, 1, second),
            partial(self.is_applied, 1),
        ]
        self.future = f"F{self.share[1:]}"

    @property
    def actions(self):
        return list(Action.objects.filter(security__symbol=self.share).order_by("pk"))

    @transaction.atomic
    def list_classes(self):
        if not ContractClass.objects.filter(underlying__symbol=self.share).exists():
            new = {"rulebook": self.rulebook, "positions_as_of": None, "prices_as_of": None}
            self.desk.list_class(self.share, [], **new)
            self.desk.list_class(self.future, [], share=self.share, product="future", **new)
        return True

    def series(self, strikes):
        options = [f"{self.share},{EXPIRY},{20 + 5 * n},{r}" for n in range(strikes) for r in "CP"]
        return [f"{self.future},{EXPIRY},,", f"{self.future},{EXPIRY + timedelta(91)},,", *options]

    def load(self, day, strikes, version="first"):
        name = f"{self.share} {day} {version}"
        dice = random.Random(f"{self.seed} {self.share} {day}")
        # A correction changes a few accounts: wholly new figures can look like the adjusted book.
        mended = () if version == "first" else range(0, ACCOUNTS, 10)
        rows = (
            f"{FIRMS[n % 3]},{n},{series},{long},{short}"
            for series in self.series(strikes)
            for pair in range(0, ACCOUNTS, 2)
            if (held := dice.randrange(9) + (pair in mended))
            for n, long, short in ((pair, held, 0), (pair + 1, 0, held))
        )
        return self.send(rows, name=name, as_of=day)

    def load_prices(self):
        series = self.series(STRIKES if self.rulebook == "euronext" else 0)
        rows = (f"{one},{54 + 2 * n if n < 2 else 1 + n % 7}" for n, one in enumerate(series))
        text = "\n".join(["class,expiry,strike,right,price", *rows])
        return self.send(text, kind="prices", name=f"{self.share} prices", as_of=LAST_CUM)

    def send(self, content, **given):
        if job := Import.objects.filter(name=given["name"]).first():
            assert job.is_pending or job.status == "loaded", (job.name, job.status, job.message)
            assert not job.summary.get("held"), (job.name, job.summary["reasons"])
            return not job.is_pending
        verbs.upload(**sent(content, now=self.desk.now, **given), unattended=True)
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
        "restatements": Restatement.objects.filter(application__action__in=actions).count(),
        "payments": [paid(action) for action in actions],
        "notices": [[notice.stage, words_of(notice)] for notice in notices],
    }


def paid(action):
    statements = (statement_for(firm, action.pk) for firm in Member.objects.order_by("code"))
    return [str(total) for one in statements if one for total in one.payments.totals().values()]


def words_of(notice):
    """A hash of all that it says, but for the ids, numbers and days that depend on when it came."""
    text = json.dumps(notice.content, sort_keys=True, ensure_ascii=False)
    for language in notice.content:
        for today in {notice.date, notice.date - timedelta(days=1)}:
            text = text.replace(formats.day(today, language=language), "")
    text = re.sub(r'[A-Z]+-\d{4}-\d{3,}|CA-\d+|"notice": \d+', "", text)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
