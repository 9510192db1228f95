"""The inbox's pages."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.formats.iso.files import MAX_BYTES
from adjustments.inbox import answering, queue, sourcing
from adjustments.inbox.models import QUESTIONS, Announcement, Outcome
from adjustments.inbox.receiving import Receipt, receive
from adjustments.pages.inbox import tables
from adjustments.pages.inbox.forms import AcceptForm, DraftForm, SetAsideForm, UploadForm
from adjustments.wording import say
from common.spreadsheets import download
from common.ui import formats
from common.ui.forms import refusals_on
from common.ui.lists import Column, Filter, Listing
from members.access import actor_of, allow
from members.roles import STAFF, Role, require_role

MAX_LINES_SHOWN = 2000


@allow(*STAFF)
def listing(request: HttpRequest) -> HttpResponse:
    waiting = queue.needing_attention()
    only_open = request.GET.get("show") == "open"
    return Listing(
        request,
        waiting if only_open else queue.listed(),
        title=_("Inbox"),
        order="-reference",
        empty=_("No message needs an answer.")
        if only_open
        else _("No announcement has come in yet. Upload a file from a depository or a vendor."),
        columns=[
            Column(
                "reference",
                _("Message"),
                kind="code",
                sort="pk",
                link=Announcement.get_absolute_url,
            ),
            Column("received_at", _("Received"), show=_day_received, sort=True),
            Column("sender", _("Sender"), kind="code", sort=True),
            Column("identifier", _("Security"), value=_security, kind="code", sort=True),
            Column("code", _("Event"), kind="code", sort=True),
            Column("effective_date", _("Effective date"), sort=True),
            Column(
                "outcome",
                _("Outcome"),
                value=lambda row: row.get_outcome_display(),
                badge=lambda row: row.tone,
                sort=True,
            ),
            Column("reason", _("Reason")),
        ],
        search=["identifier", "name", "security__symbol", "sender", "code", "event_reference"],
        filters=[
            Filter("outcome", _("Outcome"), Outcome.choices),
            Filter("since", _("Received since"), date=True, lookup="received_at__date__gte"),
        ],
    ).respond(
        "inbox/list.html",
        only_open=only_open,
        waiting=waiting.count(),
        lede=_("Announcements from depositories and data vendors."),
        add_url=actor_of(request).has_role(Role.OPERATOR) and reverse("inbox:upload"),
        add_label=_("Upload messages"),
    )


def _day_received(row: Announcement) -> str:
    return formats.day(timezone.localdate(row.received_at))


def _security(row: Announcement) -> str:
    return row.security.symbol if row.security else row.identifier or row.name


@allow(Role.OPERATOR)
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            receipts = receive(
                actor=actor_of(request),
                filename=file.name,
                content=file.read(MAX_BYTES + 1),
                now=timezone.now(),
            )
            _report(request, receipts)
            return redirect(receipts[0].announcement if len(receipts) == 1 else "inbox:list")
    context = {
        "form": form,
        "title": _("Upload messages"),
        "lede": _(
            "A message about a security in the book becomes a draft. A repeat changes nothing."
        ),
        "submit": _("Read the file"),
        "back": reverse("inbox:list"),
    }
    return render(request, "ui/form_page.html", context)


def _report(request: HttpRequest, receipts: list[Receipt]) -> None:
    counts = Counter(
        _("Already received") if each.repeated else each.announcement.get_outcome_display()
        for each in receipts
    )
    told = " · ".join(f"{outcome} ({count})" for outcome, count in counts.items())
    waits = any(each.announcement.is_open for each in receipts)
    level = messages.WARNING if waits else messages.SUCCESS
    messages.add_message(request, level, _("The file is read. %(counts)s") % {"counts": told})


@allow(*STAFF)
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    """The message, and the operator's answer to it: the button pressed says which."""
    message = _found(pk)
    pressed = request.POST.get("answer")
    if request.method == "POST":
        require_role(actor_of(request), Role.OPERATOR)

    def data(answer: str) -> Any:
        return request.POST if pressed == answer else None

    forms: dict[str, Any] = {
        "accept": AcceptForm(data("accept"), message),
        "aside": SetAsideForm(data("aside")),
    }
    if message.can_start_draft:
        forms["draft"] = DraftForm(data("draft"), message, answering.unnamed_in(message))
    if pressed in forms and forms[pressed].is_valid():
        with refusals_on(forms[pressed]):
            return _answer(request, message, pressed, forms[pressed])
    message = _found(pk)
    if pressed and not (message.can_start_draft if pressed == "draft" else message.is_open):
        # Somebody else answered first, so the form that would show the refusal is gone.
        messages.error(request, _("This message asks nothing, or has been answered."))
        return redirect(message)
    action = message.action
    asks = message.is_open and message.outcome in QUESTIONS
    context = {
        "message": message,
        "forms": forms,
        "asks": asks,
        "stated": tables.stated(message),
        "compared": asks and action and message.terms and tables.compared(message, action),
        "notes": [
            note
            for note in map(say, message.reading.get("notes", []))
            if note not in message.reason
        ],
        "lines": tables.numbered(message)[:MAX_LINES_SHOWN],
        "related": queue.listed().filter(action=action).exclude(pk=pk) if action else [],
    }
    return render(request, "inbox/detail.html", context)


def _answer(request: HttpRequest, message: Announcement, answer: str, form: Any) -> HttpResponse:
    given: dict[str, Any] = {
        "actor": actor_of(request),
        "announcement": message,
        "now": timezone.now(),
    }
    if answer == "aside":
        answering.set_aside(**given, **form.cleaned_data)
        messages.success(request, _("The message is set aside."))
        return redirect(message)
    if answer == "accept":
        action = answering.accept(**given, **form.cleaned_data)
        messages.success(request, _("The message is accepted."))
        return redirect("actions:detail", action.pk)
    action = answering.start_draft(**given, **form.answers())
    if message.outcome != Outcome.DRAFTED:
        return redirect(message)
    messages.success(request, _("The draft has the terms that were found. Complete it here."))
    return redirect("actions:edit", action.pk)


@allow(*STAFF)
def original(request: HttpRequest, pk: int) -> HttpResponse:
    filename, content = sourcing.original(_found(pk))
    return download(content, filename, "application/octet-stream")


def _found(pk: int) -> Announcement:
    rows = Announcement.objects.select_related("delivery__received_by", "security", "action")
    return get_object_or_404(rows.defer("delivery__content"), pk=pk)
