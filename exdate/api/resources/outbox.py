"""The outbox."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Row, Shape
from members.roles import STAFF
from notices.delivery import sending
from notices.delivery.models import Kind, Mail, Status

routes = Routes("Outbox")


class MailSummary(Row):
    class Meta:
        model = Mail
        fields: tuple[str, ...] = (
            *("id", "kind", "address", "subject", "status"),
            *("attempts", "failure", "queued_at", "sent_at"),
        )


class MailSerializer(MailSummary):
    class Meta(MailSummary.Meta):
        fields = (*MailSummary.Meta.fields, "body")


class Retried(Shape):
    count = serializers.IntegerField()


class MailFilters(lists.Filters):
    q = lists.Search("address", "subject")
    kind = lists.Choice(choices=Kind.choices)
    status = lists.Choice(choices=Status.choices)


@routes.get("outbox/", STAFF, rows=MailSummary, filters=MailFilters)
def list_mail(call: Call) -> QuerySet[Mail]:
    """List e-mail, newest first."""
    return Mail.objects.defer("body").order_by("-pk")


@routes.post("outbox/retry/", sending.MAY_RETRY, reply=Retried)
def retry_all_mail(call: Call) -> dict[str, int]:
    """Try again all e-mail whose last try failed."""
    return {"count": sending.retry_all(**call.by)}


@routes.get("outbox/<id:pk>/", STAFF, reply=MailSerializer)
def get_mail(call: Call, pk: int) -> Mail:
    """Get an e-mail."""
    return get_object_or_404(Mail, pk=pk)


@routes.post("outbox/<id:pk>/retry/", sending.MAY_RETRY, reply=MailSerializer)
def retry_mail(call: Call, pk: int) -> Mail:
    """Try an e-mail again."""
    sending.retry(**call.by, mail=get_mail(call, pk))
    return get_mail(call, pk)
