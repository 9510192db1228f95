import pytest

from tests.imports.books import small_book
from tests.imports.nights import Nights


@pytest.fixture
def listed(db):
    return small_book()


@pytest.fixture
def nights(desk):
    return Nights(desk)
