"""The administrator's pages for logins, and the approvers' page for confirming one another."""

from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.refusals import Refused
from common.ui.forms import refusals_on
from common.ui.lists import Column, Filter, Listing
from members import approvers, audit, users
from members.access import actor_of, allow
from members.audit.details import described
from members.audit.labels import label_of
from members.logins import passwords, second_factor
from members.models import ApproverRequest, Member, User
from members.pages.forms import posted
from members.roles import Role


class PersonForm(forms.Form):
    first_name = forms.CharField(label=_("First name"), max_length=150, required=False)
    last_name = forms.CharField(label=_("Last name"), max_length=150, required=False)
    email = forms.EmailField(label=_("E-mail address"), max_length=254)
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("After the first approver, each new one is confirmed by an existing approver."),
    )


class NewUserForm(PersonForm):
    username = forms.CharField(label=_("Username"), max_length=150)
    member = forms.ModelChoiceField(
        Member.objects.filter(active=True),
        label=_("Firm"),
        required=False,
        empty_label=_("None: our own staff"),
    )
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)
    field_order = ["username", "first_name", "last_name", "email", "language", "member"]


class EditUserForm(PersonForm):
    is_active = forms.BooleanField(label=_("May log in"), required=False)
    version = forms.IntegerField(widget=forms.HiddenInput)


@allow(Role.ADMINISTRATOR)
def user_list(request: HttpRequest) -> HttpResponse:
    rows = User.objects.select_related("member", "approver_request").prefetch_related("grants")
    return Listing(
        request,
        rows,
        title=_("Users"),
        columns=[
            Column("username", _("Username"), sort=True, link=_address_of),
            Column("last_name", _("Name"), value=User.get_full_name, sort=True),
            Column("email", _("E-mail address"), sort=True),
            Column("member__code", _("Firm"), kind="code", sort=True),
            Column("roles", _("Roles"), value=_roles_of),
            Column("last_login", _("Last login"), sort=True),
            Column(
                "is_active", _("Active"), sort=True, badge=lambda u: "ok" if u.is_active else ""
            ),
        ],
        search=["username", "first_name", "last_name", "email", "member__code", "member__name"],
        filters=[Filter("role", _("Role"), Role.choices, lookup="grants__role")],
        order="username",
    ).respond(add_url=reverse("members:new_user"), add_label=_("Add a user"))


@allow(Role.ADMINISTRATOR)
def new_user(request: HttpRequest) -> HttpResponse:
    form = NewUserForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            if form.cleaned_data["member"]:
                form.cleaned_data["roles"].append(Role.MEMBER.value)
            user = users.create_user(
                actor=actor_of(request), now=timezone.now(), **form.cleaned_data
            )
            _send_link(request, user)
            # A trial installation may have no mail server to carry the link.
            if not settings.EXDATE_PRODUCTION:
                text = gettext("Outside production, you can also pass the link on: %(link)s")
                messages.info(request, text % {"link": passwords.link_for(user)})
            return redirect(_address_of(user))
    context = {
        "form": form,
        "title": _("Add a user"),
        "lede": _("They get a link by e-mail, and choose their own password."),
        "submit": _("Add and invite"),
        "back": reverse("members:users"),
    }
    return render(request, "ui/form_page.html", context)


@allow(Role.ADMINISTRATOR)
def edit_user(request: HttpRequest, pk: int) -> HttpResponse:
    user, actor = get_object_or_404(User, pk=pk), actor_of(request)
    roles = users.roles_asked_for(user)
    initial = {**vars(user), "roles": sorted(roles), "version": users.version_of(user)}
    form = EditUserForm(posted(request), initial=initial)
    field: Any = form.fields["roles"]
    field.choices = [c for c in Role.choices if (c[0] == Role.MEMBER) == bool(user.member_id)]
    if user.member_id:
        field.help_text = ""
    if form.is_valid():
        with refusals_on(form):
            user = users.update_user(
                actor=actor, user=user, now=timezone.now(), **form.cleaned_data
            )
            if user == actor:
                auth.update_session_auth_hash(request, user)
            messages.success(request, gettext("The changes are saved."))
            stepped_down = user == actor and not user.has_role(Role.ADMINISTRATOR)
            return redirect("members:account" if stepped_down else _address_of(user))
    history = audit.entries_about(user).reverse()[:10]
    failures = AxesProxyHandler.get_failures(request, {"username": user.username})
    context = {
        "form": form,
        "person": user,
        "is_approver": Role.APPROVER in roles,
        "enrolled": second_factor.is_enrolled(user),
        "locked": failures >= settings.AXES_FAILURE_LIMIT,
        "history": [(entry, label_of(entry.verb), described(entry)) for entry in history],
        "subject": audit.subject_of(user),
    }
    return render(request, "members/user.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def help_user(request: HttpRequest, pk: int) -> HttpResponse:
    user, step = get_object_or_404(User, pk=pk), request.POST.get("step", "")
    verbs = {"unlock": users.unlock, "reset_second_factor": users.reset_second_factor}
    if step == "send_link":
        _send_link(request, user)
    elif step in verbs:
        _attempt(request, verbs[step], user=user)
    return redirect(_address_of(user))


@allow(Role.APPROVER)
def approver_list(request: HttpRequest) -> HttpResponse:
    context = {
        "proposals": ApproverRequest.objects.select_related("user", "proposed_by").order_by("pk"),
        "approvers": User.objects.filter(grants__role=Role.APPROVER, is_active=True),
    }
    return render(request, "members/approvers.html", context)


@allow(Role.APPROVER)
@require_POST
def decide_approver(request: HttpRequest, pk: int) -> HttpResponse:
    verbs = {"confirm": approvers.confirm_approver, "decline": approvers.decline_approver}
    if verb := verbs.get(request.POST.get("decision", "")):
        _attempt(request, verb, request_id=pk)
    return redirect("members:approvers")


def _attempt(request: HttpRequest, verb: Any, **arguments: Any) -> None:
    try:
        verb(actor=actor_of(request), now=timezone.now(), **arguments)
    except Refused as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, gettext("The changes are saved."))


def _send_link(request: HttpRequest, user: User) -> None:
    if passwords.send_link(user):
        text = gettext("A link for choosing a password was sent to %(email)s.")
        messages.success(request, text % {"email": user.email})
    else:
        text = gettext("The link could not be sent. Check the address and the mail server.")
        messages.error(request, text)


def _address_of(user: User) -> str:
    return reverse("members:user", args=[user.pk])


def _roles_of(user: User) -> str:
    labels = [str(role.label) for role in Role if role in user.roles]
    if hasattr(user, "approver_request"):
        labels.append(gettext("Approver (awaiting confirmation)"))
    return ", ".join(labels)
