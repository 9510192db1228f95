"""A class file lists securities and classes through the book's own verbs.

It may amend a class's limits and flags. Its terms change only by a signed-off action.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from fractions import Fraction
from typing import Any, NoReturn

from django.utils.translation import gettext as _

from adjustments.book import delisting, names, reference
from adjustments.book.changes import changing
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass, Security, Venue
from adjustments.book.seals import sealing
from adjustments.engine.contracts import OPTION, Deliverable
from adjustments.formats.tables.classes import ClassReader, key_of, settled
from adjustments.formats.tables.problems import BadRows, BadValue, Question, quoted
from adjustments.imports import class_rows, dating
from adjustments.imports.catalogue import last_move_from
from adjustments.imports.claims import Progress
from adjustments.imports.class_rows import Row
from adjustments.imports.models import Import
from adjustments.imports.outcome import Outcome
from adjustments.imports.retiring import retire_by
from adjustments.imports.row_loader import RowLoader
from adjustments.wording import refusing
from common.refusals import Refused
from common.ui import formats

_DETAILS = ("name", "name_fr", "market", "isin", "cusip")
_AMENDABLE = (
    "flex",
    "lepo",
    "expiries",
    "standard_multiplier",
    "price_increment",
    "position_limit",
    "closing_only",
)


class ClassLoader(RowLoader):
    reader_type = ClassReader

    def __init__(self, job: Import, now: datetime) -> None:
        super().__init__(job, now)
        self.venues = {venue.code.casefold(): venue for venue in Venue.objects.all()}
        self.usual = job.venue or (
            next(iter(self.venues.values())) if len(self.venues) == 1 else None
        )

    def load(self, progress: Progress) -> Outcome:
        with changing(self.actor, self.now):
            return self._load(progress)

    def _load(self, progress: Progress) -> Outcome:
        self.outcome.totals = {"new_securities": []}
        self.bad = {problem.row for problem in self.problems}
        rows, paired = self._identified()
        # Underlyings come first, since one row's basket may hold a security that a later row names.
        steps = [(self._store_underlying, *each) for each in rows]
        # A class gives up an expiry before a new one takes it.
        rows.sort(key=lambda each: not (each[0] in paired and each[1]["expiries"]))
        steps += [(self._store_class, *each) for each in rows]
        for done, (store, number, row) in enumerate(steps):
            if number not in self.bad:
                with self._trying(number):
                    store(row, paired.get(number))
            progress(done / len(steps))
        if self.problems:
            raise BadRows(self.problems)
        self.outcome.changes_book |= any(c["added"] or c["changed"] for c in self.outcome.classes)
        return self.outcome

    @contextmanager
    def _trying(self, number: int) -> Iterator[None]:
        try:
            yield
        except Question:
            raise
        except (BadValue, Refused) as error:
            if number not in self.bad:
                self.refuse(number, error)
            self.bad.add(number)

    def _lock_namesakes(self) -> dict[str, list[ContractClass]]:
        """By symbol, the classes that are live on the file's day."""
        symbols = {row["class"] for _number, row in self.rows}
        active = ContractClass.objects.filter(active=True).values_list("pk", "symbol")
        ids = [each.pk for each in lock_classes(pk for pk, s in active if s.upper() in symbols)]
        named = ContractClass.objects.filter(pk__in=ids, active=True)
        self.outcome.changes_book |= bool(retire_by(named, self.job.as_of))
        found = defaultdict(list)
        for each in named.select_related("venue", "underlying"):
            found[each.symbol.upper()].append(each)
        return found

    def _identified(self) -> tuple[list[tuple[int, Row]], dict[int, ContractClass]]:
        """The rows to store, and by row number the classes that the book has already."""
        live, ended = self._lock_namesakes(), defaultdict(list)
        for c in ContractClass.objects.exclude(ending="").select_related("venue", "underlying"):
            ended[c.symbol.upper()].append(c)
        read = []
        first: dict[tuple[Any, ...], int] = {}
        for number, row in ((number, dict(row)) for number, row in self.rows):
            with self._trying(number):
                marks = key_of(row)[1:]
                self._read_venue(row)
                # The reader could not know that a row with no venue means the usual one.
                key = (row["venue"] or self.usual, *marks)
                if (twin := first.setdefault(key, number)) != number and key[0]:
                    cause = _("It names the same contract as row %(row)s. Keep one row for each.")
                    raise BadValue(cause % {"row": twin})
                read.append(
                    (number, row, class_rows.namesakes_of(row, live[row["class"]], self.usual))
                )
        paired, rows = class_rows.pair_off(read), []
        for number, row, _namesakes in read:
            with self._trying(number), refusing():
                gone = [] if number in paired else ended[row["class"]]
                dead = class_rows.ended_class(row, gone, self.usual, self.job.as_of)
                if dead and dead.ended_on:
                    note = _("%(symbol)s ended on %(day)s, so its row is passed over.")
                    self.outcome.notes.append(
                        note % {"symbol": dead.label, "day": formats.day(dead.ended_on)}
                    )
                else:
                    rows.append((number, row))
        return rows, paired

    def _store_underlying(self, row: Row, stored: ContractClass | None) -> None:
        row["venue"] = row["venue"] or (stored.venue if stored else self._usual_venue())
        if stored and stored.underlying.symbol == row["underlying"]:
            security: Security | None = Security.objects.get(pk=stored.underlying_id)
            class_rows.check_not_newcomer(row, stored)
        else:
            security = class_rows.security_meant(row, row["venue"], self.job.as_of)
        given = {name: row[name] for name in _DETAILS if row[name]}
        if security is None:
            if not row["currency"]:
                raise BadValue(
                    _("%(symbol)s is a new security, so the row needs its currency.")
                    % {"symbol": row["underlying"]}
                )
            self._end_forerunners(row)
            row["security"] = self._add_security(row["underlying"], row["currency"], **given)
            return
        row["security"] = security
        # A security that was first met in a basket has only its symbol for a name.
        blank = {n: v for n, v in given.items() if getattr(security, n) in {"", security.symbol}}
        for name in {"isin", "cusip", "market"} & set(given) - set(blank):
            if given[name].replace(" ", "") != getattr(security, name):
                kind = _("market") if name == "market" else name.upper()
                raise BadValue(
                    _("The book has %(stored)s for %(symbol)s, not %(given)s.")
                    % {
                        "stored": f"{kind} {getattr(security, name)}",
                        "symbol": security.symbol,
                        "given": given[name],
                    }
                )
        if changes := _assign(security, blank):
            reference.save_security(actor=self.actor, security=security, now=self.now)
            self.outcome.notes.append(f"{security.symbol}: {changes}")
            self.outcome.changes_book = True

    def _end_forerunners(self, row: Row) -> None:
        """A ticker passes on from a security whose contracts at the venue have all ended."""
        bearing = names.live_securities().filter(
            symbol=row["underlying"], classes__venue=row["venue"]
        )
        for old in bearing.filter(market__in={"", row["market"] or ""}).distinct():
            retire_by(old.classes.all(), self.job.as_of)
            if not (old.holdings.exists() or old.classes.filter(active=True).exists()):
                reason = _("A class file gave its ticker to another security.")
                delisting.end_security(
                    actor=self.actor, security=old, reason=reason, day=self.job.as_of, now=self.now
                )

    def _add_security(self, symbol: str, currency: str, **given: str) -> Security:
        security = Security(symbol=symbol, currency=currency, **{"name": symbol, **given})
        reference.save_security(actor=self.actor, security=security, now=self.now)
        self.outcome.totals["new_securities"].append(symbol)
        if other := names.live_securities().filter(symbol=symbol).exclude(pk=security.pk).first():
            note = _("%(symbol)s is also the ticker of %(name)s, which is another security.")
            self.outcome.notes.append(note % {"symbol": symbol, "name": other.name})
        return security

    def _store_class(self, row: Row, stored: ContractClass | None) -> None:
        known = stored or row["security"]
        product = row["product"] or (stored.product if stored else "")
        row = settled(row, row["currency"] or known.currency, product)
        wanted = self._wanted(row, stored)
        dating.check_not_future(self.job.as_of, [wanted.venue], self.now)
        settings = {name: row[name] for name in _AMENDABLE if row[name] is not None}
        if stored:
            _check_same_terms(stored, wanted)
            detail = _assign(stored, settings)
            if detail:
                dating.check_not_adjusted_since(self.job.as_of, stored)
        else:
            self._check_not_moved_since(wanted)
            _assign(wanted, settings)
            detail = str(row["deliverable"]) or f"{wanted.multiplier:f} {row['underlying']}"
            for symbol in wanted.terms.deliverable.securities:
                if (
                    symbol != row["underlying"]
                    and not names.live_securities().filter(symbol=symbol).exists()
                ):
                    self._add_security(symbol, wanted.currency)
        if detail:
            saved = reference.save_class(
                actor=self.actor, contract_class=stored or wanted, now=self.now, on=self.job.as_of
            )
            with sealing([saved.pk], series=False, positions=False):
                ContractClass.objects.filter(pk=saved.pk).update(last_import=self.job.pk)
        counts = {"added": int(not stored), "changed": int(bool(stored and detail)), "removed": 0}
        self.outcome.classes.append({"class": wanted.label, **counts, "detail": detail})

    def _wanted(self, row: Row, stored: ContractClass | None) -> ContractClass:
        """The row's terms. A cell left empty keeps what the book has."""
        underlying = row["security"]
        currency = row["currency"] or (stored or underlying).currency
        held = Deliverable({underlying.symbol: Fraction(row["multiplier"])})
        if row["deliverable"]:
            with refusing():
                held = Deliverable.from_json(row["deliverable"].to_json())
        elif stored:
            held = stored.terms.deliverable
        return ContractClass(
            venue=row["venue"],
            symbol=row["class"],
            version=row["version"] or 0,
            product=row["product"] or (stored.product if stored else OPTION),
            underlying=underlying,
            currency=currency,
            multiplier=row["multiplier"],
            deliverable=held.to_json(),
        )

    def _read_venue(self, row: Row) -> None:
        """Put the venue itself in the row, or None if it names none."""
        # With no column for the venue, "market" is that, as far as it can be.
        market = row["market"] if row["venue"] is None else None
        if market and (market.casefold() in self.venues or not self.usual):
            row["venue"], row["market"] = market, None
        code, row["venue"] = row["venue"], None
        if code:
            row["venue"] = self.venues.get(code.casefold()) or self._no_venue(code)

    def _usual_venue(self) -> Venue:
        return self.usual or self._no_venue("")

    def _no_venue(self, code: str) -> NoReturn:
        if not self.venues:
            raise BadValue(_("There is no venue yet. An administrator adds one under Settings."))
        raise BadValue(
            _("The venue must be one of %(codes)s, not “%(value)s”.")
            % {"codes": ", ".join(v.code for v in self.venues.values()), "value": quoted(code)}
        )

    def _check_not_moved_since(self, wanted: ContractClass) -> None:
        change = last_move_from(wanted.symbol)
        if change and change.posting.effective_date > self.job.as_of:
            moved = change.contract_class
            if (moved.venue_id, moved.product) == (wanted.venue_id, wanted.product):
                cause = _(
                    "%(symbol)s was adjusted on %(day)s, and this older file would list it again."
                )
                day = formats.day(change.posting.effective_date)
                raise BadValue(cause % {"symbol": wanted.label, "day": day})


def _assign(instance: ContractClass | Security, values: dict[str, Any]) -> str:
    """Set the values, and describe those that differed."""
    changes = []
    for name, value in values.items():
        if (old := getattr(instance, name)) != value:
            changes.append(f"{name} {_shown(old)} → {_shown(value)}")
            setattr(instance, name, value)
    return ", ".join(changes)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        value = " ".join(value)
    return "—" if value in {None, ""} else str(value)


def _check_same_terms(stored: ContractClass, wanted: ContractClass) -> None:
    names = ("venue", "product", "underlying", "currency", "multiplier")
    differing = [name for name in names if getattr(stored, name) != getattr(wanted, name)]
    if not class_rows.delivers(stored, wanted.terms.deliverable):
        differing.append("deliverable")
    if differing:
        raise BadValue(
            _(
                "%(symbol)s is in the book with other terms (%(columns)s). A file does not rewrite "
                "them: enter a corporate action."
            )
            % {"symbol": stored.label, "columns": ", ".join(differing)}
        )
