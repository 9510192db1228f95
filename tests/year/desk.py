"""The staff: they work Exdate through its verbs, on the simulation's clock."""

import csv
import io
from collections import Counter
from dataclasses import dataclass
from datetime import date, time
from fractions import Fraction

from adjustments.book import delisting, reference
from adjustments.book.models import ContractClass, MarketClosure, Security, Series, Venue
from adjustments.book.names import security_named
from adjustments.imports import settling, verbs
from adjustments.imports.models import PENDING, Import
from adjustments.imports.worker import work
from adjustments.queries import hand_over_files
from adjustments.workflow import applying, drafting, hand_overs, previews
from adjustments.workflow.models import Action, Status
from common.refusals import Refused
from exdate.demo.stages import sign_off
from members.models import Member
from tests.desk_support import make_user
from tests.year.model.contracts import written
from tests.year.model.exchange import FIRMS
from tests.year.model.stories import LATE_ADJUSTED, LATE_AS_IT_STANDS

_HOURS = {
    "cdcc": ("America/Toronto", time(9, 30), time(16)),
    "occ": ("America/New_York", time(9, 30), time(16)),
    "euronext": ("Europe/Amsterdam", time(9), time(17, 30)),
}
_HEADINGS = {
    "positions": "member,account,class,expiry,strike,right,long,short",
    "prices": "class,expiry,strike,right,price",
    "classes": "class,product,underlying,currency,multiplier,name",
}


class Failure(Exception):
    """Exdate's book is not the clearing system's, or the desk has no way forward."""


@dataclass(frozen=True, eq=False)
class File:
    """It is sent under ``as_of``. It is ``right`` if it is the true close of ``day``."""

    venue: str
    kind: str
    day: date
    as_of: date
    rows: tuple
    right: bool = True

    @property
    def is_sound(self):
        return self.right and self.day == self.as_of


class NoNotices:
    """Composing and typesetting notices would take most of the run, and moves no figure."""

    def wording(self, **_):
        return ""

    def unprintable(self, **_):
        return []

    def __getattr__(self, name):
        return lambda **_: None


class Desk:
    def __init__(self, exchanges, now):
        self.now, self.files, self.venues = now, {}, {}
        # By firm, account and venue: all that the hand-overs have said is due.
        self.handed_over = Counter()
        self.operator = make_user("operator", "operator")
        self.approver = make_user("approver", "approver")
        self.administrator = make_user("administrator", "administrator")
        Member.objects.bulk_create(Member(code=code, name=code) for code in FIRMS)
        for one in exchanges:
            hours = dict(
                zip(("time_zone", "opens_at", "closes_at"), _HOURS[one.rulebook], strict=True)
            )
            venue = Venue(code=one.code, name=one.code, rulebook=one.rulebook, **hours)
            reference.save_venue(actor=None, venue=venue, now=now)

    def venue(self, code):
        return Venue.objects.get(code=code)

    def send(self, file):
        """A file that is refused at the door gives None, as its sender would see."""
        content = "\n".join([_HEADINGS[file.kind], *file.rows]).encode()
        try:
            job = verbs.import_now(
                actor=self.operator,
                kind=file.kind,
                name=f"{file.venue}-{file.kind}-{file.day}.csv",
                file=io.BytesIO(content),
                as_of=file.as_of,
                venue=None if file.kind == "prices" else self.venue(file.venue),
                now=self.now,
            )
        except Refused:
            if file.is_sound:
                raise
            return None
        self.files[job.pk] = file
        causes = list(job.bad_rows.values_list("cause", flat=True)[:3])
        if job.status in ("failed", "question") or (causes and file.is_sound):
            raise Failure(f"{job.name} is {job.status}: {job.message} {causes}")
        return job

    def work(self):
        """All that the workers would do, until nothing moves."""
        for _ in range(20):
            settling.wake()
            jobs = list(Import.objects.filter(status__in=PENDING).order_by("as_of", "pk"))
            for job in jobs:
                work(import_id=job.pk, now=self.now)
            due = applying.candidates(self.now).exclude(due_at__gt=self.now)
            outcomes = {a: applying.apply(action_id=a.pk, now=self.now) for a in list(due)}
            for action in (a for a, outcome in outcomes.items() if outcome == applying.FAILED):
                action.refresh_from_db()
                raise Failure(f"{action} failed: {action.failure}")
            if not jobs and applying.APPLIED not in outcomes.values():
                return
        raise Failure("The workers never come to rest.")

    def list_company(self, exchange, company, day):
        rows = tuple(
            f"{c.symbol},{'future' if c.is_future else 'option'},{company.ticker},"
            f"{exchange.currency},100,{company.ticker} of {day}"
            for c in company.classes
        )
        self.send(File(exchange.code, "classes", day, day, rows))

    def wind_up(self, exchange, company):
        tickers = [company.ticker, *company.former_tickers]
        by = {"actor": self.operator, "reason": "Wound up.", "now": self.now}
        listed = ContractClass.objects.filter(venue__code=exchange.code, active=True)
        for c in listed.filter(symbol__in=[c.symbol for c in company.classes]):
            delisting.delist_class(contract_class=c, **by)
        for security in Security.objects.filter(symbol=tickers[0], ended_on=None):
            delisting.end_security(security=security, **by)

    def close_market(self, exchange, day):
        closure = MarketClosure(venue=self.venue(exchange.code), day=day, reason="A storm.")
        reference.add_closure(actor=self.administrator, closure=closure, now=self.now)

    def enter(self, event, keyed=None):
        """Enter and submit it. Returns what the evidence says, if it is late."""
        parent = event.parent and Action.objects.get(pk=event.parent.action_id)
        by = {"actor": self.operator, "now": self.now}
        terms = {"event": keyed or event.event, "effective_date": event.effective} | event.terms
        if "fair_values" in terms:
            terms["fair_values"] = _by_series_id(event)
        if event.amends:
            action = drafting.amend(action=parent, terms=terms | event.amends, **by)
        else:
            security = parent.security if parent else security_named(event.company.ticker)
            action = drafting.enter(security=security, terms=terms, parent=parent, **by)
        event.action_id, evidence = action.pk, []
        if event.slip in (LATE_ADJUSTED, LATE_AS_IT_STANDS):
            late = previews.preview(action=action, terms=terms, now=self.now).get("late")
            if not late:
                raise Failure(f"{action} is late, and nobody is asked about the book.")
            evidence = [one["looks_adjusted"] for one in late["evidence"]]
            choice = "already_adjusted" if event.slip == LATE_ADJUSTED else "as_it_stands"
            drafting.revise(action=action, terms=terms | {"book": choice}, **by)
        drafting.submit(action=action, **by)
        return evidence

    def sign(self, action_id, effective=None):
        """Sign it off if it awaits that, after moving it off a day on which the market is shut."""
        action = Action.objects.get(pk=action_id)
        if action.status != Status.AWAITING:
            return
        terms = action.pending.terms
        if effective and terms["effective_date"] != str(effective):
            by = {"actor": self.operator, "action": action, "now": self.now}
            drafting.withdraw(**by)
            drafting.revise(terms=terms | {"effective_date": effective}, **by)
            drafting.submit(**by)
        sign_off(self.approver, action, self.now)

    def reverse(self, event):
        action = Action.objects.get(pk=event.action_id)
        reversal = drafting.reverse(
            actor=self.operator, action=action, reason="Wrong terms.", now=self.now
        )
        self.sign(reversal.pk)
        self.work()

    def hand_over(self, code, day):
        """The clearing system pays what is due. Returns the positions that it is given."""
        made = hand_overs.hand_over(
            actor=self.operator, venue=self.venue(code), day=day, now=self.now
        )
        contents = hand_over_files.Contents(made)
        for _action, firm, account, _currency, _whole, _paid, due in contents.payments():
            self.handed_over[firm, account, code] += Fraction(due)
        text = io.StringIO()
        csv.writer(text).writerows(
            [hand_over_files.HEADINGS["positions.csv"], *contents.positions()]
        )
        return text.getvalue()

    def breaks_in(self, positions, day):
        job = verbs.import_now(
            actor=None,
            kind="reconciliation",
            name="positions.csv",
            file=io.BytesIO(positions.encode()),
            as_of=day,
            now=self.now,
        )
        return job.summary["differences"] if job.status == "reconciled" else job.message


def _by_series_id(event):
    listed = Series.objects.filter(
        contract_class__venue__code=event.exchange.code,
        contract_class__active=True,
        state="open",
        expiry__gte=event.effective,
    ).values_list("pk", "contract_class__symbol", "expiry", "strike", "right")
    values = event.terms["fair_values"]
    keys = (
        (pk, (symbol, day, Fraction(strike), right)) for pk, symbol, day, strike, right in listed
    )
    return {str(pk): written(values[key]) for pk, key in keys if key in values}
