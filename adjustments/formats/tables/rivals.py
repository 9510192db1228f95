"""Which of two headings is a column: by their meaning, then by their cells, or else by asking."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import islice

from django.utils.translation import gettext as _

from adjustments.formats.tables import dates, numbers
from adjustments.formats.tables.cells import BATCH_ROWS, Cell, Number, Row, is_blank, text_of
from adjustments.formats.tables.layout import Candidate, Column, Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadValue, Question, quoted
from common.refusals import Refused

_UNREADABLE = object()


class Rivals:
    """``rows`` gives those below the header. They are read only where headings leave a doubt."""

    def __init__(
        self, layout: Layout, header: Row, rows: Callable[[], Iterator[Row]], options: Options
    ) -> None:
        self.layout, self.header, self.rows, self.options = layout, header, rows, options
        self._meaning = lru_cache(65_536)(_meaning)

    def settle(self, name: str, candidates: list[Candidate], header_row: int) -> int:
        column = self.layout.by_name[name]
        if (chosen := self.options.chosen_columns.get(name)) and chosen <= len(self.header):
            return chosen - 1
        hinted = self.layout.hinted(self.header, name) if min(candidates).rank else []
        if len(candidates) == 1 and not hinted:
            return candidates[0].place
        sample = list(islice(self.rows(), BATCH_ROWS))
        fit = {c.place: self._fits(column, c.place, sample) for c in candidates}
        left = [c for c in candidates if fit[c.place] is not False] or candidates
        best = min((c.rank for c in left if not c.qualified), default=max(left).rank)
        places = [c.place for c in left if c.rank == best or (c.qualified and c.rank < best)]
        if len({str(self.header[place]).strip().casefold() for place in places}) < len(places):
            raise Refused(
                _("The header in row %(row)s has these columns twice: %(columns)s.")
                % {"row": header_row, "columns": name},
                code="repeated_column",
            )
        places += [place for place in hinted if self._fits(column, place, sample)]
        if (is_rival := column.is_rival) and not any(map(is_rival, _filled(sample, places[0]))):
            vaguer = [c.place for c in left if c.place not in places]
            places += [p for p in vaguer if any(map(is_rival, _filled(sample, p)))]
        if is_telling := column.is_telling:
            telling = [p for p in places if any(map(is_telling, _filled(sample, p)))]
            places = telling or places
        if len(places) > 1 and len(places := self._distinct(column, places)) > 1:
            raise self._question(name, places, sample)
        return places[0]

    def _fits(self, column: Column, place: int, sample: list[Row]) -> bool | None:
        """Whether its cells can be the column's. None if it has none to judge by."""
        good = [self._meaning(column, cell) is not _UNREADABLE for cell in _filled(sample, place)]
        return any(good) if good else None

    def _distinct(self, column: Column, places: list[int]) -> list[int]:
        """One of the places if all that are filled say the same in every row; otherwise all."""
        filled: set[int] = set()
        patterns: set[tuple[int, ...]] = set()
        for row in self.rows():
            if len(row) <= max(places) or sum(map(bool, row)) * 2 <= len(self.header):
                continue  # a total or a note
            said = {p: self._meaning(column, row[p]) for p in places if not is_blank(row[p])}
            if row != self.header and len(set(said.values())) > 1:
                return places
            filled.update(said)
            patterns.add(tuple(said))
        return places if len(patterns - {()}) > 1 else [min(filled or places)]

    def _question(self, name: str, places: list[int], sample: list[Row]) -> Question:
        def answer(place: int) -> tuple[str, str]:
            chosen = self.options.chosen_columns | {name: place + 1}
            examples = ", ".join(map(quoted, islice(_filled(sample, place), 3)))
            value = ",".join(f"{column}={number}" for column, number in chosen.items())
            return value, f"{quoted(self.header[place])} ({examples})"

        headings = ", ".join(f"“{quoted(self.header[place])}”" for place in places)
        return Question(
            _("Several headings could be the column “%(name)s”: %(headings)s. Which one is meant?")
            % {"name": name, "headings": headings},
            option="columns",
            choices=map(answer, places),
        )


def _filled(rows: Iterable[Row], place: int) -> Iterator[Cell]:
    return (row[place] for row in rows if place < len(row) and not is_blank(row[place]))


def _meaning(column: Column, cell: Cell) -> object:
    """Equal for two spellings of one value, whatever the file's conventions turn out to be."""
    try:
        if not isinstance(column.read, str):
            return column.read(cell)
        if column.read == "day":
            day = cell.day if isinstance(cell, Number) else cell
            days = [day] if isinstance(day, date) else dates.readings(text_of(cell)).values()
            return frozenset(days)
        if isinstance(cell, Number):
            return frozenset([cell.value])
        return frozenset(numbers.readings(text_of(cell)).values())
    except BadValue:
        return _UNREADABLE
