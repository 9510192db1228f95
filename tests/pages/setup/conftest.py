import pytest

from tests.desk_support import make_user


@pytest.fixture
def administrator(db, client):
    """A client logged in as one."""
    client.force_login(make_user("administrator", "administrator"))
    return client
