"""An action that is limited to some venues."""

import pytest

from adjustments.book.models import MarketClosure
from common.refusals import Refused
from tests.desk_support import EFFECTIVE
from tests.engine.documents import split


def strikes(listed):
    return sorted({s.strike for s in listed.series.all()})


@pytest.mark.long
def test_each_venue_can_have_its_own_date(desk):
    here = desk.list_class("ABC", ["50"])
    there = desk.list_class("ABCU", ["50"], share="ABC", rulebook="occ")
    MarketClosure.objects.create(venue=there.venue, day=EFFECTIVE, reason="Holiday")
    with pytest.raises(Refused, match="limit the action to some of them"):
        desk.enter("ABC", split(2, 1))
    later = desk.approve(
        desk.enter("ABC", split(2, 1), venues=["occ"], effective_date="2026-01-19")
    )
    first = desk.run("ABC", split(2, 1), venues=["CDCC"])
    assert (strikes(here), strikes(there)) == ([25], [50])
    assert "possible_duplicate" not in {w["code"] for w in first.sign_off.report["warnings"]}
    assert (desk.apply(later), strikes(here), strikes(there)) == ("applied", [25], [25])


def test_a_venue_without_a_class_of_the_share_is_refused(desk):
    desk.list_class("ABC")
    with pytest.raises(Refused, match=r"no class at OCC\. Choose among: CDCC") as refused:
        desk.enter("ABC", split(2, 1), venues=["CDCC", "OCC"])
    assert refused.value.field == "venues[1]"
