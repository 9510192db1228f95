"""The import pages."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from adjustments.book import sql
from adjustments.formats.tables.options import Options
from adjustments.imports import blanks, claims, verbs
from adjustments.imports.models import Import, Kind, Status
from adjustments.pages.imports import listings, settling
from adjustments.pages.imports.forms import AnswerForm, UploadForm
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.roles import STAFF, require_role

# The states of a file, by their code, that saying which column is which may change.
_LAYOUT_MAY_HELP = {
    *("", "ambiguous", "bad_rows", "empty", "missing_column", "no_header", "repeated_column"),
    *("unknown_layout", "unknown_unit", "wrong_currency"),
}


@allow(*STAFF)
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    may_act = actor_of(request).has_role(*verbs.IMPORTERS)
    return listings.imports(request).respond("imports/list.html", may_act=may_act)


@allow(*verbs.IMPORTERS)
def new(request: HttpRequest) -> HttpResponse:
    kind, now = request.GET.get("kind", Kind.POSITIONS), timezone.now()
    if kind not in Kind.values:
        raise Http404
    user = actor_of(request)
    require_role(user, *verbs.importers_of(kind))
    if request.method == "POST":
        form = UploadForm(request.POST, request.FILES, kind=kind)
    else:
        form = UploadForm(kind=kind)
    if form.is_valid():
        with refusals_on(form):
            name = form.cleaned_data["file"].name
            options = Options(layout=form.cleaned_data.pop("layout", ""))
            job = verbs.upload(
                actor=user, kind=kind, name=name, options=options, now=now, **form.cleaned_data
            )
            return redirect(job)
    template_kind = Kind.POSITIONS if kind == Kind.RECONCILIATION else kind
    context = {
        "form": form,
        "kind": kind,
        "kinds": [each for each in Kind.choices if user.has_role(*verbs.importers_of(each[0]))],
        "template_kind": template_kind,
        "columns": blanks.TEMPLATES[template_kind][0],
    }
    return render(request, "imports/new.html", context)


@allow(*STAFF)
@require_safe
def template(request: HttpRequest, kind: str, extension: str) -> HttpResponse:
    return blanks.download(kind, extension)


@allow(*STAFF)
@require_safe
@sql.consistent_read()
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import.objects.select_related("uploaded_by", "confirmed_by"), pk=pk)
    context: dict[str, Any] = {
        "job": job,
        "tone": listings.tone_of(job),
        "may_act": actor_of(request).has_role(*verbs.importers_of(job.kind)),
        "may_map": job.status in verbs.UNSETTLED and job.code in _LAYOUT_MAY_HELP,
    }
    if not job.is_pending:
        context |= settling.choices(job, actor_of(request))
    if job.is_pending:
        context["percent"] = claims.percent_done(pk)
    elif job.status == Status.QUESTION:
        context["form"] = AnswerForm(job=job)
    elif job.code == "bad_rows":
        return listings.bad_rows(request, job).respond("imports/detail.html", **context)
    elif job.summary.get("classes"):
        return _findings(request, job, context)
    return render(request, "imports/detail.html", context)


def _findings(request: HttpRequest, job: Import, context: dict[str, Any]) -> HttpResponse:
    summary, reconciling = job.summary, job.kind == Kind.RECONCILIATION
    tabs = {"classes": (listings.subjects(job), len(summary["classes"]), listings.classes)}
    if job.kind not in (Kind.CLASSES, Kind.MEMBERS):
        label = _("Breaks") if reconciling else _("Changes")
        tabs["differences"] = (label, summary["differences"], listings.differences)
    if summary.get("imbalances"):
        tabs["imbalances"] = (_("Unbalanced series"), summary["imbalances"], listings.imbalances)
    shown = request.GET.get("show", "")
    shown = shown if shown in tabs else "differences" if reconciling else "classes"
    _label, count, make = tabs[shown]
    kept = count
    if shown != "classes":
        kept = job.lines.filter(is_imbalance=shown == "imbalances").count()
    stats = [(_("Rows"), summary["rows"])]
    stats += [(label, summary[name]) for name, label in listings.count_labels(job).items()]
    if not reconciling:
        news = {"new_series": _("New series"), "new_accounts": _("New accounts")}
        stats += [(label, summary[name]) for name, label in news.items() if name in summary]
    return make(request, job).respond(
        "imports/detail.html",
        **context,
        stats=stats,
        tabs=[(key, label, count) for key, (label, count, _make) in tabs.items()],
        shown=shown,
        cut_to=kept if kept < count else None,
    )


@allow(*STAFF)
@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import, pk=pk)
    if not job.is_pending:
        return HttpResponseClientRefresh()
    context = {"job": job, "percent": claims.percent_done(pk)}
    return render(request, "imports/progress.html", context)


@allow(*verbs.IMPORTERS)
@require_POST
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    return settling.act(request, pk, verbs.answer, choice=request.POST.get("choice", ""))


@allow(*verbs.IMPORTERS)
@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    return settling.act(request, pk, verbs.confirm, step=settling.step_shown(request))


@allow(*verbs.IMPORTERS)
@require_POST
def check_again(request: HttpRequest, pk: int) -> HttpResponse:
    return settling.act(request, pk, verbs.check_again)


@allow(*verbs.IMPORTERS)
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    return settling.act(request, pk, verbs.discard)
