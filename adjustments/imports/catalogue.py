"""Matches the members, classes and series that a file names with those in the book."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from adjustments.book import columns
from adjustments.book.models import Account, ClassChange, ContractClass, Posting
from adjustments.book.series_rows import StoredSeries
from adjustments.book.versions import journalled_series
from adjustments.engine.contracts import FUTURE, label_of
from adjustments.formats.tables.positions import AccountKey
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import CACHED_CELLS
from adjustments.formats.tables.series import SeriesKey
from adjustments.imports.actions import Gate
from adjustments.imports.models import Close
from adjustments.imports.outcome import BookMoved
from adjustments.imports.timeline import Timeline, last_postings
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
        symbol_before=symbol, posting__reverses=None, posting__reversal=None, posting__restates=None
    )
    for change in changes.select_related("posting").order_by("-pk"):
        if change.after["symbol"] != symbol or not change.after["active"]:
            return change
    return None


class Place(NamedTuple):
    """A series as a file names it, with its strike as the book holds it."""

    symbol: str
    expiry: date
    strike: int
    right: str
    version: int | None


class Catalogue:
    """The classes under their names of the file's day, as known when its reading began.

    A row that fits none of them is a stray if an action explains it, past or to come. It then
    goes to the class concerned, to be held or kept with it, and does not keep out the file.
    Without a ``timeline``, names are today's and there are no strays.
    """

    def __init__(
        self,
        *,
        has_versions: bool,
        timeline: Timeline | None = None,
        gates: Iterable[Gate] = (),
        closes: Iterable[Close] = (),
    ) -> None:
        self.has_versions, self.timeline = has_versions, timeline
        self.last_postings = last_postings()
        self.classes = ContractClass.objects.defer("deliverable").in_bulk()
        self.by_symbol: dict[str, list[ContractClass]] = defaultdict(list)
        for past in map(self.then, self.classes.values()):
            if past.active:
                self.by_symbol[past.symbol.upper()].append(past)
        self._explained = self._explanations(gates, closes)
        # For each of the file's series, in the reader's order: its place, and its class.
        self.places: dict[Place, int] = {}
        self.homes: list[ContractClass] = []
        # By class: the symbols of its rows, and the symbol of a stray among them.
        self.symbols: dict[int, set[str]] = defaultdict(set)
        self.strays: dict[int, str] = {}
        self._listed: dict[int, set[tuple[date, int, str]]] = {}
        self._moved: dict[tuple[int, int], set[tuple[date, int, str]]] = {}
        self._why_unknown = lru_cache(1024)(_why_unknown)

    def then(self, contract_class: ContractClass) -> ContractClass:
        return self.timeline.then(contract_class) if self.timeline else contract_class

    def check_series(self, key: SeriesKey) -> SeriesKey:
        place = Place(key.symbol, key.expiry, stored_price(key.strike), key.right, key.version)
        try:
            home = self._class_of(place)
        except BadValue:
            if (explained := self._explain(place)) is None:
                raise
            home = explained
            self.strays[home.pk] = quoted(label_of(key.symbol, key.version or 0))
        else:
            # A row with its version and one without may be the same series.
            if self.has_versions and key.version is None:
                key, place = (each._replace(version=home.version) for each in (key, place))
        if self.places.setdefault(place, len(self.homes)) == len(self.homes):
            self.homes.append(home)
            self.symbols[home.pk].add(key.symbol)
        return key

    def numbers(self, *places: Place | None) -> list[int | None]:
        """The reader's number for each of these series that the file names."""
        versioned = self.has_versions
        return [
            place and self.places.get(place if versioned else place._replace(version=None))
            for place in places
        ]

    def can_take_strays(self, contract_class: ContractClass) -> bool:
        """Whether they could be read as the class's own rows, were staff to say so."""
        own = [
            place[1:4]
            for place, home in zip(self.places, self.homes, strict=True)
            if home.pk == contract_class.pk
        ]
        return self.then(contract_class).active and len(set(own)) == len(own)

    def check_unmoved(self, locked: Collection[ContractClass]) -> None:
        latest = last_postings(each.pk for each in locked)
        for now in locked:
            then = self.classes.get(now.pk)
            names = ("symbol", "version", "product", "generation", "active")
            if any(getattr(now, name) != getattr(then, name, None) for name in names):
                raise BookMoved
            if latest.get(now.pk) != self.last_postings.get(now.pk):
                raise BookMoved

    def _class_of(self, place: Place) -> ContractClass:
        named = self.by_symbol.get(place.symbol, [])
        if place.version is not None:
            named = [each for each in named if each.version == place.version]
        if not named:
            raise BadValue(self._why_unknown(place.symbol, place.version or 0))
        fitting = [each for each in named if _has_product(each, place)]
        if len(fitting) == 1:
            return fitting[0]
        if not fitting:
            if place.right:
                cause = _("%(symbol)s is a futures class, so its rows have no strike or right.")
            else:
                cause = _("%(symbol)s is an option class, so its rows need a strike and a right.")
            raise BadValue(cause % {"symbol": named[0].label})
        listing = [each for each in fitting if place[1:4] in self._series_of(each)]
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

    def _explanations(
        self, gates: Iterable[Gate], closes: Iterable[Close]
    ) -> dict[str, list[tuple[int, int | None]]]:
        """By symbol: the classes whose strays may bear it, each with the posting that says so."""
        found: dict[str, list[tuple[int, int | None]]] = defaultdict(list)
        if (timeline := self.timeline) is None:
            return found
        for gate in gates:
            own = ((self.classes[pk].symbol, pk) for pk in gate.class_ids)
            for symbol, pk in (*gate.symbols.items(), *own):
                found[symbol.upper()].append((pk, None))
        for posting, changes in reversed(timeline.earlier.items()):
            for change in changes:
                if change.before["active"]:
                    found[change.symbol_before.upper()].append(
                        (change.contract_class_id, posting.pk)
                    )
        for posting, changes in timeline.later.items():
            sources = [c.contract_class_id for c in changes if c.before["active"]]
            for change in changes:
                own_source = [change.contract_class_id] if change.before["active"] else sources
                found[change.after["symbol"].upper()] += [(pk, posting.pk) for pk in own_source]
        # A file that is read again was whole once, whatever has been cancelled since.
        for close in closes:
            for symbol in close.symbols:
                found[symbol].append((close.contract_class_id, None))
        return found

    def _explain(self, place: Place) -> ContractClass | None:
        named = self.by_symbol.get(place.symbol, [])
        in_doubt = any(place.version in (None, each.version) for each in named)
        for pk, posting_id in self._explained.get(place.symbol, []):
            source = self.classes[pk]
            # A row that lacks only its version is a stray if it is a series from the other side.
            if _has_product(source, place) and not (
                in_doubt and posting_id and place[1:4] not in self._moved_by(posting_id, pk)
            ):
                return self.then(source)
        return None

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

    def _series_of(self, contract_class: ContractClass) -> set[tuple[date, int, str]]:
        pk = contract_class.pk
        if pk not in self._listed:
            change = self.timeline and self.timeline.next_change.get(pk)
            if change:
                rows = journalled_series(change.posting.standing.pk, pk)
            else:
                rows = StoredSeries(pk).rows(asks_held=False)
            self._listed[pk] = {row[1:4] for row in rows}
        return self._listed[pk]

    def _moved_by(self, posting_id: int, class_id: int) -> set[tuple[date, int, str]]:
        """The class's series on the side of the posting that the file's day is not on."""
        assert self.timeline is not None
        if (posting_id, class_id) not in self._moved:
            posting = Posting.objects.get(pk=posting_id)
            side = "after" if posting.effective_date > self.timeline.day else "before"
            rows = journalled_series(posting.standing.pk, class_id, side)
            self._moved[posting_id, class_id] = {row[1:4] for row in rows}
        return self._moved[posting_id, class_id]


def _has_product(contract_class: ContractClass, place: Place) -> bool:
    return (contract_class.product == FUTURE) != bool(place.right)


def _why_unknown(symbol: str, version: int) -> str:
    names = {"symbol": quoted(label_of(symbol, version))}
    if not (change := last_move_from(symbol)):
        return _("The class “%(symbol)s” is not in the book. Load or add it first.") % names
    names |= {"day": formats.day(change.posting.effective_date), "new": change.after["symbol"]}
    if change.after["active"]:
        return _("The class %(symbol)s became %(new)s on %(day)s. Is the file older?") % names
    return _("The class %(symbol)s was closed or merged on %(day)s. Is the file older?") % names
