"""Delisting a class, and ending a security."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.book import delisting
from adjustments.book.models import ContractClass, Security
from common.ui.fields import DateField
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role


class EndingForm(forms.Form):
    day = DateField(
        label=_("First day without it"), required=False, help_text=_("Leave this empty for today.")
    )
    reason = forms.CharField(
        label=_("Reason"), max_length=delisting.MAX_REASON, widget=forms.Textarea({"rows": 2})
    )


@allow(Role.ADMINISTRATOR, Role.OPERATOR)
def delist_class(request: HttpRequest, pk: int) -> HttpResponse:
    listed = get_object_or_404(ContractClass, pk=pk)
    form, back = EndingForm(posted(request)), reverse("desk:class", args=[pk])
    if form.is_valid():
        with refusals_on(form):
            delisting.delist_class(
                actor=actor_of(request),
                contract_class=listed,
                now=timezone.now(),
                **form.cleaned_data,
            )
            messages.success(request, gettext("The class is delisted, and its symbol is free."))
            return redirect(back)
    context = {
        "form": form,
        "title": gettext("Delist %(symbol)s") % {"symbol": listed.label},
        "lede": _(
            "Later actions and notices will leave it out, and its history stays. It must have no"
            " open interest. To bring it back, list a new class."
        ),
        "submit": _("Delist the class"),
        "back": back,
    }
    return render(request, "ui/form_page.html", context)


@allow(Role.ADMINISTRATOR, Role.OPERATOR)
def end_security(request: HttpRequest, pk: int) -> HttpResponse:
    security = get_object_or_404(Security, pk=pk)
    form, back = EndingForm(posted(request)), reverse("desk:security", args=[pk])
    if form.is_valid():
        with refusals_on(form):
            delisting.end_security(
                actor=actor_of(request), security=security, now=timezone.now(), **form.cleaned_data
            )
            messages.success(request, gettext("The security has ended, and its ticker is free."))
            return redirect(back)
    context = {
        "form": form,
        "title": gettext("End %(security)s") % {"security": security},
        "lede": _(
            "Another security can then take its ticker, and its history stays. No class may still"
            " deliver it. A merger or a change of symbol ends a security by itself."
        ),
        "submit": _("End the security"),
        "back": back,
    }
    return render(request, "ui/form_page.html", context)
