"""Matches the members, classes and series that a file names with those in the book."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache

from django.utils.translation import gettext as _

from adjustments.book import columns, names, retirement
from adjustments.book.models import Account, ClassChange, ContractClass, Posting, Venue
from adjustments.book.series_rows import StoredSeries
from adjustments.book.versions import journalled_series
from adjustments.engine.contracts import label_of
from adjustments.formats.tables.positions import AccountKey
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import CACHED_CELLS
from adjustments.formats.tables.series import Mark, SeriesKey
from adjustments.imports.actions import Gate
from adjustments.imports.homes import Place, has_product, home_of
from adjustments.imports.models import Close, Kind
from adjustments.imports.outcome import BookMoved
from adjustments.imports.retiring import may_retire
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


class Catalogue:
    """The classes under their names of the file's day, as known when its reading began.

    A row that fits none of them is a stray if an action explains it, past or to come. It then
    goes to the class concerned, to be held or kept with it, and does not keep out the file.
    So does a row of a class that has retired or been delisted.
    Without a ``timeline``, names are today's and there are no strays.
    """

    def __init__(
        self,
        *,
        has_versions: bool,
        venue_id: int | None = None,
        timeline: Timeline | None = None,
        gates: Iterable[Gate] = (),
        closes: Iterable[Close] = (),
    ) -> None:
        self.has_versions, self.venue_id, self.timeline = has_versions, venue_id, timeline
        self.last_postings = last_postings()
        self.classes = ContractClass.objects.defer("deliverable").in_bulk()
        self.by_symbol: dict[str, list[ContractClass]] = defaultdict(list)
        self._gone: dict[str, list[ContractClass]] = defaultdict(list)
        day, everything = timeline and timeline.day, ContractClass.objects.all()
        self._spent = retirement.spent(may_retire(everything, day), day) if day else {}
        # Of classes that had one symbol in turn, the first to end had it on the day.
        for c in sorted(self.classes.values(), key=lambda c: c.ended_on or date.max):
            past = self.then(c)
            bearers = self.by_symbol[past.symbol.upper()]
            if past.active and not any(names.clash(past, other) for other in bearers):
                bearers.append(past)
            elif day and not past.active and (c.ending or c.pk in self._spent):
                self._gone[c.symbol.upper()].insert(0, past)
        self._venues = {v.code.casefold(): v.pk for v in Venue.objects.all()}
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
        """The class as it was on the day: inactive if it had ended, or was yet to be listed."""
        if self.timeline is None:
            return contract_class
        past, ended_on = self.timeline.then(contract_class), contract_class.ended_on
        ends_later = contract_class.ending and ended_on and ended_on > self.timeline.day
        if past is contract_class and (ends_later or past.pk in self._spent):
            past = copy(past)
            past.active = bool(ends_later)
        return past

    def check_series(self, key: SeriesKey) -> SeriesKey:
        place = Place(key.symbol, key.expiry, stored_price(key.strike), *key[3:])
        home, is_stray = self.home_of(place)
        if is_stray:
            self.strays[home.pk] = quoted(label_of(key.symbol, key.version or 0))
        elif self.has_versions and key.version is None:
            # A row with its version and one without may be the same series.
            key, place = key._replace(version=home.version), place._replace(version=home.version)
        if place.mark:
            # So may rows with different marks. A mark stays only to keep two classes apart.
            first = self.places.get(place._replace(mark=None))
            alone = first is None or self.homes[first].pk == home.pk
            mark = None if alone else Mark(str(home.pk), None)
            key, place = key._replace(mark=mark), place._replace(mark=mark)
        if self.places.setdefault(place, len(self.homes)) == len(self.homes):
            self.homes.append(home)
            self.symbols[home.pk].add(key.symbol)
        return key

    def home_of(self, place: Place) -> tuple[ContractClass, bool]:
        """Its class, and whether it is a stray there."""
        ended = self._ended(place) if place.symbol in self._gone else []
        for c in ended:
            if (
                self.timeline
                and place.expiry < self.timeline.day
                and place[1:4] in self.series_of(c)
            ):
                return c, False
        try:
            home = self._class_of(place)
        except BadValue:
            if explained := self._explain(place):
                return explained, True
            if not ended or any(
                has_product(c, place) for c in self.by_symbol.get(place.symbol, [])
            ):
                raise
            # A price of one of its own series is only left over, but a position is a surprise.
            is_own = place[1:4] in self.series_of(ended[0])
            return ended[0], not (is_own and self.timeline and self.timeline.kind == Kind.PRICES)
        return home, self._outlives(home, place)

    def bearers(self, symbol: str) -> list[ContractClass]:
        """The classes of that name on the day, or else those that an action gives it."""
        explained = self._explained.get(symbol, [])
        return self.by_symbol.get(symbol) or [self.classes[pk] for pk, _posting in explained]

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
        return (
            self.then(contract_class).active
            and not contract_class.ending
            and len(set(own)) == len(own)
        )

    def check_unmoved(self, locked: Collection[ContractClass]) -> None:
        latest = last_postings(each.pk for each in locked)
        for now in locked:
            then = self.classes.get(now.pk)
            keys = ("symbol", "version", "product", "generation", "active", "lepo", "expiries")
            if any(getattr(now, name) != getattr(then, name, None) for name in keys):
                raise BookMoved
            if latest.get(now.pk) != self.last_postings.get(now.pk):
                raise BookMoved

    def _class_of(self, place: Place) -> ContractClass:
        named = self.by_symbol.get(place.symbol, [])
        if place.version is not None:
            named = [each for each in named if each.version == place.version]
        if not named:
            raise BadValue(self._why_unknown(place.symbol, place.version or 0))
        venue = self._venues.get(place.mark.venue) if place.mark and place.mark.venue else None
        return home_of(place, named, venue or self.venue_id, self.series_of)

    def _ended(self, place: Place) -> list[ContractClass]:
        """The classes of that name that had retired or been delisted by the day, latest first."""
        found = self._gone.get(place.symbol, [])
        return [c for c in found if has_product(c, place) and place.version in (None, c.version)]

    def _outlives(self, home: ContractClass, place: Place) -> bool:
        """Whether it is a new series of a class that has ended since, and cannot come back."""
        c = self.classes[home.pk]
        if not (c.ending and c.ended_on) or place.expiry < c.ended_on:
            return False
        if place[1:4] in self.series_of(home):
            return False
        taken = any(o.active and names.clash(o, c) for o in self.classes.values())
        return taken or c.ending == ContractClass.Ending.DELISTED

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
            if has_product(source, place) and not (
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

    def series_of(self, contract_class: ContractClass) -> set[tuple[date, int, str]]:
        pk = contract_class.pk
        if pk not in self._listed:
            change = self.timeline and self.timeline.next_change.get(pk)
            rows = (
                journalled_series(change.posting.standing.pk, pk)
                if change
                else StoredSeries(pk).rows(asks_held=False)
            )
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


def _why_unknown(symbol: str, version: int) -> str:
    values = {"symbol": quoted(label_of(symbol, version))}
    if not (change := last_move_from(symbol)):
        return _("The class “%(symbol)s” is not in the book. Load or add it first.") % values
    values |= {"day": formats.day(change.posting.effective_date), "new": change.after["symbol"]}
    if change.after["active"]:
        return _("The class %(symbol)s became %(new)s on %(day)s. Is the file older?") % values
    return _("The class %(symbol)s was closed or merged on %(day)s. Is the file older?") % values
