import pytest

from adjustments.book.models import Venue
from tests.formats.iso.messages import SHARE
from tests.inbox.steps import list_class
from tests.members.people import person


@pytest.fixture
def share(db):
    Venue.objects.create(code="EX", name="Example", rulebook="cdcc", time_zone="America/Toronto")
    return list_class("ABC", SHARE)


@pytest.fixture
def operator(share):
    return person("operator", "operator")
