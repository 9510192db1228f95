"""Staff pages: a draft's PDF, and each venue's letterhead."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.book.models import Venue
from adjustments.workflow.models import Action
from common import spreadsheets
from common.refusals import Refused
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import STAFF, Role
from notices import drafts, letterheads
from notices.forms import LetterheadForm
from notices.models import MEDIA_TYPES, Format
from notices.renderers.html import data_address


@allow(*STAFF)
def draft_pdf(request: HttpRequest, pk: int, language: str) -> HttpResponse:
    action = get_object_or_404(Action, pk=pk)
    try:
        name, content = drafts.draft_pdf(
            actor=actor_of(request),
            action=action,
            language=language,
            venue=request.GET.get("venue", ""),
            now=timezone.now(),
        )
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect("actions:detail", pk)
    return spreadsheets.download(content, name, MEDIA_TYPES[Format.PDF])


@allow(Role.ADMINISTRATOR)
def letterhead(request: HttpRequest, venue_pk: int) -> HttpResponse:
    venue = get_object_or_404(Venue, pk=venue_pk)
    row = letterheads.letterhead_of(venue)
    form = LetterheadForm(posted(request), request.FILES or None, row)
    if form.is_valid():
        with refusals_on(form):
            letterheads.save_letterhead(
                actor=actor_of(request), venue=venue, now=timezone.now(), **form.arguments()
            )
            messages.success(
                request, _("Letterhead saved. Notices already signed off keep theirs.")
            )
            return redirect("notices:letterhead", venue.pk)
    context = {"form": form, "venue": venue, "logo": data_address(row.logo_id)}
    return render(request, "notices/letterhead.html", context)
