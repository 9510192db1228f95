"""Staff's pages use the desk's words and the venue's time."""

import re

import lxml.html
import pytest
from django.test import Client

from adjustments.workflow.models import Action
from exdate import catalogues
from tests.access.routes import addresses, all_routes
from tests.access.table import WHO_MAY
from tests.pages.actions.pages import Person

OF_THE_MACHINE = re.compile(r"\b(workers?|journal|celery)\b", re.IGNORECASE)
# What the API says is for programmers.
NOT_FOR_THE_DESK = ("api",)
STAFF = ("approver", "operator", "administrator")


def test_no_sentence_for_the_desk_speaks_of_workers_or_the_journal():
    sentences = [
        str(message.id)
        for path in (catalogues.ROOT / "locale" / "fr").glob("*.po")
        if path.stem not in NOT_FOR_THE_DESK
        for message in catalogues.read(path)
    ]
    assert len(sentences) > 1000
    assert [text for text in sentences if OF_THE_MACHINE.search(text)] == []


@pytest.mark.long
def test_no_page_shows_a_warnings_code_or_a_time_in_utc(users, desk):
    waiting = Action.objects.get(security__symbol="WTN")
    codes = {warning["code"] for warning in desk.report(waiting)["warnings"]}
    assert "published_figure_differs" in codes
    shown = {"review": Person(users["approver"]).review(waiting).text}
    where = addresses()
    for route in (route for route in all_routes() if len(route.methods) > 1):
        if role := next((role for role in STAFF if role in WHO_MAY[route.name]), None):
            client = Client()
            client.force_login(users[role], "members.logins.backends.PasswordBackend")
            body = client.get(where[route.name]).getvalue()
            if body[:15].lower() == b"<!doctype html>" and not route.name.startswith("api"):
                shown[route.name] = lxml.html.fromstring(body.decode()).text_content()
    assert sum(bool(re.search(r"\d\d:\d\d\sE[SD]T", text)) for text in shown.values()) > 5
    unwanted = re.compile(rf"\d\d:\d\d\sUTC|\b{'|'.join(code for code in codes if '_' in code)}")
    found = {
        name: unwanted.findall(text) + OF_THE_MACHINE.findall(text) for name, text in shown.items()
    }
    assert {name: words for name, words in found.items() if words} == {}
