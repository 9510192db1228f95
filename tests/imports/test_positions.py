from datetime import timedelta

import pytest

from adjustments.book.models import Account, ContractClass, Series
from common.refusals import Refused
from tests.imports.books import DAY, HEADER, ROWS, causes, held, load, named, preview

pytestmark = pytest.mark.usefixtures("listed")
EVE = DAY - timedelta(days=1)
NEXT = [
    "M1,007,HOU,2027-01-15,2.50,C,12,0",
    "M2,B,HOU,2027-01-15,2.50,C,0,12",
    "M2,B,HOU,2027-01-15,3.00,P,0,0",
]


def counts(job, *names):
    return [job.summary[name] for name in names]


def test_a_file_is_the_whole_of_the_classes_that_it_names():
    first = load(ROWS, as_of=EVE)
    assert held() == set(ROWS)
    job = load(NEXT)
    assert held() == {*NEXT[:2], *ROWS[2:]}
    assert counts(job, "added", "changed", "removed", "new_series", "new_accounts") == [1] * 5
    assert named("HOU").series.count() == 2
    assert (named("HOU").positions_as_of, named("HOU").last_import) == (DAY, job.pk)
    assert (named("XYZ").positions_as_of, named("XYZ").last_import) == (EVE, first.pk)


def test_a_file_for_a_whole_venue_leaves_other_classes_flat(listed):
    load(ROWS, as_of=EVE)
    load(NEXT, venue=listed)
    assert held() == set(NEXT[:2])
    assert named("XYZ").positions_as_of == DAY


def test_a_preview_shows_the_changes_and_writes_none():
    load(ROWS)
    job = preview(NEXT)
    assert job.status == "ready"
    assert job.summary["classes"] == [
        {"class": "HOU", "added": 1, "changed": 1, "removed": 1}
        | {"book_open_interest": 10, "file_open_interest": 12}
    ]
    lines = job.lines.values_list("account", "book_long", "file_long", "book_short", "file_short")
    assert sorted(lines) == [("007", 10, 12, 0, 0), ("A", 0, 0, 10, 0), ("B", 0, 0, 0, 12)]
    assert (held(), Series.objects.count(), Account.objects.count()) == (set(ROWS), 3, 2)


def test_loading_the_same_file_twice_changes_nothing():
    load(ROWS)
    before = list(ContractClass.objects.values())
    assert [load(ROWS).status, preview(ROWS[::-1]).status] == ["unchanged", "unchanged"]
    assert (list(ContractClass.objects.values()), held()) == (before, set(ROWS))


def test_the_same_positions_on_a_later_day_date_the_book():
    load(ROWS, as_of=EVE)
    assert load(ROWS).status == "loaded"
    assert named("HOU").positions_as_of == DAY


def test_one_bad_row_keeps_out_the_file_and_each_is_listed():
    job = load(
        [
            ROWS[0],
            "M9,A,HOU,2027-01-15,2.50,C,1,0",
            "M1,A,NOPE,2027-01-15,2.50,C,1,0",
            "M1,A,FXY,2027-01-15,2.50,C,1,0",
            "M1,A,HOU,2027-01-15,,,1,0",
            "M1,A,HOU,2027-01-15,1e12,C,1,0",
            f"M1,{'9' * 65},HOU,2027-01-15,2.50,C,1,0",
            "m1,007,HOU,2027-01-15,2.5,C,1,0",
            "M9,B,HOU,2027-01-15,2.50,C,1,0",
        ]
    )
    expected = ["“M9”", "“NOPE”", "futures class", "option class", "does not fit", "at most 64"]
    expected += ["of row 2", "“M9”"]
    assert (job.status, sorted(causes(job))) == ("refused", list(range(3, 11)))
    for row, words in enumerate(expected, start=3):
        assert words in causes(job)[row]
    assert (held(), Series.objects.count(), named("HOU").positions_as_of) == (set(), 0, None)


def test_longs_that_do_not_match_shorts_are_reported():
    job = load([ROWS[0], "M2,A,HOU,2027-01-15,2.50,C,0,9", ROWS[2]])
    assert (job.status, job.summary["imbalances"]) == ("loaded", 1)
    line = job.lines.get(is_imbalance=True)
    assert (line.symbol, str(line.strike), line.file_long, line.file_short) == (
        "HOU",
        "2.50",
        10,
        9,
    )


def test_an_account_that_may_have_lost_its_zeros_is_pointed_out():
    load(ROWS)
    [warning] = preview([row.replace("007", "7") for row in ROWS]).summary["warnings"]
    assert "7 is new, but the member has 007" in warning


def test_a_file_older_than_the_book_is_refused():
    ContractClass.objects.update(positions_as_of=DAY)
    job = load(ROWS, as_of=EVE)
    assert (job.status, held()) == ("refused", set())
    assert "FXY, HOU, XYZ: The book has a later close: 10 June 2026" in job.message
    assert load(ROWS).status == "loaded"


def test_a_date_that_has_not_come_at_the_venue_is_refused():
    with pytest.raises(Refused, match="in the future: at the venue it is 10 June 2026"):
        load(ROWS, as_of=DAY + timedelta(days=1))


def test_a_row_that_fits_two_series_needs_its_version():
    load("class,version,underlying,multiplier\nHOU,1,HOU,103", kind="classes")
    both = [f"{ROWS[0]},0", f"{ROWS[0]},1", "M1,007,HOU,2027-01-15,2.43,C,5,5,1"]
    assert load("\n".join([f"{HEADER},version", *both])).status == "loaded"
    only_adjusted = "M1,007,HOU,2027-01-15,2.43,C,6,6"
    refused = causes(load([ROWS[0], only_adjusted, "M1,007,HOU,2027-01-15,9,C,1,1"]))
    assert sorted(refused) == [2, 4]
    assert "fits a series in each of HOU v0, HOU v1" in refused[2]
    twice = load("\n".join([f"{HEADER},version", both[2], f"{only_adjusted},"]))
    assert "of row 2" in causes(twice)[3]
    load([only_adjusted])
    assert held() == {ROWS[0], only_adjusted.replace("HOU", "HOU v1")}


def test_reconciling_lists_the_breaks_and_changes_nothing():
    book = [*ROWS, "M1,007,HOU,2026-06-09,2.50,C,1,1"]
    load(book, as_of=EVE)
    assert load(ROWS, kind="reconciliation").summary["differences"] == 0
    job = load(NEXT, kind="reconciliation")
    assert (job.status, counts(job, "added", "changed", "removed")) == ("reconciled", [1, 1, 1])
    assert job.lines.count() == 3
    assert (held(), named("HOU").positions_as_of, Series.objects.count()) == (set(book), EVE, 4)
