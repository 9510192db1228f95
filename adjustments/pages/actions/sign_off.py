"""The approver's two steps: key the terms unseen, then review all and sign off or return."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.pages.actions.common import find, showing
from adjustments.pages.actions.describing import changes_between
from adjustments.pages.actions.forms.steps import KeyingForm, ReturnForm, SignOffForm
from adjustments.pages.next_sign_off import say_and_lead_on
from adjustments.wording import say
from adjustments.workflow import previews, signing
from adjustments.workflow.models import Action, Attachment, Kind, Revision, Status
from common.refusals import Refused
from common.ui.forms import add_refusal, refusals_on
from members.access import actor_of, allow
from members.roles import STAFF

_READABLE_BYTES = 20_000


@allow(*STAFF)
def sign_off(request: HttpRequest, pk: int) -> HttpResponse:
    """Open to all staff, so that those who may not sign are told why."""
    action, do = find(pk), request.POST.get("do")
    if (revision := action.pending) is None:
        messages.info(request, _("Nothing awaits sign-off. Somebody may have just decided it."))
        return redirect("actions:detail", pk)
    try:
        signing.check_signer(actor_of(request), revision)
    except PermissionDenied as refusal:
        context = {"action": action, "why": str(refusal)}
        return render(request, "actions/may_not_sign.html", context, status=403)

    returning = ReturnForm(
        request.POST if do == "return" else None, initial={"revision": revision.number}
    )
    if returning.is_valid():
        with refusals_on(returning):
            signing.return_revision(
                actor=actor_of(request), action=action, now=timezone.now(), **returning.cleaned_data
            )
            say_and_lead_on(request, _("It is returned to the operators."))
            return redirect("actions:detail", pk)

    paths = signing.terms_to_rekey(action, revision)
    keying = KeyingForm(
        paths, request.POST if paths.keys() & request.POST.keys() else None, action.kind
    )
    context = {
        "action": action,
        "revision": revision,
        "keying": keying,
        "returning": returning,
        "documents": [(one, _text_of(one)) for one in action.attachments.defer("content")],
    }
    if paths and not _keyed_alike(request, action, keying):
        return render(request, "actions/signing/keying.html", context)
    form = SignOffForm(request.POST if do == "sign" else None)
    if form.is_valid() and _signed(request, action, form, keying):
        return redirect("actions:detail", pk)
    if action.pending != revision:  # decided or replaced while the verb waited for its lock
        return redirect("actions:sign_off", pk)
    return render(request, "actions/signing/review.html", context | _review(action, revision, form))


def _keyed_alike(request: HttpRequest, action: Action, keying: KeyingForm) -> bool:
    if not keying.is_valid():
        return False
    try:
        signing.check_keying(
            actor=actor_of(request), action=action, rekeyed=keying.cleaned_data, now=timezone.now()
        )
    except signing.RekeyMismatch as mismatch:
        keying.add_error(None, mismatch.message)
        for path in mismatch.paths:
            keying.add_error(path if path in keying.fields else None, _("This differs."))
    except Refused as refusal:
        add_refusal(keying, refusal)
    return not keying.errors


def _signed(request: HttpRequest, action: Action, form: SignOffForm, keying: KeyingForm) -> bool:
    try:
        signing.approve(
            actor=actor_of(request),
            action=action,
            rekeyed=keying.cleaned_data if keying.is_bound else {},
            now=timezone.now(),
            **form.cleaned_data,
        )
    except Refused as refusal:
        if refusal.code == "unacknowledged":
            form.add_error("acknowledged", _("Tick each warning to show that you have read it."))
        else:
            form.add_error(None, refusal.message)
        return False
    if action.status == Status.CANCELLED:
        say_and_lead_on(request, _("The cancellation is signed off. Its notice is on its way."))
    else:
        say_and_lead_on(request, _("It is signed off. Its notice is on its way to members."))
    return True


def _review(action: Action, revision: Revision, form: SignOffForm) -> dict[str, Any]:
    context = showing(action, revision, timezone.now())
    holds = [] if revision.cancels else [say(hold.text) for hold in action.holds.all()]
    earlier = action.revisions.filter(number__lt=revision.number, cancels=False)
    signed = previews.last_sign_off(action)
    before = signed.revision if signed and signed.revision != revision else earlier.last()
    if before and not revision.cancels:
        context |= {"before": before, "changes": changes_between(before.terms, revision.terms)}
    if report := context["report"]:
        digest = previews.digest_of(action=action, revision=revision, report=report)
        # A tick given to another version of the page says nothing about this one.
        ticked = form["acknowledged"].value() if form["digest"].value() == digest else []
        context |= {
            "digest": digest,
            "ticked": ticked or [],
            "can_sign": not (holds or report["blockers"]),
            "act": _act(action, revision, report["complete"]),
        }
    return context | {"form": form, "holds": holds, "sent_back": revision.decisions.last()}


def _act(action: Action, revision: Revision, complete: bool) -> tuple[str, str]:
    """The button's words, and what follows from pressing it."""
    if revision.cancels:
        return _("Cancel the action and publish the notice"), _("Nothing will be applied.")
    if action.kind == Kind.REVERSAL:
        return _("Sign off and reverse the action"), _(
            "The book is restored at once, and members get a correcting notice."
        )
    if not complete:
        return _("Sign off and publish the preliminary notice"), _(
            "Nothing applies until a revision gives what is missing and is signed off."
        )
    return _("Sign off and publish the notice"), _(
        "Members get the notice now. The book is adjusted when the action is due."
    )


def _text_of(attachment: Attachment) -> str:
    """A short plain-text document, to be read beside the fields. Any other is downloaded."""
    if attachment.size > _READABLE_BYTES:
        return ""
    try:
        text = bytes(attachment.content).decode("utf-8-sig")
    except UnicodeDecodeError:
        return ""
    return "" if "\0" in text or text.startswith("%PDF") else text
