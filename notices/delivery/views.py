"""The outbox, for staff."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext
from django.views.decorators.http import require_POST

from common.refusals import Refused
from common.ui.lists import Column, Filter, Listing
from members.access import actor_of, allow
from members.roles import STAFF
from notices.delivery import sending
from notices.delivery.models import Kind, Mail, Status

_TONES: dict[str, str] = {Status.SENT: "ok", Status.FAILED: "bad", Status.DROPPED: ""}


@allow(*STAFF)
def outbox(request: HttpRequest) -> HttpResponse:
    return Listing(
        request,
        Mail.objects.defer("body"),
        title=_("Outbox"),
        columns=[
            Column("queued_at", pgettext("mail", "Queued"), sort="pk"),
            Column("address", pgettext("mail", "To"), kind="code", sort=True),
            Column("subject", _("Subject"), link=lambda m: reverse("delivery:mail", args=[m.pk])),
            Column("status", _("Status"), value=Mail.get_status_display, badge=_tone),
            Column("attempts", _("Tries"), kind="num"),
            Column("failure", _("Last failure")),
        ],
        search=["address", "subject"],
        filters=[
            Filter("status", _("Status"), Status.choices),
            Filter("kind", pgettext("mail", "About"), Kind.choices),
        ],
        order="-queued_at",
        empty=_("No e-mail has been queued yet."),
    ).respond(
        "delivery/outbox.html",
        troubled=sending.troubled().count(),
        may_retry=actor_of(request).has_role(*sending.MAY_RETRY),
    )


@allow(*STAFF)
def mail_page(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(Mail, pk=pk)
    context = {
        "mail": mail,
        "tone": _tone(mail),
        "may_retry": actor_of(request).has_role(*sending.MAY_RETRY)
        and sending.troubled().filter(pk=pk).exists(),
    }
    return render(request, "delivery/mail.html", context)


@allow(*sending.MAY_RETRY)
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(Mail, pk=pk)
    try:
        sending.retry(actor=actor_of(request), mail=mail, now=timezone.now())
        _say_queued(request, 1)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("delivery:mail", pk)


@allow(*sending.MAY_RETRY)
@require_POST
def retry_all(request: HttpRequest) -> HttpResponse:
    _say_queued(request, sending.retry_all(actor=actor_of(request), now=timezone.now()))
    return redirect("delivery:outbox")


def _say_queued(request: HttpRequest, count: int) -> None:
    text = ngettext("%(n)s mail will be tried again.", "%(n)s mails will be tried again.", count)
    messages.success(request, text % {"n": count})


def _tone(mail: Mail) -> str:
    return _TONES.get(mail.status, "warn" if mail.failure else "info")
