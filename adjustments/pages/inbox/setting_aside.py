"""The page on which many messages are set aside for one reason."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from adjustments.inbox import answering, queue
from adjustments.workflow.terms import MAX_TEXT
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.roles import Role


class SetManyAsideForm(forms.Form):
    # The page draws its boxes itself, in a table.
    ids = forms.Field(
        widget=forms.MultipleHiddenInput,
        label=gettext_lazy("Messages"),
        error_messages={"required": gettext_lazy("Tick at least one message.")},
    )
    reason = forms.CharField(
        label=gettext_lazy("Reason for setting them aside"),
        max_length=MAX_TEXT,
        widget=forms.Textarea({"rows": 2}),
    )

    def clean_ids(self) -> list[int]:
        return [int(pk) for pk in self.cleaned_data["ids"] if pk.isdecimal() and len(pk) < 10]


@allow(Role.OPERATOR)
def set_aside(request: HttpRequest) -> HttpResponse:
    form = SetManyAsideForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            count = answering.set_many_aside(
                actor=actor_of(request), now=timezone.now(), **form.cleaned_data
            )
            messages.success(request, _("Messages set aside: %(count)s.") % {"count": count})
            return redirect(reverse("inbox:list", query={"show": "open"}))
    waiting = queue.answerable_together().defer(None).defer("text", "terms")
    rows = []
    for message in waiting[: answering.MOST_AT_ONCE]:
        ticked = queue.is_plain_dividend(message)
        if form.is_bound:
            ticked = str(message.pk) in request.POST.getlist("ids")
        currency = (message.reading.get("event") or {}).get("currency", "")
        rows.append((message, ticked, message.reading.get("dividend"), currency))
    context = {"form": form, "rows": rows, "more": waiting.count() - len(rows)}
    return render(request, "inbox/set_aside.html", context)
