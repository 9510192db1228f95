"""The list of notices, and the ZIP of what it shows or of those ticked."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from adjustments.book.models import Venue
from common import streams
from common.refusals import Refused
from common.ui.lists import Column, Filter, Listing
from notices.models import Notice, Stage
from notices.portal import bundles, finding
from notices.portal.pages.readers import readers
from notices.portal.summaries import effective_day

_SHOWN: dict[str, Callable[[Any], Any]] = {
    "touching": lambda notices: notices.filter(touches_firm=True),
    "to_acknowledge": finding.to_acknowledge,
    "outstanding": finding.outstanding,
}


class ZipForm(forms.Form):
    format = forms.ChoiceField(
        label=gettext_lazy("Format"),
        required=False,
        choices=[("", gettext_lazy("All")), *((f.value, f.label) for f in finding.DOWNLOADS)],
    )
    language = forms.ChoiceField(
        label=gettext_lazy("Language"),
        required=False,
        choices=[("", gettext_lazy("All")), *settings.LANGUAGES],
    )


@readers
def notice_list(request: HttpRequest) -> HttpResponse:
    listing = _listing(request)
    context: dict[str, Any] = {
        "zip_form": ZipForm(auto_id="zip_%s"),
        "zip_filters": [(k, v) for k in listing.form.fields if (v := request.GET.get(k))],
        "is_staff": finding.is_staff(request.user),
        "feed_is_public": settings.EXDATE_PUBLIC_NOTICES,
    }
    if finding.firm_of(request.user):
        context["awaiting"] = finding.to_acknowledge(finding.notices_for(request.user)).count()
    return listing.respond("portal/list.html", **context)


@readers
def download_zip(request: HttpRequest) -> HttpResponseBase:
    listing, form, now = _listing(request), ZipForm(request.GET), timezone.now()
    try:
        for errors in (*form.errors.values(), *listing.form.errors.values()):
            raise Refused(str(errors[0]))
        notices = listing.rows
        if ticked := request.GET.getlist("notice"):
            if not all(pk.isascii() and pk.isdecimal() and len(pk) < 19 for pk in ticked):
                raise Refused(_("Choose notices from the list."))
            notices = notices.filter(pk__in=ticked)
        kind = form.cleaned_data["format"]
        parts = bundles.bundle(
            notices,
            now=now,
            language=form.cleaned_data["language"],
            formats=[kind] if kind else finding.DOWNLOADS,
        )
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(reverse("portal:list") + listing.query(notice="", format="", language=""))
    return streams.streamed(parts, f"notices-{now:%Y-%m-%d}.zip", streams.ZIP)


def _listing(request: HttpRequest) -> Listing:
    columns = [
        Column("number", _("Number"), kind="code", sort="pk", link=Notice.get_absolute_url),
        Column("title", _("Subject"), show=_subject),
        Column("stage", _("Stage"), value=_stage, badge=tone_of),
        Column("date", _("Issued"), sort=True),
        Column("effective_date", _("Effective date"), sort=True, show=_effective),
    ]
    filters = [
        Filter(
            "venue", _("Venue"), Venue.objects.values_list("code", "name"), lookup="venue__code"
        ),
        Filter("stage", _("Stage"), Stage.choices),
        Filter("issued_from", _("Issued from"), date=True, lookup="date__gte"),
        Filter("issued_to", _("Issued up to"), date=True, lookup="date__lte"),
        Filter("effective_from", _("Effective from"), date=True, lookup="effective_date__gte"),
        Filter("effective_to", _("Effective up to"), date=True, lookup="effective_date__lte"),
    ]
    if finding.firm_of(request.user):
        columns.append(Column("firm", _("Your firm"), value=_standing, badge=_standing_tone))
        choices = [
            ("touching", _("Touches our positions")),
            ("to_acknowledge", _("To acknowledge")),
        ]
        filters.insert(0, Filter("show", _("Your firm"), choices, apply=_show))
    elif finding.is_staff(request.user):
        columns.append(Column("firms", _("Acknowledged"), value=_progress, link=_progress_link))
        choices = [("outstanding", pgettext("acknowledgement", "Outstanding"))]
        filters.insert(0, Filter("show", _("Acknowledgements"), choices, apply=_show))
    if request.GET.get("export") in ("csv", "xlsx"):
        columns.append(Column("venue__name", _("Venue")))
    else:
        columns.insert(0, Column("pk", "ZIP", show=_tick_box))
    return Listing(
        request,
        finding.notices_for(request.user),
        title=_("Notices"),
        columns=columns,
        search=finding.SEARCHED,
        filters=filters,
        order="-number",
        empty=_("No notice has been published yet."),
    )


def tone_of(notice: Any) -> str:
    if notice.superseded:
        return ""
    if notice.stage in (Stage.CANCELLATION, Stage.REVERSAL, Stage.CORRECTION):
        return "bad"
    return "warn" if notice.stage == Stage.PRELIMINARY else "info"


def _subject(notice: Notice) -> str:
    return format_html(
        '<span lang="{}">{}</span><div class="muted small">{}</div>',
        notice.language_for(),
        notice.title,
        notice.venue.name,
    )


def _effective(notice: Notice) -> str:
    return format_html('<span class="nowrap">{}</span>', effective_day(notice))


def _stage(notice: Any) -> str:
    stage = notice.get_stage_display()
    return _("%(stage)s, superseded") % {"stage": stage} if notice.superseded else stage


def _tick_box(notice: Notice) -> str:
    return format_html(
        '<input type="checkbox" form="zip" name="notice" value="{}" aria-label="{}">',
        notice.pk,
        _("Select notice %(number)s") % {"number": notice.number},
    )


def _show(notices: Any, which: str) -> Any:
    return _SHOWN[which](notices)


def _standing(notice: Any) -> str:
    if notice.touches_firm and notice.acknowledged_at:
        return _("Affected, acknowledged")
    if notice.touches_firm:
        return pgettext("firm", "Affected") if notice.superseded else _("Affected, to acknowledge")
    return _("Acknowledged") if notice.acknowledged_at else ""


def _standing_tone(notice: Any) -> str:
    return "ok" if notice.acknowledged_at else "" if notice.superseded else "warn"


def _progress(notice: Any) -> str:
    done, total = notice.firms_affected - notice.firms_outstanding, notice.firms_affected
    return _("%(done)s of %(total)s") % {"done": done, "total": total} if total else ""


def _progress_link(notice: Notice) -> str:
    return reverse("portal:acknowledgements", args=[notice.pk])
