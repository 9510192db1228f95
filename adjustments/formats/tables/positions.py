"""Position files: what each account holds, long and short, in each series."""

import copy
from array import array
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from adjustments.formats.tables import fixml, limits, words
from adjustments.formats.tables.cells import Cell, folded, says_nothing, text_of
from adjustments.formats.tables.fixml_stream import is_fixml
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadRows, BadValue, Problem, quoted
from adjustments.formats.tables.reader import Columns
from adjustments.formats.tables.saved_layouts import SavedLayout
from adjustments.formats.tables.series import SERIES_COLUMNS, Numbering, missing_series_columns
from adjustments.formats.tables.series_reader import SeriesReader
from adjustments.formats.tables.table import Table

_SIDES = {
    **dict.fromkeys(["long", "l", "buy", "b", "bought", "achat", "acheteur", "a"], 1),
    **dict.fromkeys(["short", "s", "sell", "sold", "vente", "vendeur", "v"], -1),
}


class AccountKey(NamedTuple):
    member: str
    account: str


def _account_key(member: str, account: str) -> AccountKey:
    if not member:
        raise BadValue(_("The member is missing."))
    if not account:
        raise BadValue(_("The account is missing."))
    return AccountKey(member, account)


def _side(cell: Cell) -> int:
    """1 for long, -1 for short, 0 if the cell does not say."""
    if (word := folded(text_of(cell))) in _SIDES or says_nothing(word):
        return _SIDES.get(word, 0)
    raise BadValue(_("“%(value)s” is neither long nor short.") % {"value": quoted(cell)})


def _sided(quantity: int, side: int) -> int:
    if quantity and not side:
        raise BadValue(_("The side is missing."))
    if quantity < 0 < side:
        raise BadValue(_("The quantity is negative, but the side is long."))
    return abs(quantity) * side


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return [
        *(name for name in ("member", "account") if name not in found),
        *missing_series_columns(found, has_unknown),
        *(name for name in ("long", "short") if name not in found and "quantity" not in found),
    ]


class PositionReader(SeriesReader):
    """Gives the columns series, account, long and short.

    The first two are numbers: places in ``series.found`` and ``accounts.found``.
    """

    layout = Layout(
        (
            Column(
                "member",
                words.code,
                "membre, member code, code de membre, member id, member number, member no, "
                "numéro de membre, no de membre, clearing member, membre compensateur, "
                "adhérent compensateur, clearing firm; adhérent, participant, participant agréé, "
                "firm, firme; member name, nom du membre",
            ),
            Column(
                "account",
                words.code,
                "compte, account number, account no, numéro de compte, no de compte, account id, "
                "account code, code de compte, acct, acct no, a/c; sub-account, sous-compte",
            ),
            *SERIES_COLUMNS,
            Column(
                "long",
                "count",
                "position acheteur, position acheteuse, acheteur, longue, position longue, "
                "long position, long quantity, long qty, acheté, achetée; achat",
            ),
            Column(
                "short",
                "count",
                "position vendeur, position vendeuse, vendeur, courte, court, position courte, "
                "short position, short quantity, short qty, à découvert, découvert, vendu, "
                "vendue; vente",
            ),
            Column("quantity", "net", by_layout=True),
            Column("side", _side, by_layout=True),
        ),
        _missing,
        "positions",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.accounts = Numbering(_account_key, limits.ACCOUNTS)

    def find(self, options: Options, layouts: Sequence[SavedLayout]) -> Table:
        if is_fixml(self.file.path):
            return fixml.Reports(self.file.path).table()
        return super().find(options, layouts)

    def restart(self) -> None:
        super().restart()
        self._is_rereading = False
        # Each row's series and account, in which to search for repeats: eight bytes a row.
        self._series, self._accounts = array("i"), array("i")

    def combine(self, values: Columns) -> Columns:
        if "quantity" in values:
            net = values["quantity"]
            net = list(map(_sided, net, values["side"])) if "side" in values else net
            values |= {"long": [max(n, 0) for n in net], "short": [max(-n, 0) for n in net]}
        holders = zip(values["member"], values["account"], strict=True)
        accounts = list(map(self.accounts.__getitem__, holders))
        series = self.numbered(values)
        self._series.fromlist(series)
        self._accounts.fromlist(accounts)
        return {
            "series": series,
            "account": accounts,
            "long": values["long"],
            "short": values["short"],
        }

    def finish(self) -> None:
        if self._is_rereading:
            return
        super().finish()
        import numpy  # slow to import, and only this needs it

        pairs = numpy.array(self._series, "int64")
        pairs <<= 32
        pairs |= numpy.frombuffer(self._accounts, "intc")
        pairs.sort()
        twice = numpy.unique(pairs[1:][pairs[1:] == pairs[:-1]])
        repeated = set(twice[: limits.BAD_ROWS].tolist())
        self._series, self._accounts = array("i"), array("i")
        if repeated:
            self.problems += self._repeats(repeated)

    def _repeats(self, repeated: set[int]) -> list[Problem]:
        """Read the file again for the row numbers, which a good file never needs."""
        again = copy.copy(self)
        again.restart()
        again._is_rereading = True
        first: dict[int, int] = {}
        problems = []
        cause = _("It repeats the account and series of row %(row)s. Keep one row for each.")
        if self.table.ignored:
            unused = ", ".join(self.table.ignored[:5])
            cause += " " + (
                _(
                    "If a column that was not used tells them apart (%(columns)s), a layout can "
                    "join it to the account."
                )
                % {"columns": unused}
            ).replace("%", "%%")
        with suppress(BadRows):
            for numbers, values in again.batches():
                pairs = _pairs(values["series"], values["account"])
                for number, pair in zip(numbers, pairs, strict=True):
                    if pair in repeated and first.setdefault(pair, number) != number:
                        problems.append(Problem(number, cause % {"row": first[pair]}))
                if len(problems) >= limits.BAD_ROWS:
                    break
        return problems


def _pairs(series: list[int], accounts: list[int]) -> list[int]:
    return [one << 32 | account for one, account in zip(series, accounts, strict=True)]
