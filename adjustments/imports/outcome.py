"""What a file would do, or did, to the book."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from adjustments.formats.tables.reader import Reader
from adjustments.imports.claims import Progress
from adjustments.imports.models import Close

# How many lines are kept for people to read. The counts in the summary are always whole.
CHANGES_KEPT = 5_000
BREAKS_KEPT = 100_000
FATES = ("held", "kept", "to_restate", "restated", "passed_over")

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
    # Positions and prices: what becomes of each class's rows.
    closes: list[Close] | None = None
    # Why the file is refused, if all its rows are held or passed over.
    refusal: str = ""

    @classmethod
    def of(cls, reader: Reader) -> "Outcome":
        return cls(reader.rows, reader.notes(), reader.warnings())

    def count_prices(self, label: str, added: int, changed: int) -> None:
        self.classes.append({"class": label, "added": added, "changed": changed, "removed": 0})

    def count_positions(self, label: str, counts: tuple[int, ...] | None, held: int) -> None:
        """``counts`` are positions added, changed and removed, and the long contracts gained."""
        added, changed, removed, gained = counts or (0, 0, 0, 0)
        self.classes.append(
            {"class": label, "added": added, "changed": changed, "removed": removed}
            | {"book_open_interest": held - gained, "file_open_interest": held}
        )

    def is_as_shown(self, preview: dict[str, Any]) -> bool:
        summary = self.summary()
        return all(summary.get(key, []) == preview.get(key, []) for key in ("classes", "held"))

    def on_top_of(self, earlier: dict[str, Any]) -> dict[str, Any]:
        """The summary of a file that has been read again for some of its classes."""
        again = {each["class"] for each in self.classes}
        others = [each for each in earlier["classes"] if each["class"] not in again]
        totals = {
            name: count + earlier.get(name, 0) * (name != "imbalances")
            for name, count in self.totals.items()
        }
        warnings = list(dict.fromkeys([*earlier["warnings"], *self.warnings]))
        classes = [*others, *self.classes]
        return replace(self, classes=classes, totals=totals, warnings=warnings).summary()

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
            **({} if self.closes is None else fates_of(self.closes)),
            "classes": self.classes,
            "notes": self.notes,
            "warnings": self.warnings,
        }


def fates_of(closes: Iterable[Close]) -> dict[str, Any]:
    """The classes that did not simply load, by what became of them, and the reason for each."""
    found: dict[str, Any] = {key: [] for key in (*FATES, "provisional", "reasons")}
    for close in sorted(closes, key=lambda close: close.label):
        if close.state in FATES:
            found[str(close.state)].append(close.label)
        elif close.provisional and close.state == Close.State.LOADED:
            found["provisional"].append(close.label)
        if close.state in FATES and len(found["reasons"]) < CHANGES_KEPT:
            reason = {"class": close.label, "state": close.state, "reason": close.reason}
            found["reasons"].append(reason)
    return found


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
