"""The audit trail, for staff to read."""

import json
import re

from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from members.access import allow
from members.audit_labels import label_of
from members.models import AuditEntry
from members.roles import STAFF
from members.ui.lists import Column, Filter, Listing

_HASH = re.compile(r"\b([0-9a-f]{8})[0-9a-f]{56}\b")


@allow(*STAFF)
def trail(request: HttpRequest) -> HttpResponse:
    used = AuditEntry.objects.order_by("verb").values_list("verb", flat=True).distinct()
    verbs = [(verb, label_of(verb)) for verb in used]
    return Listing(
        request,
        AuditEntry.objects.all(),
        title=_("Audit trail"),
        columns=[
            Column("sequence", _("Entry"), kind="num", sort=True),
            Column("at", _("Time")),
            Column("actor_name", _("Who"), show=lambda e: e.actor_name or _("System"), sort=True),
            Column("verb", _("Step"), show=lambda entry: label_of(entry.verb), sort=True),
            Column(
                "subject",
                _("Concerning"),
                kind="code",
                link=lambda entry: "?" + urlencode({"subject": entry.subject}),
            ),
            Column("details_json", _("Details"), show=described),
            Column("digest", _("Hash"), kind="code", show=lambda entry: entry.digest[:8]),
        ],
        search=["actor_name", "verb", "subject", "details_json"],
        filters=[
            Filter("verb", _("Step"), verbs),
            Filter("subject", _("Concerning")),
            Filter("since", _("From date"), date=True, lookup="at__date__gte"),
            Filter("until", _("To date"), date=True, lookup="at__date__lte"),
        ],
        order="-sequence",
    ).respond(lede=_("Every step, in order. Each entry's hash covers the one before it."))


def described(entry: AuditEntry) -> str:
    """The details in a line. The export has them whole."""
    parts = (
        f"{key}: {_plain(value)}"
        for key, value in entry.details.items()
        if value not in ("", [], None)
    )
    line = _HASH.sub(r"\1…", "; ".join(parts))
    return Truncator(line).chars(240).encode(errors="replace").decode()


def _plain(value: object) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
