"""Fixtures that every area shares. tests/desk_support.py has the class behind ``desk``."""

import pytest

from tests.desk_support import Desk


@pytest.fixture
def desk(db):
    """An operator and an approver, with verbs to list classes and take actions through."""
    return Desk()


@pytest.fixture
def demo_desk(desk):
    """The same, with the demo's book and no actions yet."""
    from exdate.demo.book import build_book

    build_book(desk.now)
    return desk
