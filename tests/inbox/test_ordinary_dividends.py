import pytest

from adjustments.book.models import Venue
from adjustments.inbox.models import Outcome
from tests.formats.iso.messages import EX_DATE
from tests.inbox.steps import DIVIDEND, send


@pytest.mark.parametrize(
    ("rulebook", "outcome"), [("cdcc", Outcome.NO_ADJUSTMENT), ("sse", Outcome.TO_JUDGE)]
)
def test_an_ordinary_dividend_is_filed_away_only_if_no_rulebook_adjusts_for_it(
    operator, rulebook, outcome
):
    Venue.objects.update(rulebook=rulebook)
    assert send(DIVIDEND.replace(EX_DATE, f"{EX_DATE}\n:22F::DIVI//REGR")).outcome == outcome
