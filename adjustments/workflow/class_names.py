"""How terms name a class when several have one symbol and version.

A name is the usual label and then any of: ``option`` or ``future``, ``LEPO``, one of the class's
expiries, and ``@`` with a venue's code. Without ``LEPO`` or an expiry, it means the class that has
no such mark, if there is one.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

from adjustments.book.models import ContractClass
from adjustments.book.names import AMBIGUOUS
from adjustments.engine import events
from adjustments.engine.contracts import label_of
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import allocations
from adjustments.workflow.terms import Terms

_MARKS: tuple[Callable[[ContractClass], str], ...] = (
    lambda c: c.product,
    lambda c: "LEPO" if c.lepo else "",
    lambda c: c.expiries[0] if c.expiries else "",
    lambda c: f"@{c.venue.code}",
)


def qualified(classes: Sequence[ContractClass]) -> list[ContractClass]:
    """Copies, each with just enough of a qualifier for its label to be its own."""
    copies = [copy(c) for c in classes]
    for c in copies:
        alike, words = [other for other in classes if _plain(other) == _plain(c)], []
        for mark in _MARKS:
            if len(narrower := [other for other in alike if mark(other) == mark(c)]) < len(alike):
                alike = narrower
                words.append(mark(c))
        c.qualifier = " ".join(filter(None, words))
    return copies


def class_named(name: str, classes: Sequence[ContractClass], path: str) -> ContractClass | None:
    """The one of these qualified classes that fits. If two do, the refusal asks which."""
    found = [c for c in classes if _fits(name, c)]
    for mark in _MARKS if len({(c.product, c.venue_id) for c in found}) == 1 else ():
        found = [c for c in found if not mark(c)] or found
    if len(found) > 1:
        text = Text(
            "%(symbol)s fits several classes. Choose one of: %(names)s.",
            symbol=name,
            names=", ".join(c.label for c in found),
        )
        raise Refusal(path, text, AMBIGUOUS)
    return found[0] if found else None


def with_own_names(terms: Terms, classes: Sequence[ContractClass]) -> Terms:
    """The terms, with each class called by its own label, which is all that the engine knows."""

    def own(name: str, path: str) -> str:
        if found := class_named(name, classes, path):
            return found.label
        choices = ", ".join(c.label for c in classes)
        raise Refusal(path, Text("Choose one of: %(names)s.", names=choices))

    for name in filter(None, allocations.read_allocations(Fields(terms.raw))):
        own(name, allocations.KEY)
    event = terms.event
    if isinstance(event, events.Correction):
        stated = {own(n, f"event.classes.{n}"): one for n, one in event.classes.items()}
        if len(stated) < len(event.classes):
            raise Refusal("event.classes", Text("Name each class once."))
        event = replace(event, classes=stated)
    return replace(
        terms,
        event=event,
        overrides=tuple(
            replace(o, label=o.label and own(o.label, f"{o.path}.class")) for o in terms.overrides
        ),
        example_strikes={
            own(name, f"example_strikes.{name}"): strike
            for name, strike in terms.example_strikes.items()
        },
    )


def _plain(c: ContractClass) -> str:
    return label_of(c.symbol, c.version)


def _fits(name: str, c: ContractClass) -> bool:
    if not f"{name} ".startswith(f"{_plain(c)} "):
        return False
    marks = " ".join([*(mark(c) for mark in _MARKS), *c.expiries]).casefold().split()
    return all(word in marks for word in name.removeprefix(_plain(c)).casefold().split())
