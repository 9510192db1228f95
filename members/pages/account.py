"""Each person's own password, authenticator and API tokens."""

import base64

import segno
from django.contrib import auth, messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from common.ui.forms import refusals_on
from members.access import actor_of
from members.logins import passwords, second_factor, sessions, tokens
from members.models import ApiToken
from members.pages.forms import ChangePasswordForm, ConfirmForm, EnrolForm, TokenForm
from members.roles import Role

_NEW_KEY = "authenticator_key"


def account(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    live = ApiToken.objects.filter(user=user, expiry__gt=timezone.now())
    context = {
        "roles": [role.label for role in Role if role in user.roles],
        "enrolled": second_factor.is_enrolled(user),
        "tokens": live.order_by("created"),
    }
    return render(request, "members/account.html", context)


def change_password(request: HttpRequest) -> HttpResponse:
    form = ChangePasswordForm(request)
    if form.is_confirmed():
        with refusals_on(form):
            password = form.cleaned_data["password"]
            passwords.set_password(actor=form.user, password=password, now=timezone.now())
            auth.update_session_auth_hash(request, form.user)
            messages.success(request, _("Your password is changed."))
            return redirect("members:account")
    return _page(request, form, _("Change password"), _ends_access())


def enrol(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    if second_factor.is_enrolled(user):
        if not request.session.get(sessions.VERIFIED):
            auth.logout(request)
        return redirect("members:account")
    device = TOTPDevice(user=user, key=request.session.setdefault(_NEW_KEY, default_key()))
    form = EnrolForm(request)
    if form.is_confirmed():
        with refusals_on(form):
            code = form.cleaned_data["first_code"]
            codes = second_factor.enrol(
                actor=user, key=device.key, first_code=code, now=timezone.now()
            )
            del request.session[_NEW_KEY]
            request.session[sessions.VERIFIED] = True
            auth.update_session_auth_hash(request, user)
            return render(request, "members/recovery_codes.html", {"codes": codes})
    secret = base64.b32encode(device.bin_key).decode()
    context = {
        "form": form,
        "required": second_factor.is_required(user),
        "ends_access": _ends_access(),
        "qr": segno.make_qr(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "secret": " ".join(secret[at : at + 4] for at in range(0, len(secret), 4)),
    }
    return render(request, "members/enrol.html", context)


def renew_recovery_codes(request: HttpRequest) -> HttpResponse:
    form = ConfirmForm(request)
    if form.is_confirmed():
        with refusals_on(form):
            codes = second_factor.renew_recovery_codes(actor=form.user, now=timezone.now())
            return render(request, "members/recovery_codes.html", {"codes": codes})
    return _page(request, form, _("Make new recovery codes"), _("The old ones will stop working."))


def remove_authenticator(request: HttpRequest) -> HttpResponse:
    form = ConfirmForm(request)
    if form.is_confirmed():
        second_factor.remove(actor=form.user, now=timezone.now())
        request.session[sessions.VERIFIED] = False
        auth.update_session_auth_hash(request, form.user)
        messages.success(request, _("The authenticator is removed."))
        return redirect("members:account")
    return _page(request, form, _("Remove the authenticator"), _ends_access())


def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request)
    if form.is_confirmed():
        with refusals_on(form):
            name, days = form.cleaned_data["name"], form.cleaned_data["days"]
            secret = tokens.create_token(actor=form.user, name=name, days=days, now=timezone.now())
            return render(request, "members/token.html", {"name": name, "secret": secret})
    return _page(request, form, _("Create a token"), _("A token can do all that you can."))


@require_POST
def revoke_token(request: HttpRequest) -> HttpResponse:
    key = request.POST.get("key", "")
    tokens.revoke_token(actor=actor_of(request), key=key, now=timezone.now())
    messages.success(request, _("The token is revoked."))
    return redirect("members:account")


def _ends_access() -> str:
    return _("This ends your other sessions and revokes your API tokens.")


def _page(request: HttpRequest, form: BaseForm, title: str, lede: str) -> HttpResponse:
    context = {"form": form, "title": title, "submit": title, "lede": lede}
    return render(request, "ui/form_page.html", {**context, "back": reverse("members:account")})
