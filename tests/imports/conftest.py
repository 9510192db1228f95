import pytest

from tests.imports.books import small_book


@pytest.fixture
def listed(db):
    return small_book()
