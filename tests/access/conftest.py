import pytest

from adjustments.book.models import Account
from exdate.demo.book import build_book
from tests.api.world import populate


@pytest.fixture
def users(desk, settings, monkeypatch):
    """A login for each role, in a database with something at every address."""
    settings.EXDATE_API_RATE = 100_000
    # A statement keeps the codes that its accounts were opened with, so they are marked then.
    opening = Account.objects.create

    def marked(*, member, code):
        mark = "only-birch-" if member.code == "BIRCH" else ""
        return opening(member=member, code=mark + code)

    with monkeypatch.context() as patch:
        patch.setattr(Account.objects, "create", marked)
        build_book(desk.now)
    return populate(desk)
