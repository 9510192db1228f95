"""The book browser: securities, classes, and a class's series and positions."""

from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adjustments.book import names
from adjustments.book.models import ContractClass, Security
from adjustments.book.sql import consistent_read
from adjustments.engine import exercise
from adjustments.pages.desk import columns, wording
from adjustments.queries import browsing
from adjustments.queries.limits import limits_carried
from adjustments.wording import say
from adjustments.workflow.models import Action
from common.ui import formats
from common.ui.lists import Filter, Listing
from members.access import allow
from members.roles import STAFF

_LATEST_ACTIONS = 20


@allow(*STAFF)
@require_safe
@consistent_read()
def securities(request: HttpRequest) -> HttpResponse:
    currencies = Security.objects.values_list("currency", "currency").order_by("currency")
    return Listing(
        request,
        browsing.securities(),
        title=_("Securities"),
        columns=columns.SECURITIES,
        search=["symbol", "name", "name_fr", "isin", "cusip"],
        filters=[Filter("currency", _("Currency"), currencies.distinct()), columns.SECURITY_STATUS],
        order="symbol",
        empty=_("The book is empty. Add a security, or load a file of classes."),
    ).respond("desk/book.html", tab="securities")


@allow(*STAFF)
@require_safe
@consistent_read()
def classes(request: HttpRequest) -> HttpResponse:
    return Listing(
        request,
        browsing.classes(),
        title=_("Classes"),
        columns=columns.CLASSES,
        search=["symbol", "underlying__symbol", "underlying__name", "underlying__name_fr"],
        filters=columns.class_filters(),
        order="symbol",
        empty=_("No class is listed. Add one, or load a file of classes."),
    ).respond("desk/book.html", tab="classes")


@allow(*STAFF)
@require_safe
@consistent_read()
def security(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Security, pk=pk)
    lineage = names.lineage(shown)
    return Listing(
        request,
        browsing.classes_on(shown),
        title=_("Classes"),
        columns=columns.CLASSES,
        order="symbol",
        empty=_("No class delivers this security."),
    ).respond(
        "desk/security.html",
        security=shown,
        former=browsing.former_identifiers(shown),
        earlier=lineage[1:],
        namesakes=Security.objects.filter(symbol=shown.symbol).exclude(
            pk__in=[s.pk for s in lineage]
        ),
        actions=Action.objects.filter(security__in=lineage)
        .select_related("security")
        .defer("sources")[:_LATEST_ACTIONS],
    )


@allow(*STAFF)
@require_safe
@consistent_read()
def class_series(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(browsing.classes(), pk=pk)
    options = shown.product == ContractClass.Product.OPTIONS
    ended = "ended" in request.GET or not shown.active
    return Listing(
        request,
        browsing.with_open_interest(browsing.series_in(shown, ended=ended)),
        title=_("Series of %(symbol)s") % {"symbol": shown.label},
        columns=[
            *columns.series_terms(options=options),
            columns.PRICE,
            *columns.QUANTITIES,
            *([columns.STATE] if ended else []),
        ],
        filters=columns.series_filters(options=options),
        empty=_("No series of this class has expired or ended.")
        if ended
        else _("This class has no series yet. They come with its first position file."),
        open_ended=True,
    ).respond("desk/class.html", tab="ended" if ended else "series", **_about(shown))


@allow(*STAFF)
@require_safe
@consistent_read()
def class_positions(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(browsing.classes(), pk=pk)
    options = shown.product == ContractClass.Product.OPTIONS
    return Listing(
        request,
        browsing.positions_in(shown),
        title=_("Positions in %(symbol)s") % {"symbol": shown.label},
        columns=[
            *columns.HOLDERS,
            *columns.series_terms("series", options=options),
            *columns.QUANTITIES,
        ],
        search=["account__code"],
        filters=[columns.member_filter(), *columns.series_filters("series__", options=options)],
        empty=_("Nobody holds this class."),
        open_ended=True,
    ).respond("desk/class.html", tab="positions", **_about(shown))


def _about(shown: ContractClass) -> dict[str, Any]:
    steps = []
    for step in browsing.class_history(shown):
        sides = [wording.facts_of(s, shown.currency) for s in (step.before, step.after) if s]
        for facts, size in zip(sides, step.limits, strict=False):
            facts[str(_("Position limit"))] = formats.number(size) if size else "—"
        steps.append((step, wording.changes_between(sides[0], sides[-1]) if sides else []))
    limit = limits_carried([shown.pk]).get(shown.pk) if shown.position_limit else None
    return {
        "class": shown,
        "limit": limit,
        "limit_has_run_out": limit and limit.has_run_out(timezone.now()),
        "expiries": [date.fromisoformat(day) for day in shown.expiries],
        "formula": say(exercise.pricing_formula(shown.terms, shown.currency)),
        "history": steps,
        "coming": browsing.actions_to_come(shown),
    }
