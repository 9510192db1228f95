"""The Atom feed. It names notices and links to them, and holds nothing of any firm's."""

import re

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.feedgenerator import Atom1Feed
from django.utils.translation import gettext as _
from django.views.decorators.http import conditional_page, require_safe

from members.access import actor_of, allow, public
from members.roles import Role
from notices.models import Notice
from notices.portal import feed_keys
from notices.portal.pages.readers import readers
from notices.portal.summaries import stage_and_day

ENTRIES = 200
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@readers
@conditional_page
def feed(request: HttpRequest) -> HttpResponse:
    return _respond(request, translation.get_language() or settings.LANGUAGE_CODE)


@public
@require_safe
@conditional_page
def personal_feed(request: HttpRequest, key: str) -> HttpResponse:
    if (owner := feed_keys.owner_of(key, timezone.now())) is None:
        raise Http404
    response = _respond(request, owner.language)
    response["Cache-Control"] = "private"
    return response


@allow(*Role)
def subscribe(request: HttpRequest) -> HttpResponse:
    actor, now, address = actor_of(request), timezone.now(), ""
    if request.method == "POST" and "revoke" in request.POST:
        feed_keys.revoke_key(actor=actor, now=now)
        messages.success(request, _("Your feed address no longer works."))
        return redirect("portal:subscribe")
    if request.method == "POST":
        secret = feed_keys.create_key(actor=actor, now=now)
        address = settings.EXDATE_BASE_URL + reverse("portal:personal_feed", args=[secret])
    context = {
        "address": address,
        "key": feed_keys.key_of(actor, now),
        "public_address": settings.EXDATE_PUBLIC_NOTICES
        and settings.EXDATE_BASE_URL + reverse("portal:feed"),
    }
    return render(request, "portal/subscribe.html", context)


def _respond(request: HttpRequest, usual: str) -> HttpResponse:
    asked, base = request.GET.get("language", ""), settings.EXDATE_BASE_URL
    language = asked if asked in dict(settings.LANGUAGES) else usual
    notices = Notice.objects.published().light().select_related("venue")
    with translation.override(language):
        atom = Atom1Feed(
            title=_("Contract adjustment notices"),
            link=base + reverse("portal:list"),
            description="",
            language=language,
            author_name="Exdate",
            feed_url=f"{base}{request.path}?language={language}",
        )
        for notice in notices.order_by("-published_at", "-pk")[:ENTRIES]:
            address = base + notice.get_absolute_url()
            atom.add_item(
                title=_NOT_XML.sub(" ", f"{notice.number} {notice.title}"),
                link=f"{address}?language={notice.language_for()}",
                unique_id=address,
                description=stage_and_day(notice),
                author_name=_NOT_XML.sub(" ", notice.venue.name),
                pubdate=notice.published_at,
                updateddate=notice.published_at,
                categories=[notice.stage, notice.venue.code],
            )
    return HttpResponse(atom.writeString("utf-8"), atom.content_type)
