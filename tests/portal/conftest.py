import pytest

from tests.engine.documents import split
from tests.portal.support import client_of, member, publish


@pytest.fixture
def notice(desk):
    """A published consolidation of ABC, not yet applied. ALDER and BIRCH hold it."""
    desk.list_class("ABC", ["10"])
    return publish(
        desk, desk.enter("ABC", split(1, 4), securities={"ABC": {"isin": "GB0001500809"}})
    )


@pytest.fixture
def alder(db):
    return client_of(member("ALDER"))
