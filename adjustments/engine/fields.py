"""Reads JSON-like input strictly, so that every refusal names its field."""

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text

MAX_SECURITIES = 100
SYMBOL = re.compile(r"[A-Za-z0-9][A-Za-z0-9._/+&-]{0,23}")


def number(value: object, path: str, *, zero: bool = False, signed: bool = False) -> Fraction:
    """An exact number above zero, unless ``zero`` or ``signed`` allows more."""
    try:
        result = exact.read(value)
    except exact.TooLarge:
        limits = {"digits": exact.MAX_DIGITS, "exponent": exact.MAX_EXPONENT}
        raise Refusal(
            path,
            Text("Use at most %(digits)s digits and an exponent up to %(exponent)s.", **limits),
        ) from None
    except exact.NotANumber:
        raise Refusal(path, Text("Enter a number, such as 11.50.")) from None
    if result < 0 and zero and not signed:
        raise Refusal(path, Text("This cannot be negative."))
    if result <= 0 and not (zero or signed):
        raise Refusal(path, Text("This must be greater than zero."))
    return result


def symbol(value: object, path: str) -> str:
    if not isinstance(value, str) or not SYMBOL.fullmatch(value):
        raise Refusal(path, Text("Enter a symbol of up to 24 letters and digits, such as ABC.RT."))
    return value


class Fields:
    """One JSON object. A null counts as absent; :meth:`finish` refuses keys that nobody read."""

    def __init__(self, data: object, path: str = "") -> None:
        if not isinstance(data, Mapping):
            raise Refusal(path, Text("This must be an object with named fields."))
        self._data, self.path = data, path
        self._read: set[str] = set()

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def at(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def has(self, key: str) -> bool:
        self._read.add(key)
        return self._data.get(key) is not None

    def raw(self, key: str) -> Any:
        if not self.has(key):
            raise Refusal(self.at(key), Text("This is required."))
        return self._data[key]

    def number(self, key: str, *, zero: bool = False, signed: bool = False) -> Fraction:
        return number(self.raw(key), self.at(key), zero=zero, signed=signed)

    def optional_number(self, key: str, *, zero: bool = False) -> Fraction | None:
        return self.number(key, zero=zero) if self.has(key) else None

    def amount(self, key: str) -> Fraction:
        """Zero or more, and zero if absent."""
        return self.optional_number(key, zero=True) or Fraction(0)

    def whole(self, key: str, *, most: int, least: int = 0) -> int:
        value = self.number(key, signed=True)
        if value.denominator != 1 or not least <= value <= most:
            text = Text("Enter a whole number from %(least)s to %(most)s.", least=least, most=most)
            raise Refusal(self.at(key), text)
        return int(value)

    def symbol(self, key: str) -> str:
        return symbol(self.raw(key), self.at(key))

    def optional_symbol(self, key: str) -> str | None:
        return self.symbol(key) if self.has(key) else None

    def currency(self, key: str) -> str:
        value = self.raw(key)
        if not isinstance(value, str) or not re.fullmatch("[A-Za-z]{3}", value):
            raise Refusal(self.at(key), Text("Enter a three-letter currency code, such as CAD."))
        return "GBX" if value == "GBp" else value.upper()

    def text(self, key: str, *, most: int = 200) -> str:
        """A string, empty if absent."""
        value = self._data[key] if self.has(key) else ""
        if not isinstance(value, str) or len(value) > most:
            raise Refusal(
                self.at(key), Text("Enter text of at most %(most)s characters.", most=most)
            )
        if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", value):
            raise Refusal(self.at(key), Text("This text holds a control character."))
        return value.strip()

    def choice(self, key: str, options: Collection[str], default: str | None = None) -> str:
        value = default if default is not None and not self.has(key) else self.raw(key)
        if not isinstance(value, str) or value not in options:
            raise Refusal(self.at(key), Text("Choose one of: %(names)s.", names=", ".join(options)))
        return value

    def flag(self, key: str) -> bool:
        value = self._data[key] if self.has(key) else False
        if not isinstance(value, bool):
            raise Refusal(self.at(key), Text("This must be true or false."))
        return value

    def child(self, key: str) -> "Fields":
        """The object under ``key``, empty if absent."""
        return Fields(self._data[key] if self.has(key) else {}, self.at(key))

    def items(self, key: str) -> list[tuple[Any, str]]:
        """Each value of the list under ``key`` with its path; none if absent."""
        values = self._data[key] if self.has(key) else []
        if not isinstance(values, list | tuple):
            raise Refusal(self.at(key), Text("This must be a list."))
        return [(value, f"{self.at(key)}[{index}]") for index, value in enumerate(values)]

    def by_symbol(self, key: str, *, zero: bool = False) -> dict[str, Fraction]:
        table = self.child(key)
        if len(table._data) > MAX_SECURITIES:
            raise Refusal(table.path, Text("Name at most %(n)s securities.", n=MAX_SECURITIES))
        return {symbol(name, table.at(name)): table.number(name, zero=zero) for name in table}

    def finish(self) -> None:
        for key in self._data:
            if key not in self._read:
                known = ", ".join(sorted(self._read))
                text = Text("This field is not known. The fields here are: %(known)s.", known=known)
                raise Refusal(self.at(str(key)[:60]), text)
