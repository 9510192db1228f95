"""Position files: what each account holds, long and short, in each series."""

from array import array
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, words
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadRows, BadValue, Problem
from adjustments.formats.tables.reader import Columns, Reader
from adjustments.formats.tables.series import (
    SERIES_COLUMNS,
    Numbering,
    missing_series_columns,
    series_cells,
    series_key,
)

_PILES = 251


class AccountKey(NamedTuple):
    member: str
    account: str


def _account_key(member: str, account: str) -> AccountKey:
    if not member:
        raise BadValue(_("The member is missing."))
    if not account:
        raise BadValue(_("The account is missing."))
    return AccountKey(member, account)


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return [
        *(name for name in ("member", "account") if name not in found),
        *missing_series_columns(found, has_unknown),
        *(name for name in ("long", "short") if name not in found),
    ]


class PositionReader(Reader):
    """Gives the columns series, account, long and short.

    The first two are numbers: places in ``series.found`` and ``accounts.found``.
    """

    layout = Layout(
        (
            Column(
                "member",
                words.code,
                "membre, member code, code de membre, member id, member number, member no, "
                "numéro de membre, no de membre, clearing member, membre compensateur, adhérent, "
                "adhérent compensateur, participant, firm, firme, member name, nom du membre, "
                "clearing firm, participant agréé",
            ),
            Column(
                "account",
                words.code,
                "compte, account number, account no, numéro de compte, no de compte, account id, "
                "account code, code de compte, acct, acct no, a/c, sub-account, sous-compte",
            ),
            *SERIES_COLUMNS,
            Column(
                "long",
                "count",
                "position acheteur, position acheteuse, acheteur, longue, position longue, "
                "long position, long quantity, long qty, acheté, achetée, achat",
            ),
            Column(
                "short",
                "count",
                "position vendeur, position vendeuse, vendeur, courte, court, position courte, "
                "short position, short quantity, short qty, à découvert, découvert, vendu, "
                "vendue, vente",
            ),
        ),
        _missing,
    )

    def __init__(self, path: Path, options: Options | None = None) -> None:
        super().__init__(path, options)
        self.series = Numbering(series_key, limits.SERIES)
        self.accounts = Numbering(_account_key, limits.ACCOUNTS)
        # Eight bytes a row, in piles small enough to search for repeats one at a time.
        self._pairs = [array("q") for _pile in range(_PILES)]

    def combine(self, values: Columns) -> Columns:
        holders = zip(values["member"], values["account"], strict=True)
        accounts = list(map(self.accounts.__getitem__, holders))
        series = list(map(self.series.__getitem__, series_cells(values)))
        piles = self._pairs
        for pair in _pairs(series, accounts):
            piles[pair % _PILES].append(pair)
        return {
            "series": series,
            "account": accounts,
            "long": values["long"],
            "short": values["short"],
        }

    def finish(self) -> None:
        repeated: set[int] = set()
        for pile in self._pairs:
            if len(repeated) < limits.BAD_ROWS and len(set(pile)) < len(pile):
                repeated.update(pair for pair, times in Counter(pile).items() if times > 1)
            del pile[:]
        if repeated:
            self.problems += self._repeats(repeated)

    def _repeats(self, repeated: set[int]) -> list[Problem]:
        """Read the file again for the row numbers, which a good file never needs."""
        again = _Rereader(self.path, self.conventions.options)
        again.series, again.accounts = self.series, self.accounts
        first: dict[int, int] = {}
        problems = []
        cause = _("It repeats the account and series of row %(row)s. Keep one row for each.")
        with suppress(BadRows):
            for numbers, values in again.batches():
                pairs = _pairs(values["series"], values["account"])
                for number, pair in zip(numbers, pairs, strict=True):
                    if pair in repeated and first.setdefault(pair, number) != number:
                        problems.append(Problem(number, cause % {"row": first[pair]}))
                if len(problems) >= limits.BAD_ROWS:
                    break
        return problems


class _Rereader(PositionReader):
    def finish(self) -> None:
        """The repeats are known already."""


def _pairs(series: list[int], accounts: list[int]) -> list[int]:
    return [one << 32 | account for one, account in zip(series, accounts, strict=True)]
