"""The administrator's pages for clearing members."""

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.ui.forms import refusals_on
from common.ui.lists import Column, Listing
from members import firms
from members.access import actor_of, allow
from members.models import Member
from members.pages.forms import posted
from members.roles import Role


class FirmForm(forms.Form):
    code = forms.CharField(
        label=_("Code"), max_length=32, help_text=_("As in position files. It cannot be changed.")
    )
    name = forms.CharField(label=_("Name"), max_length=200)
    email = forms.EmailField(label=_("E-mail for notices"), max_length=254, required=False)
    active = forms.BooleanField(
        label=_("Active"), required=False, help_text=_("An inactive firm's users cannot log in.")
    )


@allow(Role.ADMINISTRATOR)
def firm_list(request: HttpRequest) -> HttpResponse:
    return Listing(
        request,
        Member.objects.annotate(logins=Count("users")),
        title=_("Clearing members"),
        columns=[
            Column("code", _("Code"), kind="code", sort=True),
            Column(
                "name", _("Name"), sort=True, link=lambda f: reverse("members:firm", args=[f.pk])
            ),
            Column("email", _("E-mail for notices")),
            Column("logins", _("Users"), kind="num", sort=True),
            Column("active", _("Active"), sort=True, badge=lambda f: "ok" if f.active else ""),
        ],
        search=["code", "name", "email"],
        order="code",
        empty=_("Add each firm whose positions you clear, under the code that its files use."),
    ).respond(
        "members/firms.html",
        add_url=reverse("members:new_firm"),
        add_label=_("Add a clearing member"),
    )


@allow(Role.ADMINISTRATOR)
def edit_firm(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    firm = None if pk is None else get_object_or_404(Member, pk=pk)
    form = FirmForm(posted(request), initial=vars(firm) if firm else None)
    del form.fields["code" if firm else "active"]
    if form.is_valid():
        with refusals_on(form):
            values = {"actor": actor_of(request), "now": timezone.now(), **form.cleaned_data}
            if firm:
                firms.update_firm(firm=firm, **values)
            else:
                firms.create_firm(**values)
            messages.success(request, gettext("The changes are saved."))
            return redirect("members:firms")
    context = {
        "form": form,
        "title": firm or _("Add a clearing member"),
        "submit": _("Save the clearing member"),
        "back": reverse("members:firms"),
    }
    return render(request, "ui/form_page.html", context)
