"""Fills an empty database with the demo."""

import json
import os
import secrets
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from exdate.demo.book import build_book
from exdate.demo.closes import load_close
from exdate.demo.letterheads import write_letterheads
from exdate.demo.stages import stage_events
from members.models import Member, User
from members.roles import Role

LOGINS = [
    ("operator", Role.OPERATOR, ""),
    ("approver", Role.APPROVER, ""),
    ("member-alder", Role.MEMBER, "ALDER"),
    ("member-birch", Role.MEMBER, "BIRCH"),
    ("auditor", Role.AUDITOR, ""),
    ("administrator", Role.ADMINISTRATOR, ""),
]


class Command(BaseCommand):
    help = "Load the demo into an empty database, and write EXDATE_HOME/demo-logins.json."

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        if settings.EXDATE_PRODUCTION:
            raise CommandError("The demo is not loaded in production.")
        if User.objects.exists():
            return
        now = timezone.now()
        build_book(now)
        write_letterheads(now)
        logins, users = [], {}
        for username, role, firm in LOGINS:
            password = "-".join(secrets.token_hex(2) for _ in range(4))
            users[role] = User.objects.create_user(
                username,
                f"{username}@example.org",
                password,
                member=Member.objects.filter(code=firm).first(),
                is_demo=True,
            )
            users[role].grants.create(role=role)
            logins.append(
                {"username": username, "role": role.value, "firm": firm, "password": password}
            )
        load_close(operator=users[Role.OPERATOR], now=now)
        stage_events(operator=users[Role.OPERATOR], approver=users[Role.APPROVER], now=now)
        settings.EXDATE_HOME.mkdir(parents=True, exist_ok=True)
        path = settings.EXDATE_HOME / "demo-logins.json"
        with open(path, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            json.dump(logins, file, indent=2)
