"""What the portal's and the outbox's tests share."""

import csv
import io

from django.test import Client

from adjustments.book.models import Position
from notices import issuing
from tests.desk_support import make_user


def member(firm, **values):
    user = make_user(f"member-{firm.lower()}", "member", firm=firm)
    for name, value in values.items():
        setattr(user, name, value)
    user.save()
    return user


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def publish(desk, action):
    """Sign off any open revision, publish what is due, and give the action's last notice."""
    action.refresh_from_db()
    if action.draft or action.pending:
        desk.approve(action)
    assert set(issuing.publish_due(now=desk.now)) <= {issuing.PUBLISHED}
    return action.notices.first()


def hold(desk, series, firm, account, long=0, short=0):
    Position.objects.create(
        series=series, account=desk.account(firm, account), long=long, short=short
    )


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
