"""Files of clearing members: the firms that position files name."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, words
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.reader import Columns, Reader
from common.refusals import Refused


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return [name for name in ("code", "name") if name not in found]


class MemberReader(Reader):
    """Gives the column row: each row as a dict, with None for a column that the file lacks."""

    layout = Layout(
        (
            Column(
                "code",
                words.code,
                "member code, code de membre, member id, member number, member no, firm code, "
                "firm id, numéro de membre, no de membre, participant code, participant id; "
                "member, membre, clearing member, membre compensateur, adhérent, participant, id",
            ),
            Column(
                "name",
                words.text,
                "nom, member name, nom du membre, firm name, legal name, raison sociale, "
                "dénomination, participant name, company name; firm, firme, company, société",
                marks_data=True,
            ),
            Column(
                "email",
                words.text,
                "e-mail for notices, notice email, courriel pour les avis; email, courriel, "
                "email address, adresse courriel, mail, contact email",
            ),
            Column("active", words.flag, "actif, active member"),
        ),
        _missing,
        "members",
    )

    def combine(self, values: Columns) -> Columns:
        absent = dict.fromkeys(self.layout.by_name)
        rows: list[dict[str, Any]] = [
            absent | dict(zip(values, cells, strict=True))
            for cells in zip(*values.values(), strict=True)
        ]
        for row in rows:
            if not row["code"]:
                raise BadValue(_("The code is missing."))
            if not row["name"]:
                raise BadValue(_("The name is missing."))
        if self.rows + len(rows) > limits.MEMBERS:
            raise Refused(
                _("The file has more than %(limit)s rows.") % {"limit": limits.MEMBERS},
                code="too_large",
            )
        return {"row": rows, "key": [row["code"].casefold() for row in rows]}

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        cause = _("It has the same code as row %(row)s. Keep one row for each.")
        return self.once_each(super().batches(), "key", cause)
