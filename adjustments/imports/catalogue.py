"""Matches the members, classes and series that a file names with those in the book."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache

from django.utils.translation import gettext as _

from adjustments.book import columns
from adjustments.book.models import Account, ClassChange, ContractClass, Series
from adjustments.engine.contracts import FUTURE, label_of
from adjustments.formats.tables.positions import AccountKey
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import CACHED_CELLS
from adjustments.formats.tables.series import SeriesKey
from adjustments.imports.outcome import BookMoved
from common.ui import formats
from members.models import Member

_LONGEST_ACCOUNT = Account._meta.get_field("code").max_length or 0


@lru_cache(CACHED_CELLS)
def stored_price(value: Decimal | None) -> int:
    """A strike or a price as the book holds it."""
    try:
        return columns.scale(f"{value or 0:f}") if value else 0
    except ValueError:
        raise BadValue(
            _("%(value)s does not fit a price of 10 digits and %(places)s decimals.")
            % {"value": f"{value:f}", "places": len(str(columns.SCALE)) - 1}
        ) from None


def last_move_from(symbol: str) -> ClassChange | None:
    """The latest adjustment that took a class off this symbol, unless it was reversed."""
    changes = ClassChange.objects.filter(
        symbol_before=symbol, posting__reverses=None, posting__reversal=None
    )
    for change in changes.select_related("posting").order_by("-pk"):
        if change.after["symbol"] != symbol or not change.after["active"]:
            return change
    return None


class Catalogue:
    """The active classes as they stood when the reading of a file began."""

    def __init__(self, *, has_versions: bool) -> None:
        self.has_versions = has_versions
        self.by_symbol: dict[str, list[ContractClass]] = defaultdict(list)
        for contract_class in ContractClass.objects.filter(active=True).defer("deliverable"):
            self.by_symbol[contract_class.symbol.upper()].append(contract_class)
        self.named: dict[int, ContractClass] = {}
        self._listed: dict[int, set[tuple[date, Decimal, str]]] = {}
        self._why_unknown = lru_cache(1024)(_why_unknown)

    def check_series(self, key: SeriesKey) -> SeriesKey:
        contract_class = self.class_of(key)
        if (contract_class.product == FUTURE) == bool(key.right):
            if key.right:
                cause = _("%(symbol)s is a futures class, so its rows have no strike or right.")
            else:
                cause = _("%(symbol)s is an option class, so its rows need a strike and a right.")
            raise BadValue(cause % {"symbol": contract_class.label})
        stored_price(key.strike)
        self.named[contract_class.pk] = contract_class
        # A row with its version and one without may be the same series.
        if self.has_versions and key.version is None:
            return key._replace(version=contract_class.version)
        return key

    def class_of(self, key: SeriesKey) -> ContractClass:
        fitting = self.by_symbol.get(key.symbol, [])
        if key.version is not None:
            fitting = [each for each in fitting if each.version == key.version]
        if len(fitting) == 1:
            return fitting[0]
        if not fitting:
            raise BadValue(self._why_unknown(key.symbol, key.version or 0))
        terms = (key.expiry, key.strike or Decimal(0), key.right)
        listing = [each for each in fitting if terms in self._series_of(each)]
        if len(listing) == 1:
            return listing[0]
        if listing:
            cause = _("It fits a series in each of %(classes)s. Give its version.")
        else:
            cause = _(
                "It is a new series, and could belong to any of %(classes)s. Give its version."
            )
        labels = ", ".join(f"{each.symbol} v{each.version}" for each in listing or fitting)
        raise BadValue(cause % {"classes": labels})

    def check_unmoved(self, locked: Iterable[ContractClass]) -> None:
        for now in locked:
            then = self.named.get(now.pk, now)
            names = ("symbol", "version", "product", "generation", "active")
            if any(getattr(now, name) != getattr(then, name) for name in names):
                raise BookMoved

    @cached_property
    def members(self) -> dict[str, int]:
        return dict(Member.objects.values_list("code", "pk"))

    def check_account(self, key: AccountKey) -> AccountKey:
        if len(key.account) > _LONGEST_ACCOUNT:
            raise BadValue(
                _("An account has at most %(limit)s characters.") % {"limit": _LONGEST_ACCOUNT}
            )
        if key.member in self.members:
            return key
        alike = [code for code in self.members if code.casefold() == key.member.casefold()]
        if len(alike) == 1:
            return key._replace(member=alike[0])
        cause = _("The member “%(code)s” is not in the book.") % {"code": quoted(key.member)}
        for code in self.members:
            if code.lstrip("0") == key.member.lstrip("0"):
                cause += " " + _("Is it %(code)s, with its leading zeros lost?") % {"code": code}
        raise BadValue(cause)

    def _series_of(self, contract_class: ContractClass) -> set[tuple[date, Decimal, str]]:
        if contract_class.pk not in self._listed:
            listed = contract_class.series.filter(state=Series.State.OPEN)
            self._listed[contract_class.pk] = set(listed.values_list("expiry", "strike", "right"))
        return self._listed[contract_class.pk]


def _why_unknown(symbol: str, version: int) -> str:
    names = {"symbol": quoted(label_of(symbol, version))}
    if not (change := last_move_from(symbol)):
        return _("The class “%(symbol)s” is not in the book. Load or add it first.") % names
    names |= {"day": formats.day(change.posting.effective_date), "new": change.after["symbol"]}
    if change.after["active"]:
        return _("The class %(symbol)s became %(new)s on %(day)s. Is the file older?") % names
    return _("The class %(symbol)s was closed or merged on %(day)s. Is the file older?") % names
