"""What staff do about a file that has been read: its holds, its date, and taking it back."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.imports import closes, fates, settling
from adjustments.imports.models import OPEN, Close, Import, Status
from adjustments.imports.outcome import fates_of
from adjustments.imports.verbs import IMPORTERS
from adjustments.pages.imports.forms import ReasonForm
from adjustments.pages.next_sign_off import after_restatement
from common.refusals import Refused
from common.ui import formats
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.models import User
from members.roles import Role

State = Close.State
_TONES: dict[str, str] = {State.HELD: "bad", State.TO_RESTATE: "warn", State.RESTATED: "info"}


def choices(job: Import, user: User) -> dict[str, Any]:
    """For the import's page: the classes that did not simply load, and what the user may do."""
    if job.kind not in fates.DATED_BY:
        return {}
    every = list(job.closes.all())
    # Until a file is loaded, only its preview knows.
    summary = fates_of(every) if every else job.summary
    groups = defaultdict(list)
    for one in summary.get("reasons", []):
        groups[one["state"], one["reason"]].append(one["class"])
    for close in (close for close in every if close.state == State.SET_ASIDE):
        groups[close.state, close.reason].append(close.label)
    states, loads = {close.state for close in every}, user.has_role(*IMPORTERS)
    decides = State.TO_RESTATE in states and user.has_role(Role.APPROVER)
    is_in = job.status in (Status.LOADED, Status.UNCHANGED)
    built_on = settling.built_on(job) if loads and every else []
    has_file = job.chunks.exists() and job.status != Status.QUESTION
    return {
        "apart": [
            (closes.listed(labels), State(state).label, _TONES.get(state, ""), reason)
            for (state, reason), labels in sorted(
                groups.items(), key=lambda item: State.values.index(item[0][0])
            )
        ],
        "provisional": bool(summary.get("provisional")) and job.status == Status.READY,
        "may_make_final": loads and settling.provisional(job).exists(),
        "may_overrule": loads and has_file and settling.overrulable(job).exists(),
        "may_set_aside": decides or (loads and not states.isdisjoint(OPEN)),
        "may_sign": decides and settling.may_sign_off(user, job),
        "may_take_back": loads and is_in and has_file and not built_on,
        "may_redate": loads and has_file and not built_on and job.status != Status.FAILED,
        "built_on": built_on[:3] if is_in and has_file else [],
    }


@allow(*IMPORTERS)
def overrule(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import, pk=pk)
    lede = _(
        "These rows will replace the book's, although they look wrong. Do this only once you have"
        " checked them with their source."
    )
    found = settling.overrulable(job)
    return _ask(request, job, settling.overrule, _("Load it anyway"), lede, found)


@allow(*IMPORTERS, Role.APPROVER)
def set_aside(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import, pk=pk)
    lede = _("These rows will never load, and the book stays as it is.")
    found = job.closes.filter(state__in=OPEN)
    return _ask(request, job, settling.set_aside, _("Set the rows aside"), lede, found)


@allow(*IMPORTERS)
def take_back(request: HttpRequest, pk: int) -> HttpResponse:
    lede = _("The book goes back to what it held before this file.")
    job = get_object_or_404(Import, pk=pk)
    return _ask(request, job, settling.take_back, _("Take the file back"), lede)


@allow(*IMPORTERS)
def redate(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import, pk=pk)
    lede = _("It is dated %(day)s. It will be taken back, and read as the close of another day.")
    lede %= {"day": formats.day(job.as_of)}
    return _ask(request, job, settling.redate, _("Change the date"), lede, dated=True)


@allow(*IMPORTERS)
@require_POST
def make_final(request: HttpRequest, pk: int) -> HttpResponse:
    return act(request, pk, settling.make_final)


@allow(Role.APPROVER)
@require_POST
def sign_off(request: HttpRequest, pk: int) -> HttpResponse:
    return act(request, pk, settling.sign_off, leads_on=True, step=step_shown(request))


def step_shown(request: HttpRequest) -> int:
    step = request.POST.get("step", "")[:9]
    return int(step) if step.isdecimal() else -1


def act(
    request: HttpRequest,
    pk: int,
    verb: Callable[..., Import],
    *,
    leads_on: bool = False,
    **given: Any,
) -> HttpResponse:
    job = get_object_or_404(Import, pk=pk)
    try:
        verb(actor=actor_of(request), job=job, now=timezone.now(), **given)
    except Refused as refusal:
        messages.error(request, refusal.message)
    else:
        if leads_on:
            after_restatement(request)
    return redirect(job)


def _ask(
    request: HttpRequest,
    job: Import,
    verb: Callable[..., Import],
    title: str,
    lede: str,
    among: Iterable[Close] = (),
    *,
    dated: bool = False,
) -> HttpResponse:
    labels = sorted({close.label for close in among})
    form = ReasonForm(
        request.POST if request.method == "POST" else None, labels=labels, dated=dated
    )
    if form.is_valid():
        with refusals_on(form):
            verb(actor=actor_of(request), job=job, now=timezone.now(), **form.cleaned_data)
            return redirect(job)
    about = " ".join([job.name, f"({labels[0]})" if len(labels) == 1 else ""]).strip()
    context = {"form": form, "title": title, "submit": title, "back": job.get_absolute_url()}
    return render(request, "ui/form_page.html", context | {"lede": f"{about}. {lede}"})
