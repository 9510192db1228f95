"""Leads an approver from one sign-off to the next."""

from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from adjustments.queries import agenda
from members.access import actor_of


def say_and_lead_on(request: HttpRequest, done: str) -> None:
    """A restatement comes first, since later actions stand on the book that it corrects."""
    user = actor_of(request)
    if files := agenda.restatements_to_sign(user):
        address, name = files[0].job.get_absolute_url(), files[0].job.name
    elif following := agenda.next_to_sign(user=user, now=timezone.now()):
        address, name = reverse("actions:sign_off", args=[following.pk]), str(following)
    else:
        messages.success(request, f"{done} {_('Nothing else awaits your sign-off.')}")
        return
    label = _("Review the next: %(action)s") % {"action": name}
    button = '{} <a class="button small primary" rel="next" href="{}">{}</a>'
    messages.success(request, format_html(button, done, address, label))


def after_restatement(request: HttpRequest) -> None:
    say_and_lead_on(request, _("The restatement is signed off."))
