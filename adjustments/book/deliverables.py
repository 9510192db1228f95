"""A deliverable in words, as the book knows its securities."""

from adjustments.book.models import Security
from adjustments.engine.contracts import Deliverable
from adjustments.engine.text import Text
from adjustments.wording import say


def parts_of(held: Deliverable, currency: str) -> list[Text]:
    # Rights come beside the share that gave them, so only a basket costs a query.
    if len(held.shares) < 2:
        return held.parts(currency)
    rights = Security.objects.filter(symbol__in=list(held.shares), is_right=True)
    return held.parts(currency, set(rights.values_list("symbol", flat=True)))


def in_words(held: Deliverable, currency: str) -> str:
    return " + ".join(map(say, parts_of(held, currency)))
