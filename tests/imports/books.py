"""A small book, and short ways to load it and look at it."""

import io
from datetime import UTC, date, datetime

from adjustments.book.models import ContractClass, Position, Venue
from adjustments.imports import verbs
from adjustments.imports.models import Import
from adjustments.imports.worker import work
from members.models import Member, RoleGrant, User
from tests.formats.tables.files import HEADER

NOW = datetime(2026, 6, 10, 22, tzinfo=UTC)
DAY = date(2026, 6, 10)
CLASSES = (
    "class,product,underlying,currency,multiplier\n"
    "HOU,option,HOU,CAD,100\nXYZ,option,XYZ,CAD,100\nFXY,future,XYZ,CAD,100"
)
ROWS = [
    "M1,007,HOU,2027-01-15,2.50,C,10,0",
    "M2,A,HOU,2027-01-15,2.50,C,0,10",
    "M1,007,FXY,2027-03-19,,,4,4",
    "M2,A,XYZ,2027-01-15,30.00,P,7,7",
]


def small_book():
    venue = Venue.objects.create(
        code="EX", name="Example Exchange", rulebook="cdcc", time_zone="America/Toronto"
    )
    Member.objects.bulk_create(Member(code=code, name=f"Firm {code}") for code in ("M1", "M2"))
    assert load(CLASSES, kind="classes").status == "loaded"
    return venue


def person(role):
    user = User.objects.create(username=f"imports-{role}")
    RoleGrant.objects.create(user=user, role=role)
    return user


def sent(content, **given):
    text = content if isinstance(content, str) else "\n".join([HEADER, *content])
    usual = {"actor": None, "kind": "positions", "name": "file.csv", "as_of": DAY, "now": NOW}
    return usual | {"file": io.BytesIO(text.encode())} | given


def load(content, **given):
    return verbs.import_now(**sent(content, **given))


def preview(content, **given):
    return load(content, unattended=False, **given)


def worked(job):
    assert work(import_id=job.pk, now=NOW)
    return Import.objects.get(pk=job.pk)


def causes(job):
    return dict(job.bad_rows.values_list("row", "cause"))


def named(symbol, version=0):
    return ContractClass.objects.get(symbol=symbol, version=version)


def held():
    """The book's positions, spelled like the rows of a clean file."""
    return {
        f"{p.account.member.code},{p.account.code},{p.series.contract_class.label},"
        f"{p.series.expiry},{p.series.strike or ''},{p.series.right},{p.long},{p.short}"
        for p in Position.objects.select_related("account__member", "series__contract_class")
    }
