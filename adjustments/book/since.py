"""What has happened to a posting's classes since, as the book and the journal show it."""

from adjustments.book import sql
from adjustments.book.models import Posting


def traded(posting: Posting) -> set[int]:
    """The ids of its classes in which any position is not the one that it left."""
    classes = sql.ids(posting.class_changes.values_list("contract_class", flat=True))
    rows = sql.fetch(
        f"""SELECT DISTINCT class_id FROM (
            SELECT s.contract_class_id AS class_id, p.series_id, p.account_id, p.long AS l,
                p.short AS s
            FROM book_series s JOIN book_position p ON p.series_id = s.id
            WHERE s.contract_class_id IN {classes} AND s.state = 'open'
            UNION ALL
            SELECT c.class_after_id, j.series_id, j.account_id, -j.long_after, -j.short_after
            FROM book_serieschange c JOIN book_positionchange j
              ON j.posting_id = c.posting_id AND j.series_id = c.series_id
            WHERE c.posting_id = %s AND j.posting_id = %s
        ) AS both_sides GROUP BY class_id, series_id, account_id
        HAVING SUM(l) <> 0 OR SUM(s) <> 0""",
        [posting.standing.pk] * 2,
    )
    return {class_id for (class_id,) in rows}


def lost_series(posting: Posting) -> set[int]:
    """The ids of its classes in which a series that it left open has ended."""
    rows = sql.fetch(
        """SELECT DISTINCT c.class_after_id FROM book_serieschange c
        JOIN book_series s ON s.id = c.series_id
        WHERE c.posting_id = %s AND c.state_after = 'open' AND s.state <> 'open'""",
        [posting.standing.pk],
    )
    return {class_id for (class_id,) in rows}
