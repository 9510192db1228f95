"""What a file would do, or did, to the book."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from adjustments.formats.tables.reader import Reader
from adjustments.imports.claims import Progress

# How many lines are kept for people to read. The counts in the summary are always whole.
CHANGES_KEPT = 5_000
BREAKS_KEPT = 100_000

LINE_COLUMNS = (
    *("is_imbalance", "symbol", "version", "expiry", "strike", "right", "member", "account"),
    *("book_long", "book_short", "file_long", "file_short", "book_price", "file_price"),
)


@dataclass
class Outcome:
    rows: int
    notes: list[str]
    warnings: list[str]
    # For each class: its label as "class", the counts "added", "changed" and "removed", and more
    # by the kind of file. A load goes ahead only if this is what its preview showed.
    classes: list[dict[str, Any]] = field(default_factory=list)
    # Such as new_series, new_accounts and imbalances.
    totals: dict[str, Any] = field(default_factory=dict)
    # As LINE_COLUMNS, in the database's own form.
    lines: list[tuple[Any, ...]] = field(default_factory=list)
    changes_book: bool = False

    @classmethod
    def of(cls, reader: Reader) -> "Outcome":
        return cls(reader.rows, reader.notes(), reader.warnings())

    def summary(self) -> dict[str, Any]:
        counts = {
            name: sum(each[name] for each in self.classes)
            for name in ("added", "changed", "removed")
        }
        return {
            "rows": self.rows,
            **counts,
            "differences": sum(counts.values()),
            **self.totals,
            "classes": self.classes,
            "notes": self.notes,
            "warnings": self.warnings,
        }


class Loader(Protocol):
    """One kind of file. ``read`` comes first, then ``preview`` or ``load``."""

    def read(self, path: Path, progress: Progress) -> None:
        """Check every row, holding no lock."""

    def preview(self, progress: Progress) -> Outcome:
        """Change nothing."""

    def load(self, progress: Progress) -> Outcome:
        """Lock, check and write, inside the caller's transaction."""


class BookMoved(Exception):
    """A class changed while the file was being read, so its rows must be matched again."""
