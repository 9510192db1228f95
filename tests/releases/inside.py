"""What runs in an installation's own shell, to fill its database or to look it over."""

import hashlib
import json

import lxml.html
from django.db import connection
from django.test import Client

from adjustments.book import sql
from adjustments.workflow import applying
from adjustments.workflow.models import Action
from exdate.demo.book import build_book
from exdate.demo.letterheads import write_letterheads
from exdate.demo.stages import sign_off
from members.models import User
from notices import issuing
from notices.delivery import tasks as mail
from notices.models import Notice, NoticeFile
from notices.portal import acknowledging, feed_keys
from tests.api.client import Api, run_workers
from tests.api.world import populate
from tests.desk_support import NOW, Desk
from tests.engine.documents import cash

# Django's own bookkeeping, which a migration adds to.
_NOT_OURS = ("django_", "auth_permission", "sqlite_")


def fill():
    desk = Desk()
    build_book(NOW)
    write_letterheads(NOW)
    users = populate(desk)
    desk.list_class("EQU", ["20"], rulebook="eurex")
    desk.reverse(desk.run("EQU", cash("4.74", ordinary="0.76", cum_price="37.90")))
    run_workers()
    mail.sweep()
    acknowledging.acknowledge(actor=users["member"], notice=Notice.objects.last(), now=NOW)
    feed_keys.create_key(actor=users["member"], now=NOW)
    security = {"symbol": "NEW", "name": "Société Exemple", "currency": "CAD"}
    Api(desk.operator).post("securities/", security, headers={"Idempotency-Key": "first"})


def print_fingerprint():
    """For each column, a hash of its values, each beside its row's key."""
    found = {}
    for table in connection.introspection.table_names():
        if table.startswith(_NOT_OURS):
            continue
        with connection.cursor() as cursor:
            keys = connection.introspection.get_primary_key_columns(cursor, table)
            columns = connection.introspection.get_table_description(cursor, table)
        for column in columns:
            names = ", ".join(map(connection.ops.quote_name, [*sorted(keys), column.name]))
            if rows := sorted(map(repr, sql.fetch(f"SELECT {names} FROM {table}"))):
                digest = hashlib.sha256("\n".join(rows).encode()).hexdigest()
                found[f"{table}.{column.name}"] = digest[:12]
    print(json.dumps(found, indent=0, sort_keys=True))


def _words_of_the_notice(page):
    (notice,) = lxml.html.fromstring(page.decode()).find_class("notice")
    return notice.text_content().split()


def carry_on():
    """Open each action and notice, then finish an action that was left waiting."""
    staff = Client(SERVER_NAME="localhost")
    staff.force_login(
        User.objects.get(username="auditor"), "members.logins.backends.PasswordBackend"
    )
    addresses = [notice.get_absolute_url() for notice in Notice.objects.all()]
    for pk in Action.objects.values_list("pk", flat=True):
        addresses += [f"/actions/{pk}/", f"/actions/{pk}/evidence.zip"]
    assert {staff.get(address).status_code for address in addresses} == {200}
    for file in NoticeFile.objects.filter(format="html"):
        page = staff.get(file.notice.get_absolute_url(), {"language": file.language})
        assert _words_of_the_notice(page.content) == _words_of_the_notice(bytes(file.content))
    waiting = Action.objects.get(security__symbol="WTN")
    sign_off(User.objects.get(username="approver"), waiting, NOW)
    print(applying.apply(action_id=waiting.pk, now=NOW), *issuing.publish_due(now=NOW))
