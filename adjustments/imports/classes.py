"""A class file lists securities and classes through the book's own verbs.

It may amend a class's limits and flags. Its terms change only by a signed-off action.
"""

from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.book import reference
from adjustments.book.changes import changing
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass, Security, Venue
from adjustments.book.seals import sealing
from adjustments.engine.contracts import OPTION, Deliverable
from adjustments.formats.tables.classes import ClassReader, settled
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadRows, BadValue, Problem, quoted
from adjustments.imports import dating
from adjustments.imports.catalogue import last_move_from
from adjustments.imports.claims import Progress
from adjustments.imports.models import Import
from adjustments.imports.outcome import Outcome
from adjustments.wording import refusing
from common.refusals import Refused
from common.ui import formats

Row = dict[str, Any]

_AMENDABLE = ("flex", "standard_multiplier", "price_increment", "position_limit", "closing_only")


class ClassLoader:
    def __init__(self, job: Import, now: datetime) -> None:
        self.job, self.now = job, now
        self.actor = job.confirmed_by or job.uploaded_by
        self.venues = {venue.code.casefold(): venue for venue in Venue.objects.all()}
        self.rows: list[tuple[int, Row]] = []
        self.problems: list[Problem] = []

    def read(self, path: Path, progress: Progress) -> None:
        reader = ClassReader(path, Options(**self.job.options))
        try:
            for numbers, values in reader.batches():
                self.rows += zip(numbers, values["row"], strict=True)
                progress(reader.share)
        except BadRows as refusal:
            # The other rows are still tried, so that all faults are listed at once.
            self.problems = refusal.problems
        self.outcome = Outcome.of(reader)

    def preview(self, progress: Progress) -> Outcome:
        with transaction.atomic():
            outcome = self.load(progress)
            transaction.set_rollback(True)
        return outcome

    def load(self, progress: Progress) -> Outcome:
        with changing(self.actor, self.now):
            return self._load(progress)

    def _load(self, progress: Progress) -> Outcome:
        symbols = {row["class"] for _number, row in self.rows}
        active = ContractClass.objects.filter(active=True).values_list("pk", "symbol")
        locked = lock_classes(pk for pk, symbol in active if symbol.upper() in symbols)
        known = {(each.symbol.upper(), each.version): each for each in locked if each.active}
        self.outcome.totals = {"new_securities": []}
        # Underlyings come first, since one row's basket may hold a security that a later row names.
        steps = [(self._store_underlying, *each) for each in self.rows]
        steps += [(self._store_class, *each) for each in self.rows]
        bad = {problem.row for problem in self.problems}
        for done, (store, number, row) in enumerate(steps):
            try:
                if number not in bad:
                    store(row, known.get((row["class"], row["version"] or 0)))
            except (BadValue, Refused) as error:
                bad.add(number)
                self.problems.append(Problem(number, _cause(error)))
            progress(done / len(steps))
        if self.problems:
            raise BadRows(self.problems)
        self.outcome.changes_book |= any(c["added"] or c["changed"] for c in self.outcome.classes)
        return self.outcome

    def _store_underlying(self, row: Row, stored: ContractClass | None) -> None:
        security = Security.objects.filter(symbol=row["underlying"]).first()
        given = {name: row[name] for name in ("name", "name_fr", "isin", "cusip") if row[name]}
        if security is None:
            if not row["currency"]:
                raise BadValue(
                    _("%(symbol)s is a new security, so the row needs its currency.")
                    % {"symbol": row["underlying"]}
                )
            self._add_security(row["underlying"], row["currency"], **given)
            return
        # A security that was first met in a basket has only its symbol for a name.
        blank = {n: v for n, v in given.items() if getattr(security, n) in {"", security.symbol}}
        for name in {"isin", "cusip"} & set(given) - set(blank):
            if given[name].replace(" ", "") != getattr(security, name):
                raise BadValue(
                    _("The book has %(stored)s for %(symbol)s, not %(given)s.")
                    % {
                        "stored": f"{name.upper()} {getattr(security, name)}",
                        "symbol": security.symbol,
                        "given": given[name],
                    }
                )
        if changes := _assign(security, blank):
            reference.save_security(actor=self.actor, security=security, now=self.now)
            self.outcome.notes.append(f"{security.symbol}: {changes}")
            self.outcome.changes_book = True

    def _add_security(self, symbol: str, currency: str, **given: str) -> None:
        security = Security(symbol=symbol, currency=currency, **{"name": symbol, **given})
        reference.save_security(actor=self.actor, security=security, now=self.now)
        self.outcome.totals["new_securities"].append(symbol)

    def _store_class(self, row: Row, stored: ContractClass | None) -> None:
        known = stored or Security.objects.get(symbol=row["underlying"])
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
                if not Security.objects.filter(symbol=symbol).exists():
                    self._add_security(symbol, wanted.currency)
        if detail:
            saved = reference.save_class(
                actor=self.actor, contract_class=stored or wanted, now=self.now
            )
            with sealing([saved.pk], series=False, positions=False):
                ContractClass.objects.filter(pk=saved.pk).update(last_import=self.job.pk)
        counts = {"added": int(not stored), "changed": int(bool(stored and detail)), "removed": 0}
        self.outcome.classes.append({"class": wanted.label, **counts, "detail": detail})

    def _wanted(self, row: Row, stored: ContractClass | None) -> ContractClass:
        """The row's terms. A cell left empty keeps what the book has."""
        underlying = Security.objects.get(symbol=row["underlying"])
        currency = row["currency"] or (stored or underlying).currency
        held = Deliverable({underlying.symbol: Fraction(row["multiplier"])})
        if row["deliverable"]:
            with refusing():
                held = Deliverable.from_json(row["deliverable"].to_json())
        elif stored:
            held = stored.terms.deliverable
        return ContractClass(
            venue=self._venue(row["venue"], stored),
            symbol=row["class"],
            version=row["version"] or 0,
            product=row["product"] or (stored.product if stored else OPTION),
            underlying=underlying,
            currency=currency,
            multiplier=row["multiplier"],
            deliverable=held.to_json(),
        )

    def _venue(self, code: str | None, stored: ContractClass | None) -> Venue:
        only = next(iter(self.venues.values())) if len(self.venues) == 1 else None
        unnamed = stored.venue if stored else self.job.venue or only
        if venue := self.venues.get(code.casefold()) if code else unnamed:
            return venue
        if not self.venues:
            raise BadValue(_("There is no venue yet. An administrator adds one under Settings."))
        raise BadValue(
            _("The venue must be one of %(codes)s, not “%(value)s”.")
            % {
                "codes": ", ".join(v.code for v in self.venues.values()),
                "value": quoted(code or ""),
            }
        )

    def _check_not_moved_since(self, wanted: ContractClass) -> None:
        change = last_move_from(wanted.symbol)
        if change and change.posting.effective_date > self.job.as_of:
            raise BadValue(
                _("%(symbol)s was adjusted on %(day)s, and this older file would list it again.")
                % {"symbol": wanted.label, "day": formats.day(change.posting.effective_date)}
            )


def _cause(error: Exception) -> str:
    field = getattr(error, "field", "")
    return _("%(column)s: %(cause)s") % {"column": field, "cause": error} if field else str(error)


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
    return "—" if value in {None, ""} else str(value)


def _check_same_terms(stored: ContractClass, wanted: ContractClass) -> None:
    names = ("venue", "product", "underlying", "currency", "multiplier")
    differing = [name for name in names if getattr(stored, name) != getattr(wanted, name)]
    old, new = stored.terms.deliverable, wanted.terms.deliverable
    # A file cannot say how the cash came about, so that is no difference.
    parts = ("shares", "cash", "in_lieu", "cash_settled")
    if any(getattr(old, part) != getattr(new, part) for part in parts):
        differing.append("deliverable")
    if differing:
        raise BadValue(
            _(
                "%(symbol)s is in the book with other terms (%(columns)s). A file does not rewrite "
                "them: enter a corporate action."
            )
            % {"symbol": stored.label, "columns": ", ".join(differing)}
        )
