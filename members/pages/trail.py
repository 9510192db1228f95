"""The audit trail, for staff to read."""

from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from common.ui.lists import Column, Filter, Listing
from members.access import allow
from members.audit.details import described, subject_names, subjects_called
from members.audit.labels import label_of
from members.models import AuditEntry
from members.roles import STAFF


@allow(*STAFF)
def trail(request: HttpRequest) -> HttpResponse:
    used = AuditEntry.objects.order_by("verb").values_list("verb", flat=True).distinct()
    verbs = [(verb, label_of(verb)) for verb in used]
    listing = Listing(
        request,
        AuditEntry.objects.all(),
        title=_("Audit trail"),
        columns=[
            Column("sequence", _("Entry"), kind="num", sort=True),
            Column("at", _("Time")),
            Column("actor_name", _("Who"), show=lambda e: e.actor_name or _("System"), sort=True),
            Column("verb", _("Step"), kind="label", show=lambda e: label_of(e.verb), sort=True),
            Column(
                "subject",
                _("Concerning"),
                kind="label",
                show=lambda entry: names.get(entry.subject) or entry.subject,
                link=lambda entry: "?" + urlencode({"subject": entry.subject}),
            ),
            Column("details_json", _("Details"), show=described),
            Column("digest", _("Hash"), kind="code", show=lambda entry: entry.digest[:8]),
        ],
        search=["actor_name", "verb", "subject", "details_json"],
        filters=[
            Filter("verb", _("Step"), verbs),
            Filter(
                "subject",
                _("Concerning"),
                apply=lambda rows, name: rows.filter(subject__in=subjects_called(name)),
            ),
            Filter("since", _("From date"), date=True, lookup="at__date__gte"),
            Filter("until", _("To date"), date=True, lookup="at__date__lte"),
        ],
        order="-sequence",
    )
    names = subject_names(listing.page)
    return listing.respond(
        lede=_("Every step, in order. Each entry's hash covers the one before it.")
    )
