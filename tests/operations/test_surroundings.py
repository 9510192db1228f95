"""Proxies, time zones and Django's own limits."""

import sys
import zoneinfo
from datetime import datetime, timedelta
from importlib.resources import files

import pytest

from exdate.__main__ import main
from exdate.api.core.access import Throttle
from members.logins.limits import client_address
from tests.desk_support import make_user
from tests.portal.support import client_of
from tests.support.environment import ROOT


@pytest.mark.parametrize(
    ("hop", "address"),
    [
        ("192.0.2.1:4711", "192.0.2.1"),
        ("[2001:db8::1]:4711", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
    ],
)
def test_a_forwarded_address_may_have_a_port(rf, settings, hop, address):
    settings.EXDATE_PROXIES = 1
    request = rf.get("/", headers={"X-Forwarded-For": hop})
    assert client_address(request) == Throttle().get_ident(request) == address


@pytest.mark.parametrize(("host", "port"), [("clearing.test", ":8443"), ("other.test", "")])
def test_next_links_keep_the_public_port(demo_desk, settings, host, port):
    settings.EXDATE_BASE_URL = "https://clearing.test:8443"
    settings.ALLOWED_HOSTS = [host]
    client = client_of(demo_desk.operator)
    page = client.get("/api/v1/venues/?page_size=1", headers={"Host": host}, secure=True).json()
    assert page["next"].startswith(f"https://{host}{port}/api/v1/venues/?")


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("NUMBER_FIELDS", 2, "fields than the limit of 2"), ("MEMORY_SIZE", 2**20, "limit of 1 MB")],
)
def test_a_form_past_a_limit_is_told_which(db, settings, limit, value, words):
    client = client_of(make_user("administrator", "administrator"))
    setattr(settings, f"DATA_UPLOAD_MAX_{limit}", value)
    answer = client.post("/members/new/", dict.fromkeys("abcdefg", "x" * 200_000))
    assert (answer.status_code, words in answer.text) == (400, True)


def test_the_pinned_time_zones_come_before_the_systems():
    assert zoneinfo.TZPATH[0] == str(files("tzdata") / "zoneinfo")
    winter = datetime(2027, 1, 15, tzinfo=zoneinfo.ZoneInfo("America/Vancouver"))
    assert winter.utcoffset() == timedelta(hours=-7)


def test_the_version_is_exdates_own(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["exdate", "--version"])
    main()
    line = f'version = "{capsys.readouterr().out.strip()}"'
    assert line in (ROOT / "pyproject.toml").read_text().splitlines()
