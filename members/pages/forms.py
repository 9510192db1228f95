"""The forms with which people prove who they are."""

from typing import Any

from django import forms
from django.contrib.auth import authenticate, user_login_failed
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from members.access import actor_of
from members.logins import second_factor, tokens
from members.models import User


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def password_field(label: Any, autocomplete: str, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(
        label=label, strip=False, max_length=1024, widget=widget, help_text=help_text
    )


def code_field(help_text: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "class": "code"})
    return forms.CharField(
        label=_("Verification code"), max_length=40, widget=widget, help_text=help_text
    )


class LoginForm(forms.Form):
    username = forms.CharField(
        label=_("Username"),
        max_length=150,
        widget=forms.TextInput(
            {"autocomplete": "username", "autocapitalize": "none", "autofocus": True}
        ),
    )
    password = password_field(_("Password"), "current-password")


class CodeForm(forms.Form):
    code = code_field(_("The six digits from your authenticator app, or a recovery code."))

    def check_code(self, request: HttpRequest, user: User) -> bool:
        if second_factor.accepts(user=user, code=self.cleaned_data["code"], now=timezone.now()):
            return True
        # A wrong code counts toward the lock-out, as a wrong password does.
        user_login_failed.send(__name__, credentials={"username": user.username}, request=request)
        self.add_error("code", gettext("That code is wrong or has been used. Try the next one."))
        return False


class ConfirmForm(CodeForm):
    """Asks again for the password and any second factor, since a session can be left open."""

    current_password = password_field(_("Your password"), "current-password")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(posted(request))
        self.request, self.user = request, actor_of(request)
        self.fields["current_password"] = self.fields.pop("current_password")
        code = self.fields.pop("code")
        if second_factor.is_enrolled(self.user):
            self.fields["code"] = code

    def is_confirmed(self) -> bool:
        if not self.is_valid():
            return False
        password = self.cleaned_data["current_password"]
        if not authenticate(self.request, username=self.user.username, password=password):
            self.add_error("current_password", gettext("That is not your password."))
            return False
        return "code" not in self.fields or self.check_code(self.request, self.user)


class EnrolForm(ConfirmForm):
    first_code = code_field(_("The six digits that the app now shows."))


class TokenForm(ConfirmForm):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    days = forms.IntegerField(
        label=_("Days until it expires"), min_value=1, max_value=tokens.MAX_DAYS, initial=90
    )


class NewPasswordForm(forms.Form):
    password = password_field(
        _("New password"), "new-password", _("At least 12 characters. A few words work well.")
    )
    again = password_field(_("New password, again"), "new-password")

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError(gettext("The two passwords differ."))
        return self.cleaned_data["again"]


class ChangePasswordForm(ConfirmForm, NewPasswordForm):
    pass


class ResetForm(forms.Form):
    email = forms.EmailField(label=_("E-mail address"))
