"""What can be wrong with a cell, a row or a whole file."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.refusals import Refused


class BadValue(Exception):
    """A cell or a row cannot be used. Its text names the cause in the reader's language."""


class Problem(NamedTuple):
    row: int
    cause: str

    def __str__(self) -> str:
        return _("Row %(row)s: %(cause)s") % {"row": self.row, "cause": self.cause}


class BadRows(Refused):
    """The file was read, and these rows keep it from being used."""

    def __init__(self, problems: list[Problem], *, stopped: bool = False, hint: str = "") -> None:
        if stopped:
            message = _("Reading stopped after %(count)s bad rows, and the file is refused.")
        else:
            message = _("The file is refused. Bad rows: %(count)s.")
        message %= {"count": len({p.row for p in problems})}
        super().__init__(message + hint, code="bad_rows")
        self.problems = sorted(problems)


class Question(Refused):
    """The file can be read in several ways, and only its sender knows which is meant.

    ``field`` names the option that settles it; ``choices`` pairs its values with their labels.
    """

    def __init__(self, message: str, *, option: str, choices: Iterable[tuple[str, str]]) -> None:
        super().__init__(message, code="ambiguous", field=option)
        self.choices = [(value, str(label)) for value, label in choices]


def quoted(value: object) -> str:
    """A cell as a message may show it: short, and with nothing that a terminal would obey."""
    text = str(value).strip()
    text = text if len(text) <= 60 else text[:59] + "…"
    return "".join(c if c.isprintable() or c in "\xa0\u202f" else ascii(c)[1:-1] for c in text)
