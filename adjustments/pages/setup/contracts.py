"""Adding and amending securities and classes."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.book import reference
from adjustments.book.models import ContractClass, Security
from adjustments.pages.setup import checklist
from adjustments.pages.setup.class_form import MAX_PARTS, ClassForm
from adjustments.pages.setup.editing import RowForm
from common.ui.fields import DateField
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role


class SecurityForm(RowForm):
    symbol = forms.CharField(label=_("Symbol"), max_length=24)
    name = forms.CharField(label=_("Name"), max_length=200)
    name_fr = forms.CharField(label=_("Name in French"), max_length=200, required=False)
    currency = forms.CharField(
        label=_("Currency"), max_length=3, help_text=_("Such as CAD, or GBX for pence.")
    )
    market = forms.CharField(
        label=_("Listing market"),
        max_length=24,
        required=False,
        help_text=_("Such as XNAS. Needed only if the ticker means another security elsewhere."),
    )
    isin = forms.CharField(label="ISIN", max_length=24, required=False)
    cusip = forms.CharField(label="CUSIP", max_length=24, required=False)
    is_right = forms.BooleanField(label=_("This is a subscription right"), required=False)
    lapses_on = DateField(label=_("Rights lapse on"), required=False)


@allow(Role.ADMINISTRATOR, Role.OPERATOR)
def edit_security(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    security = Security() if pk is None else get_object_or_404(Security, pk=pk)
    form = SecurityForm(posted(request), security)
    if form.is_valid():
        with refusals_on(form), form.changing() as wanted:
            reference.save_security(actor=actor_of(request), security=wanted, now=timezone.now())
            return _saved(request, "desk:security", wanted.pk, is_new=pk is None)
    context = {
        "form": form,
        "title": security if pk else _("Add a security"),
        "submit": _("Save the security"),
        "back": reverse("desk:security", args=[pk]) if pk else reverse("desk:book"),
    }
    return render(request, "ui/form_page.html", context)


@allow(Role.ADMINISTRATOR, Role.OPERATOR)
def edit_class(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    listed = ContractClass() if pk is None else get_object_or_404(ContractClass, pk=pk, active=True)
    if "add_part" in request.POST:
        unticked = dict.fromkeys(("flex", "lepo", "closing_only", "round_up"), False)
        form = ClassForm(None, listed, initial=unticked | request.POST.dict())
        if not form.in_use and form.part_count < MAX_PARTS:
            form.add_part()
            form.parts()[-1][0].field.widget.attrs["autofocus"] = True
    else:
        initial = {} if pk else {"underlying": request.GET.get("underlying", "")}
        form = ClassForm(posted(request), listed, initial=initial)
    if form.is_valid():
        with refusals_on(form), form.changing() as wanted:
            saved = reference.save_class(
                actor=actor_of(request),
                contract_class=wanted,
                now=timezone.now(),
                holding=form.holding,
            )
            return _saved(request, "desk:class", saved.pk, is_new=pk is None)
    context = {
        "form": form,
        "class": listed,
        "title": listed.label if pk else _("List a class"),
        "back": reverse("desk:class", args=[pk]) if pk else reverse("desk:classes"),
    }
    return render(request, "setup/class.html", context)


def _saved(request: HttpRequest, page: str, pk: int, *, is_new: bool) -> HttpResponse:
    messages.success(request, gettext("The changes are saved."))
    # Until the first notice, the home page has the checklist with the next step.
    return redirect("desk:home") if is_new and not checklist.is_finished() else redirect(page, pk)
