"""Logging in and out, and getting back in."""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import PasswordResetConfirmView
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from common.ui.forms import refusals_on
from members.access import public
from members.logins import backends, limits, passwords, second_factor, sessions
from members.models import User
from members.pages.forms import CodeForm, LoginForm, NewPasswordForm, ResetForm, posted

# Between the password and the code nobody is logged in, so no route has to ask which it is.
_HALFWAY = "halfway"
_HALFWAY_SECONDS = 300


@public
@never_cache
def login(request: HttpRequest) -> HttpResponse:
    form, target = LoginForm(posted(request)), _local(request.GET.get("next", ""))
    if form.is_valid():
        address = limits.client_address(request)
        if limits.FAILED_LOGINS.is_spent(address):
            return limits.too_many(request, limits.FAILED_LOGINS.minutes)
        user = auth.authenticate(request, **form.cleaned_data)
        if user is None:
            limits.FAILED_LOGINS.count(address)
            form.add_error(None, _("The username or the password is wrong."))
        elif second_factor.is_enrolled(user):
            request.session.cycle_key()
            request.session[_HALFWAY] = [user.pk, user.get_session_auth_hash(), time.time(), target]
            return redirect("members:verify")
        else:
            return _let_in(request, user, target, verified=False)
    return render(request, "members/login.html", {"form": form})


@public
@never_cache
def verify(request: HttpRequest) -> HttpResponse:
    pk, proof, since, target = request.session.get(_HALFWAY, [0, "", 0, ""])
    user = backends.PasswordBackend().get_user(pk)
    if not user or proof != user.get_session_auth_hash() or time.time() > since + _HALFWAY_SECONDS:
        return redirect("members:login")
    if not AxesProxyHandler.is_allowed(request, {"username": user.username}):
        return limits.locked_out(request)
    form = CodeForm(posted(request))
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.is_valid() and form.check_code(request, user):
        del request.session[_HALFWAY]
        return _let_in(request, user, target, verified=True)
    return _gate(request, form, _("Two-step verification"), _("Log in"))


@public
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("members:login")


@public
def reset_password(request: HttpRequest) -> HttpResponse:
    form = ResetForm(posted(request))
    if form.is_valid():
        address = limits.client_address(request)
        if limits.RESETS_BY_ADDRESS.is_spent(address):
            return limits.too_many(request, limits.RESETS_BY_ADDRESS.minutes)
        limits.RESETS_BY_ADDRESS.count(address)
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"]):
            if user.can_log_in and not limits.RESETS_BY_USER.is_spent(user.pk):
                limits.RESETS_BY_USER.count(user.pk)
                passwords.send_link(user)
        messages.info(request, _("If a login has that address, a link is on its way to it."))
        return redirect("members:login")
    return _gate(request, form, _("Reset your password"), _("Send me a link"))


@method_decorator(public, name="dispatch")
class SetPassword(PasswordResetConfirmView):
    """Django's view checks the link and takes its secret out of the address bar."""

    template_name = "members/set_password.html"
    user: User

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """A good link goes on in the language of the e-mail that brought it."""
        response = super().dispatch(request, *args, **kwargs)
        if request.method == "GET" and isinstance(response, HttpResponseRedirect):
            _keep_language(request, response, self.user.language)
        return response

    def get_form(self, form_class: object = None) -> Any:
        return NewPasswordForm(posted(self.request))

    def form_valid(self, form: BaseForm) -> HttpResponse:
        with refusals_on(form):
            password = form.cleaned_data["password"]
            passwords.set_password(actor=self.user, password=password, now=timezone.now())
            messages.success(self.request, _("Your password is set. Log in with it."))
            return redirect("members:login")
        return self.form_invalid(form)


@public
@require_POST
def language(request: HttpRequest) -> HttpResponse:
    response = HttpResponseRedirect(_local(request.POST.get("next", "")))
    if (code := request.POST.get("language", "")) in dict(settings.LANGUAGES):
        _keep_language(request, response, code)
        if request.user.is_authenticated:
            User.objects.filter(pk=request.user.pk).update(language=code)
        else:
            request.session["language"] = code
    return response


def _keep_language(request: HttpRequest, response: HttpResponseBase, code: str) -> None:
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        code,
        max_age=365 * 86400,
        secure=request.is_secure(),
        httponly=True,
        samesite="Lax",
    )


def _let_in(request: HttpRequest, user: User, target: str, *, verified: bool) -> HttpResponse:
    if chosen := request.session.pop("language", None):
        User.objects.filter(pk=user.pk).update(language=chosen)
    auth.login(request, user, backends.PATH)
    request.session[sessions.VERIFIED] = verified
    return HttpResponseRedirect(target)


def _local(address: str) -> str:
    here = address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
    return address if here else "/"


def _gate(request: HttpRequest, form: BaseForm, title: str, submit: str) -> HttpResponse:
    context = {"form": form, "title": title, "submit": submit, "back": reverse("members:login")}
    return render(request, "members/gate_form.html", context)
