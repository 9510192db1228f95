import pytest

from tests.api.world import populate


@pytest.fixture
def users(demo_desk, settings):
    """A login for each role, in a database with something at every address."""
    settings.EXDATE_API_RATE = 100_000
    return populate(demo_desk)
