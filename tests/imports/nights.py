"""Evenings at a desk whose book comes only from files."""

import io
from datetime import UTC, date, datetime, time, timedelta

from adjustments.book.models import ContractClass, Position, Series
from adjustments.imports import settling, verbs
from adjustments.imports.models import PENDING, Import
from adjustments.imports.worker import work
from adjustments.workflow import applying
from adjustments.workflow.models import Application
from members.models import Member
from notices.portal.statements import statement_for
from tests.desk_support import EFFECTIVE, EXPIRY, LAST_CUM

WED, THU, FRI, MON = LAST_CUM - timedelta(days=1), LAST_CUM, EFFECTIVE, date(2026, 1, 19)


def evening(day):
    return datetime.combine(day, time(23), UTC)


def morning(day):
    """08:00 at the venue."""
    return datetime.combine(day, time(13), UTC)


def pair(symbol, strike, contracts, right="C", expiry=EXPIRY):
    """ALDER long and BIRCH short. A future has no strike."""
    series = f"{symbol},{expiry},{strike},{right if strike else ''}"
    return [f"ALDER,1,{series},{contracts},0", f"BIRCH,1,{series},0,{contracts}"]


def price(symbol, strike, figure, expiry=EXPIRY):
    return f"{symbol},{expiry},{strike},{'C' if strike else ''},{figure}"


def book():
    """The longs, by class and strike."""
    found = Position.objects.filter(series__state="open", long__gt=0)
    return {
        (p.series.contract_class.label, f"{p.series.strike.normalize():f}"): p.long
        for p in found.select_related("series__contract_class")
    }


def prices():
    found = Series.objects.filter(state="open", price__isnull=False)
    return {
        (s.contract_class.label, f"{s.strike.normalize():f}"): f"{s.price:f}"
        for s in found.select_related("contract_class")
    }


def statements():
    firm = Member.objects.get(code="ALDER")
    found = (statement_for(firm, a.action_id) for a in Application.objects.order_by("action"))
    return [list(statement.lines()) if statement else [] for statement in found]


def states(job):
    return dict(job.closes.values_list("label", "state"))


class Nights:
    def __init__(self, desk):
        self.desk = desk
        for firm in ("ALDER", "BIRCH"):
            desk.account(firm, "1")

    def list(self, symbol, **values):
        return self.desk.list_class(symbol, [], positions_as_of=None, prices_as_of=None, **values)

    def sign(self, share, event, **terms):
        return self.desk.approve(self.desk.enter(share, event, **terms))

    def positions(self, day, *rows, **given):
        header = "member,account,class,expiry,strike,right,long,short"
        return self._send("positions", day, [header, *(r for some in rows for r in some)], **given)

    def prices(self, day, *rows, **given):
        return self._send("prices", day, ["class,expiry,strike,right,price", *rows], **given)

    def do(self, verb, job, *, by=None, **given):
        verb(actor=by or self.desk.operator, job=job, now=self.desk.now, **given)
        return self.run(job)

    def run(self, job=None):
        """Do all that the workers would, until nothing moves."""
        while True:
            settling.wake()
            jobs = list(Import.objects.filter(status__in=PENDING).order_by("as_of", "pk"))
            for one in jobs:
                work(import_id=one.pk, now=self.desk.now)
            due = list(applying.candidates(self.desk.now))
            outcomes = [applying.apply(action_id=a.pk, now=self.desk.now) for a in due]
            assert applying.FAILED not in outcomes
            if not jobs and applying.APPLIED not in outcomes and not settling.closes.outgrown():
                break
        return job and Import.objects.get(pk=job.pk)

    def dated(self, symbol):
        return ContractClass.objects.get(symbol=symbol, active=True).positions_as_of

    def _send(self, kind, day, lines, *, at=None, whole=None, **given):
        self.desk.now = at or max(self.desk.now, evening(day))
        job = verbs.import_now(
            actor=self.desk.operator,
            kind=kind,
            name=f"{kind}-{Import.objects.count() + 1}.csv",
            file=io.BytesIO("\n".join(lines).encode()),
            as_of=day,
            venue=whole and self.desk.venue(whole),
            now=self.desk.now,
            **given,
        )
        assert job.status != "failed", job.message
        return self.run(job)
