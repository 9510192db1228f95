"""A file of clearing members adds firms and amends them. It removes none."""

from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables.members import MemberReader
from adjustments.formats.tables.problems import BadRows
from adjustments.imports.claims import Progress
from adjustments.imports.outcome import Outcome
from adjustments.imports.row_loader import RowLoader
from common.refusals import Refused
from members import firms
from members.models import Member


class MemberLoader(RowLoader):
    reader_type = MemberReader

    def load(self, progress: Progress) -> Outcome:
        # Every firm is locked before the first audit entry, which must be the last lock taken.
        stored = Member.objects.select_for_update(no_key=True).order_by("pk")
        known = {firm.code.casefold(): firm for firm in stored}
        bad = {problem.row for problem in self.problems}
        for done, (number, row) in enumerate(self.rows):
            try:
                if number not in bad:
                    self._store(row, known.get(row["code"].casefold()))
            except Refused as error:
                self.refuse(number, error)
            progress(done / len(self.rows))
        if self.problems:
            raise BadRows(self.problems)
        self.outcome.changes_book = any(c["added"] or c["changed"] for c in self.outcome.classes)
        return self.outcome

    def _store(self, row: dict[str, Any], stored: Member | None) -> None:
        """An empty cell keeps what the book has."""
        by: dict[str, Any] = {"actor": self.actor, "now": self.now}
        firm = stored or firms.create_firm(
            **by, code=row["code"], name=row["name"], email=row["email"] or ""
        )
        wanted = {
            "name": row["name"],
            "email": row["email"] or firm.email,
            "active": firm.active if row["active"] is None else row["active"],
        }
        changes = [
            f"{_shown(getattr(firm, name))} → {_shown(value)}"
            for name, value in wanted.items()
            if getattr(firm, name) != value
        ]
        if changes:
            firms.update_firm(**by, firm=firm, **wanted)
        counts = {"added": int(not stored), "changed": int(bool(stored and changes)), "removed": 0}
        detail = changes if stored else filter(None, [firm.name, firm.email, *changes])
        self.outcome.classes.append({"class": firm.code, **counts, "detail": ", ".join(detail)})


def _shown(value: str | bool) -> str:
    if isinstance(value, bool):
        return _("Active") if value else _("Inactive")
    return value or "—"
