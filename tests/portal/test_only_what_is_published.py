"""Nothing that is unsigned, or later than a notice, changes what members see of it."""

from datetime import date

import pytest

from adjustments.book import reference
from adjustments.book.models import Security
from notices.portal import reach
from tests.engine.documents import split
from tests.portal.support import publish
from tests.portal.test_finding import listed, touched


@pytest.mark.long
def test_an_unsigned_date_does_not_change_whom_a_notice_touches(desk):
    desk.add_series(desk.list_class("ABC", ()), "10", expiry=date(2026, 2, 20))
    notice = publish(desk, desk.enter("ABC", split(1, 4)))
    holders = touched(notice)
    assert len(holders) == 2

    desk.submit(desk.revise(notice.action, effective_date="2026-03-03"))
    reach.catch_up()
    assert touched(notice) == holders
    later = publish(desk, notice.action)
    reach.catch_up()
    assert not touched(notice)
    assert not touched(later)


def test_notices_and_statements_keep_the_name_of_their_day(desk, notice, alder):
    desk.apply(notice.action)
    reach.catch_up()
    security = Security.objects.get()
    security.name = "Secret Successor"
    reference.save_security(actor=desk.operator, security=security, now=desk.now)
    reach.catch_up()

    assert listed(alder, q="Secret") == []
    assert listed(alder, q="Example Corp") == [notice]
    statements = alder.get("/statements/").text
    assert "ABC Example Corp." in statements
    assert "Secret" not in statements
    assert "ABC Example Corp." not in alder.get("/statements/", {"q": "Secret"}).text
