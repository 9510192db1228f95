"""The audit trail."""

from django.db.models import QuerySet

from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Document, Row, text_at
from members.models import AuditEntry
from members.roles import STAFF

routes = Routes("Audit")


class AuditEntrySerializer(Row):
    by = text_at("actor_name")
    details = Document()

    class Meta:
        model = AuditEntry
        fields = ("sequence", "at", "by", "verb", "subject", "details", "digest")


class AuditFilters(lists.Filters):
    q = lists.Search("actor_name", "verb", "subject", "details_json")
    by = lists.Exact("actor_name")
    verb = lists.Exact()
    subject = lists.Exact(help_text="Such as `action:12`.")
    after = lists.Whole("sequence", "gt")
    date_from = lists.Day("at", "date__gte")
    date_to = lists.Day("at", "date__lte")
    ordering = lists.Ordering("sequence")


@routes.get("audit/", STAFF, rows=AuditEntrySerializer, filters=AuditFilters)
def list_audit_entries(call: Call) -> QuerySet[AuditEntry]:
    """List the audit trail, oldest first. `by` is empty for a worker or a command."""
    return AuditEntry.objects.all()
