import pytest


@pytest.fixture
def staff(desk, client):
    """A client logged in as the operator."""
    client.force_login(desk.operator)
    return client
