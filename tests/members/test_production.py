import re
import secrets
import subprocess
import sys

import pytest
from django.core.handlers.wsgi import WSGIHandler

from members.production import demo_login_errors
from tests.members.people import person
from tests.support.environment import ROOT, neutral_environment

PRINT_KEY = ["-c", "from exdate.settings import SECRET_KEY; print(SECRET_KEY)"]


def python(arguments, home, **variables):
    environment = {**neutral_environment(), "EXDATE_HOME": str(home), **variables}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.mark.long
def test_production_needs_a_secret_key_and_is_then_warned_only_of_what_is_unset(tmp_path):
    refused = python(PRINT_KEY, tmp_path, EXDATE_PRODUCTION="1")
    assert "Production needs EXDATE_SECRET_KEY" in refused.stderr
    check = ["manage.py", "check", "--deploy"]
    key = secrets.token_urlsafe(50)
    result = python(check, tmp_path, EXDATE_PRODUCTION="1", EXDATE_SECRET_KEY=key)
    # No address, mail server, database, broker or tables; and nothing of Django's own.
    named = sorted(re.findall(r"\((\w+\.[WE]\d+)\)", result.stderr))
    assert (result.returncode, named) == (0, [f"exdate.W{n:03}" for n in (1, 2, 4, 5, 18)])


def test_the_embedded_key_is_made_once_and_is_private(tmp_path):
    key = python(PRINT_KEY, tmp_path / "new").stdout.strip()
    assert python(PRINT_KEY, tmp_path / "new").stdout.strip() == key
    assert (tmp_path / "new/secret-key").read_text() == key
    assert (tmp_path / "new/secret-key").stat().st_mode & 0o077 == 0


def test_settings_load_where_nothing_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert len(python(PRINT_KEY, tmp_path / "file/home").stdout) > 50


@pytest.mark.django_db
def test_the_web_server_does_not_start_in_production_with_demo_logins(settings):
    person("operator", is_demo=True)
    assert demo_login_errors() == []
    settings.EXDATE_PRODUCTION = True
    with pytest.raises(SystemExit, match="demo logins: operator"):
        WSGIHandler()
