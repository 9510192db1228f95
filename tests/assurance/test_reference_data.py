"""Direct edits to venues, firms and securities, and accounts that no file opened."""

import io
from datetime import time

import pytest
from django.core.management import CommandError, call_command

from adjustments.book import reference
from adjustments.book.models import Account, Security, Venue
from common.refusals import Refused
from exdate.assurance.reference import COLUMNS
from members import audit, firms
from members.audit.details import described
from members.models import Member
from tests.assurance.history import faults, undone
from tests.desk_support import EXPIRY, LAST_CUM
from tests.engine.documents import split
from tests.imports.books import load


def reseal(name):
    call_command("reseal", name, reason="Looked into.", stdout=io.StringIO())


@pytest.fixture
def rows(desk):
    """One of each, added and then amended through Exdate."""
    by = {"actor": None, "now": desk.now}
    venue = Venue(code="V", name="Old", rulebook="cdcc", time_zone="America/Toronto")
    security = Security(symbol="OLD", name="New Inc.", currency="CAD")
    for name, symbol in (("Old", "OLD"), ("New", "NEW")):
        venue.name, security.symbol = name, symbol
        reference.save_venue(venue=venue, **by)
        reference.save_security(security=security, **by)
    firm = firms.create_firm(code=" OAK ", name="Oak", **by)
    firm = firms.update_firm(firm=firm, name="Oak Ltd.", email="a@example.org", active=True, **by)
    return {Venue: venue, Security: security, Member: firm}


@pytest.mark.parametrize("model", COLUMNS)
def test_an_edit_is_named_until_it_is_accepted(rows, model):
    row = rows[model]
    assert faults() == []
    for column in COLUMNS[model]:
        other = {bool: False, time: time(12), str: "XXX"}[type(getattr(row, column))]
        with undone():
            model.objects.filter(pk=row.pk).update(**{column: other})
            (fault,) = faults()
            assert f"({audit.subject_of(row)}): it was changed outside Exdate. [{column}: " in fault
            reseal(audit.subject_of(row))
            assert faults() == []
            assert "Looked into." in described(audit.entries_about(row).last())


def test_an_account_that_no_file_opened_is_counted(desk, rows):
    desk.list_class("ABC")
    lines = [f"OAK,1,ABC,{EXPIRY},10,C,5,0", f"OAK,2,ABC,{EXPIRY},10,C,0,5"]
    assert load(lines, as_of=LAST_CUM).status == "loaded"
    assert faults() == []
    Account.objects.create(member=rows[Member], code="3")
    (fault,) = faults()
    assert fault.startswith("Accounts that no file opened: 1.")
    reseal("accounts")
    assert faults() == []


@pytest.mark.parametrize("name", ["venue:999", "venue:x", "user:1"])
def test_resealing_refuses_what_there_is_not(db, name):
    with pytest.raises(CommandError, match=f"There is no {name}. Give it as verify does"):
        reseal(name)


@pytest.mark.long
def test_the_ticker_on_a_past_statement_cannot_be_changed(desk):
    desk.list_class("ABC")
    desk.run("ABC", split(2, 1))
    desk.run("ABC", {"kind": "rename", "into": "XYZ"})
    former = Security.objects.get(symbol="ABC")
    former.symbol = "OTHER"
    with pytest.raises(Refused, match="past statements name it"):
        reference.save_security(actor=desk.operator, security=former, now=desk.now)
    assert faults() == []
    former.save()
    assert any("security" in fault for fault in faults())
