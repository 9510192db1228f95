"""How pages outside this app show notices."""

from django import template
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from adjustments.workflow.models import Action
from adjustments.workflow.report_types import ClassReport, Report
from notices import editions, issuing
from notices.content import chart, voice
from notices.content.document import compose
from notices.models import Notice
from notices.renderers import html

register = template.Library()

DRAFT_ROWS = 60
FOUND = 20


@register.simple_tag
def draft_notice(action: Action, report: Report) -> str:
    """Each notice that a sign-off would publish, the reader's language first."""
    drafts = []
    for edition in editions.drafts(action, report):
        for language in sorted(edition.languages, key=lambda code: code != voice.language()):
            pdf = action.pk and reverse(
                "notices:draft_pdf",
                args=[action.pk, language],
                query={"venue": edition.venue["code"]},
            )
            body = html.fragment(compose(edition, language), level=3, most_rows=DRAFT_ROWS)
            drafts.append({"venue": edition.venue, "language": language, "body": body, "pdf": pdf})
    return render_to_string("notices/drafts.html", {"drafts": drafts})


@register.simple_tag
def action_notices(action: Action) -> str:
    notices = Notice.objects.filter(action=action).light().order_by("pk")
    return render_to_string("notices/list.html", {"notices": notices, "tries": issuing.TRIES})


@register.simple_tag
def notice_body(notice: Notice, language: str) -> str:
    body = html.fragment(notice.content[notice.language_for(language)])
    return render_to_string("notices/published.html", {"body": body})


@register.simple_tag
def payoff_chart(one: ClassReport, currency: str) -> str:
    """``one`` is a class of a report. Nothing is shown if it has no payoff."""
    picture = chart.payoff(one, currency)
    return render_to_string("notices/payoff.html", {"chart": picture}) if picture else ""


@register.simple_tag
def notice_search(query: str) -> str:
    """A card of the published notices with this number, symbol, ISIN or CUSIP; or nothing."""
    word = query.replace("\0", "").strip()
    named = Q(symbols__contains=f" {word.upper()} ")
    if any(character.isdigit() for character in word):
        named |= Q(number__icontains=word)
    found = list(Notice.objects.published().light().filter(named)[: FOUND + 1]) if word else []
    context = {"notices": found[:FOUND], "more": len(found) > FOUND, "query": word}
    return render_to_string("notices/found.html", context) if found else ""


@register.simple_tag
def notice_trouble() -> str:
    context = {
        "notices": list(issuing.in_trouble().light()),
        "plain": list(issuing.gone_out_plain(timezone.now()).light()),
    }
    return render_to_string("notices/trouble.html", context) if any(context.values()) else ""
