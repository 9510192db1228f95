import pytest
from django.utils import timezone

from tests.imports.nights import Nights


@pytest.fixture
def nights(desk, monkeypatch):
    """Pages and commands read the desk's clock."""
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    return Nights(desk)


@pytest.fixture
def staff(desk, nights, client):
    client.force_login(desk.operator)
    return client
