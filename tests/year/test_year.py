"""A short year agrees with its model, and does not once a fault is put back."""

import pytest

from common.refusals import Refused
from tests.year.desk import Failure
from tests.year.faults import FAULTS, put_back
from tests.year.year import Year

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _no_notices(db, settings):
    settings.EXDATE_PUBLISHER = "tests.year.desk.NoNotices"


def test_every_morning_of_a_short_year_agrees():
    year = Year(1, chances={"story": 1}).run(10)
    assert year.counts["actions whose statements were checked"] >= 10
    assert year.counts["mornings right after advice"] > 0


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_is_put_back_is_found(fault):
    with put_back(fault), pytest.raises((Failure, Refused)):
        Year(1, **FAULTS[fault][1]).run(8)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_same_days_agree_without_it(fault):
    assert Year(1, **FAULTS[fault][1]).run(8).counts["days"] == 8
