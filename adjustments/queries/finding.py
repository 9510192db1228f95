"""The one search box: securities, classes, series and actions, by any name that they have had."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Case, F, Q, QuerySet, When

from adjustments.book import history
from adjustments.book.models import ContractClass, Security, SecurityChange, Series
from adjustments.engine.contracts import label_of
from adjustments.formats.tables import words
from adjustments.formats.tables.problems import BadValue
from adjustments.workflow.models import Action
from common.refusals import Refused

_REFERENCE = re.compile(r"CA-?([0-9]{1,18})")


@dataclass
class Found:
    """The best matches first. ``more`` says that some list was cut short."""

    securities: list[Security] = field(default_factory=list)
    classes: list[ContractClass] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    # By id, the former identifier or symbol under which a security or a class was found.
    former_identifiers: dict[int, str] = field(default_factory=dict)
    former_symbols: dict[int, str] = field(default_factory=dict)
    more: bool = False

    def __bool__(self) -> bool:
        return any((self.securities, self.classes, self.series, self.actions))


def search(query: str, *, most: int = 20) -> Found:
    query, found = " ".join(query.split()), Found()
    if not query:
        return found
    if osi := read_osi(query):
        symbol, expiry, strike, right = osi
        series = history.find_series(symbol, expiry=expiry, strike=strike, right=right)
        found.series, query = list(series[: most + 1]), symbol
    code = query.upper().replace(" ", "")
    earlier = SecurityChange.objects.filter(Q(isin_before=code) | Q(cusip_before=code))
    found.former_identifiers = {
        change.security_id: code
        for change in earlier.select_related("security")
        if code not in (change.security.isin, change.security.cusip)
    }
    symbol, version = history.split_label(query)
    for change in history.changes_from(symbol).select_related("contract_class"):
        was = label_of(change.symbol_before, change.before["version"])
        if version in (None, change.before["version"]) and was != change.contract_class.label:
            found.former_symbols[change.contract_class_id] = was
    found.securities = list(_securities(query, code, found)[: most + 1])
    found.classes = list(_classes(symbol, version, found)[: most + 1])
    found.actions = list(_actions(code, found)[: most + 1])
    for matches in (found.securities, found.classes, found.series, found.actions):
        found.more |= len(matches) > most
        del matches[most:]
    return found


def read_osi(text: str) -> tuple[str, date, Decimal, str] | None:
    """The symbol, expiry, strike and right, if the text has the form of an OSI symbol."""
    try:
        return words.osi(text.strip().upper())
    except BadValue as error:
        raise Refused(str(error), field="symbol") from None


def _securities(query: str, code: str, found: Found) -> QuerySet[Security]:
    exact = Q(symbol__in=history.spellings(query)) | Q(isin=code) | Q(cusip=code)
    exact |= Q(pk__in=list(found.former_identifiers))
    near = Q(symbol__startswith=query.upper())
    # No index helps with names, and beside a known symbol such as PRE they are only noise.
    if not (found.former_symbols or Security.objects.filter(exact).exists()):
        named = Q(*(Q(name__icontains=w) | Q(name_fr__icontains=w) for w in query.split()))
        near = Q(symbol__istartswith=query) | named
    matches = Security.objects.filter(exact | near).select_related("renamed_to")
    live_first = F("ended_on").desc(nulls_first=True)
    return matches.order_by(Case(When(exact, then=0), default=1), "symbol", live_first)


def _classes(symbol: str, version: int | None, found: Found) -> QuerySet[ContractClass]:
    exact = Q(symbol__in=history.spellings(symbol))
    if version is not None:
        exact &= Q(version=version)
    exact |= Q(pk__in=list(found.former_symbols))
    near = Q(underlying__in=found.securities)
    if version is None:
        near |= Q(symbol__startswith=symbol.upper())
    matches = ContractClass.objects.filter(exact | near).select_related("venue", "underlying")
    return matches.order_by(Case(When(exact, then=0), default=1), "-active", "symbol", "version")


def _actions(code: str, found: Found) -> QuerySet[Action]:
    touching = Action.classes.through.objects.filter(contractclass__in=found.classes)
    ids = list(touching.values_list("action", flat=True))
    named = [int(match[1])] if (match := _REFERENCE.fullmatch(code)) else []
    matches = Action.objects.filter(Q(security__in=found.securities) | Q(pk__in=ids + named))
    ordered = matches.order_by(Case(When(pk__in=named, then=0), default=1), "-pk")
    return ordered.select_related("security").defer("sources")
