"""An honest history with a row of every kind, and a way past the triggers to spoil one."""

from contextlib import contextmanager
from types import SimpleNamespace

from django.db import connection, transaction

from adjustments.book import seals, sql
from adjustments.book.models import Security
from adjustments.inbox.receiving import receive
from adjustments.workflow import annotating, signing
from exdate.assurance.verifying import verify
from notices import issuing
from tests.desk_support import EFFECTIVE, EXPIRY
from tests.engine.documents import cash, split
from tests.formats.iso import messages
from tests.imports.books import load

MERGE = [{"what": "merge", "class": "MRG", "reason": "Thin."}]
DOCUMENT = b"Two for one."
ANNOUNCEMENT = messages.split().encode()


def faults():
    return [fault for result in verify() for fault in result.faults]


def publish(desk):
    assert set(issuing.publish_due(now=desk.now)) == {issuing.PUBLISHED}


def load_positions(desk, symbol, strike, contracts):
    rows = [
        f"ALDER,0001,{symbol},{EXPIRY},{strike},C,{contracts},0",
        f"BIRCH,0001,{symbol},{EXPIRY},{strike},C,0,{contracts}",
    ]
    assert load(rows, as_of=EFFECTIVE).status == "loaded"


def announced_split(desk):
    """ABC's split: announced, documented, discussed, returned once, signed off and applied."""
    desk.list_class("ABC")
    Security.objects.filter(symbol="ABC").update(isin=messages.SHARE)
    (receipt,) = receive(actor=None, filename="abc.fin", content=ANNOUNCEMENT, now=desk.now)
    action = desk.revise(receipt.announcement.action, effective_date=EFFECTIVE)
    by_operator = {"actor": desk.operator, "action": action, "now": desk.now}
    annotating.attach(filename="issuer.txt", content=DOCUMENT, **by_operator)
    annotating.comment(text="Checked with the agent.", **by_operator)
    desk.submit(action)
    signing.return_revision(actor=desk.approver, action=action, reason="<b>Cite</b>", now=desk.now)
    return desk.finish(desk.revise(action, reference="Circular 7"))


def long_history(desk):
    first = announced_split(desk)
    second = desk.run("ABC", cash("1"))
    desk.list_class("MRG", ["10.01", "10.02"])
    merger = desk.run("MRG", split(2, 1), overrides=MERGE)
    desk.list_class("UND")
    reversal = desk.reverse(desk.run("UND", split(3, 1)))
    desk.list_class("IMP")
    desk.run("IMP", split(2, 1))
    load_positions(desk, "IMP", "5", 33)
    desk.list_class("EQU", ["20"], rulebook="eurex")
    equalised = desk.run("EQU", cash("4.74", ordinary="0.76", cum_price="37.90"))
    publish(desk)
    seals.seal_postings()
    return SimpleNamespace(
        first=first, second=second, merger=merger, reversal=reversal, equalised=equalised
    )


def tamper(statement, parameters=()):
    """Run a statement as the database's owner could, leaving the triggers as they were."""
    if connection.vendor == "postgresql":
        sql.execute("SET LOCAL session_replication_role = replica")
        changed = sql.execute(statement, parameters)
        sql.execute("SET LOCAL session_replication_role = DEFAULT")
    else:
        triggers = sql.fetch("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        for name, _ in triggers:
            sql.execute(f"DROP TRIGGER {name}")
        changed = sql.execute(statement, parameters)
        for _, definition in triggers:
            sql.execute(definition)
    assert changed, f"Nothing was changed by: {statement}"


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
