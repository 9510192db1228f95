"""How the engine says no, and how it warns."""

from dataclasses import dataclass

from adjustments.engine.text import Text

INVALID_INPUT = "invalid_input"
MISSING_PRICE = "missing_price"
PENDING_CASH_IN_LIEU = "pending_cash_in_lieu"


class Refusal(Exception):
    """The terms cannot be applied. ``field`` is the dotted path of the input at fault."""

    def __init__(self, field: str, text: Text, code: str = INVALID_INPUT) -> None:
        super().__init__(f"{field}: {text}" if field else str(text))
        self.field, self.text, self.code = field, text, code


@dataclass(frozen=True)
class Caution:
    """A warning. ``subject`` tells apart warnings with one code, usually by class."""

    code: str
    text: Text
    subject: str = ""

    @property
    def name(self) -> str:
        return f"{self.code}:{self.subject}" if self.subject else self.code
