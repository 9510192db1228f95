import pytest

from tests.api.client import Api
from tests.desk_support import make_user


@pytest.fixture
def operator(desk):
    return Api(desk.operator)


@pytest.fixture
def approver(desk):
    return Api(desk.approver)


@pytest.fixture
def administrator(db):
    return Api(make_user("administrator", "administrator"))


@pytest.fixture
def alder(db):
    return Api(make_user("member-alder", "member", firm="ALDER"))


@pytest.fixture
def abc(desk):
    """Calls and puts at 10 and 20, of which ALDER is long and BIRCH short."""
    return desk.list_class("ABC")
