"""The pages of saved layouts."""

import json
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from adjustments.formats.tables.saved_layouts import KEPT_OPTIONS, SavedLayout
from adjustments.imports import layouts, verbs
from adjustments.imports.models import Import, Kind
from adjustments.pages.imports.layout_form import LayoutForm
from common.refusals import Refused
from common.ui.lists import Column, Listing
from members.access import actor_of, allow
from members.roles import STAFF


@allow(*STAFF)
@require_safe
def listing(request: HttpRequest) -> HttpResponse:
    may_act = actor_of(request).has_role(*verbs.IMPORTERS)

    def address(layout: SavedLayout) -> str:
        return reverse("imports:edit_layout", args=[layout.name]) if may_act else ""

    def origin(layout: SavedLayout) -> str:
        return "Exdate" if layouts.is_shipped(layout.name) else _("This desk")

    return Listing(
        request,
        layouts.known(),
        title=_("Saved layouts"),
        order="name",
        columns=[
            Column("name", _("Name"), sort=True, link=address),
            Column("kind", _("Content"), sort=True, value=lambda each: Kind(each.kind).label),
            Column("origin", _("Made by"), value=origin),
            Column("needs", _("Headings read"), value=lambda each: ", ".join(each.needs)),
        ],
    ).respond(
        lede=_("To add one, send a file, and choose “Say which column is which” on its page.")
    )


@allow(*verbs.IMPORTERS)
def columns(request: HttpRequest, pk: int) -> HttpResponse:
    """The top of an import's file, and the layout to read it with."""
    job = get_object_or_404(Import, pk=pk)
    number = request.GET.get("header", "")[:9]
    if not number and json.loads(job.options.get("definition") or "{}").get("headerless"):
        number = "0"
    try:
        top = layouts.first_rows(job, int(number) if number.isdecimal() else None)
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(job)
    start, replacing = _start(job, top.headings)
    start["headerless"] = not top.header_row
    form = LayoutForm(request.POST if request.method == "POST" else None, start)
    if form.is_valid():
        by: dict[str, Any] = {"actor": actor_of(request), "now": timezone.now()}
        same_name = form.cleaned_data["name"].casefold() == replacing.casefold()
        try:
            with transaction.atomic():
                verbs.locked(by["actor"], job, None, *verbs.UNSETTLED)
                saved = layouts.save(
                    **by, data=form.layout(), replacing=replacing if same_name else ""
                )
                verbs.use_layout(**by, job=job, layout=saved.name)
        except Refused as refusal:
            form.refuse(refusal)
        else:
            messages.success(request, _("The layout is saved."))
            return redirect(job)
    width = max(len(row) for _number, row in top.rows)
    rows = [(number, row + [""] * (width - len(row))) for number, row in top.rows]
    context = {"job": job, "form": form, "rows": rows, "header_row": top.header_row}
    return render(request, "imports/layout.html", context)


def _start(job: Import, headings: list[str]) -> tuple[dict[str, Any], str]:
    """What the form starts from, and the name of the desk's layout that this is, if any."""
    if stored := job.options.get("definition"):
        start = json.loads(stored) | {"headings": headings}
        own = [each.name for each in layouts.known() if not layouts.is_shipped(each.name)]
        return (start, start["name"]) if start["name"] in own else (start | {"name": ""}, "")
    known = layouts.columns_of(job.kind)
    found = known.candidates(list(headings))
    guesses = {name: headings[min(each).place] for name, each in found.items()}
    if "symbol" in guesses and "class" not in guesses and "class" in known.by_name:
        guesses["class"] = guesses.pop("symbol")
    options = {name: job.options.get(name, "") for name in KEPT_OPTIONS}
    return {"kind": known.kind, "headings": headings, "columns": guesses, "options": options}, ""


@allow(*verbs.IMPORTERS)
def edit(request: HttpRequest, layout: str) -> HttpResponse:
    """One that comes with Exdate is saved as a copy."""
    try:
        found = layouts.named(layout)
    except Refused:
        raise Http404 from None
    own = "" if layouts.is_shipped(found.name) else found.name
    start = json.loads(found.stored) | {"name": own}
    form = LayoutForm(request.POST if request.method == "POST" else None, start)
    if form.is_valid():
        try:
            by: dict[str, Any] = {"actor": actor_of(request), "now": timezone.now()}
            layouts.save(**by, data=form.layout(), replacing=own)
        except Refused as refusal:
            form.refuse(refusal)
        else:
            messages.success(request, _("The layout is saved."))
            return redirect("imports:layouts")
    return render(request, "imports/layout.html", {"form": form, "layout": found, "own": own})


@allow(*verbs.IMPORTERS)
@require_POST
def remove(request: HttpRequest, layout: str) -> HttpResponse:
    try:
        layouts.remove(actor=actor_of(request), name=layout, now=timezone.now())
        messages.success(request, _("The layout is removed."))
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("imports:layouts")
