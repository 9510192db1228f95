"""Finding a series by any symbol that it has had, and the page that answers for it."""

from datetime import date
from fractions import Fraction
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adjustments.book import history
from adjustments.book.models import Series
from adjustments.book.sql import consistent_read
from adjustments.pages.desk import columns, wording
from adjustments.queries import browsing, finding
from adjustments.queries.inquiry import MAX_CONTRACTS, Inquiry
from adjustments.wording import spoken
from common.ui import formats
from common.ui.fields import DateField, ExactDecimalField
from common.ui.forms import refusals_on
from common.ui.lists import Column, Listing
from members.access import allow
from members.roles import STAFF


class FindForm(forms.Form):
    symbol = forms.CharField(label=_("Symbol, old or new"), max_length=64)
    expiry = DateField(label=_("Expiry"), required=False)
    strike = ExactDecimalField(label=_("Strike"), required=False, positive=True)
    right = forms.ChoiceField(
        label=columns.RIGHT, required=False, choices=[("", _("All")), *Series.Right.choices]
    )


class QuestionForm(forms.Form):
    on = DateField(label=_("Terms on"))
    contracts = forms.IntegerField(label=_("Contracts"), min_value=1, max_value=MAX_CONTRACTS)

    def ask_prices(self, securities: list[str], currency: str) -> None:
        for name in securities:
            label = gettext("Price of %(symbol)s, in %(currency)s")
            self.fields[f"price_{name}"] = ExactDecimalField(
                label=label % {"symbol": name, "currency": currency}, required=False, min_value=0
            )

    def prices(self) -> dict[str, Fraction]:
        return {
            name.removeprefix("price_"): Fraction(value)
            for name, value in self.cleaned_data.items()
            if name.startswith("price_") and value is not None
        }


@allow(*STAFF)
@require_safe
@consistent_read()
def lookup(request: HttpRequest) -> HttpResponse:
    form = FindForm(request.GET if "symbol" in request.GET else None)
    if form.is_valid():
        with refusals_on(form):
            asked = form.cleaned_data
            if osi := finding.read_osi(asked["symbol"]):
                asked = dict(zip(("symbol", "expiry", "strike", "right"), osi, strict=True))
            return _matches(request, form, asked)
    return render(request, "desk/lookup.html", {"form": form})


def _matches(request: HttpRequest, form: FindForm, asked: dict[str, Any]) -> HttpResponse:
    listing = Listing(
        request,
        browsing.with_open_interest(history.find_series(**asked)),
        title=_("Series as they are now"),
        columns=[
            Column("contract_class__symbol", _("Class"), columns.label_in_list, kind="code"),
            *columns.series_terms(),
            *columns.QUANTITIES,
            columns.STATE,
        ],
        empty=_("No series has, or ever had, this symbol with these terms."),
        open_ended=True,
    )
    if listing.page.paginator.count == 1 and "export" not in request.GET:
        return redirect("desk:series", listing.page[0].pk)
    return listing.respond("desk/lookup.html", form=form)


@allow(*STAFF)
@require_safe
@consistent_read()
def series(request: HttpRequest, pk: int) -> HttpResponse:
    inquiry = _inquiry(pk)
    currency = inquiry.series.contract_class.currency
    latest = inquiry.latest_day(timezone.now())
    given = {name: value for name, value in request.GET.items() if value}
    form = QuestionForm({"on": latest.isoformat(), "contracts": "1"} | given)
    try:
        day = form.fields["on"].clean(form.data["on"])
    except forms.ValidationError:
        day = latest
    form.ask_prices(inquiry.terms_on(day).terms.deliverable.securities, currency)
    if not inquiry.series.right:
        form.fields["contracts"].widget = forms.HiddenInput()
    context = _about(inquiry, latest) | {"tab": "terms", "form": form}
    if form.is_valid():
        with refusals_on(form):
            contracts = form.cleaned_data["contracts"]
            answer = inquiry.answer(day=day, prices=form.prices(), contracts=contracts)
            context["answer"] = spoken(answer)
    context["chain"] = [
        (step, action, wording.changes_between(*_sides(step, currency)), abs(step.cash_to_long))
        for step, action in inquiry.chain()
    ]
    return render(request, "desk/series.html", context)


@allow(*STAFF)
@require_safe
@consistent_read()
def series_positions(request: HttpRequest, pk: int) -> HttpResponse:
    inquiry = _inquiry(pk)
    about = _about(inquiry, inquiry.latest_day(timezone.now()))
    return Listing(
        request,
        browsing.positions()
        .filter(series=about["current"].series)
        .order_by("account__member__code", "account__code"),
        title=_("Positions in %(symbol)s") % {"symbol": about["name"]},
        columns=[*columns.HOLDERS, *columns.QUANTITIES],
        search=["account__code"],
        filters=[columns.member_filter()],
        empty=_("Nobody holds this series."),
    ).respond("desk/series_positions.html", tab="positions", **about)


def _inquiry(pk: int) -> Inquiry:
    rows = Series.objects.select_related("contract_class__venue", "contract_class__underlying")
    return Inquiry(get_object_or_404(rows, pk=pk))


def _about(inquiry: Inquiry, latest: date) -> dict[str, Any]:
    now = inquiry.terms_on(latest)
    name = wording.series_name(now.terms.label, now.expiry, now.strike, inquiry.series.right)
    coming = browsing.actions_to_come(now.series.contract_class)
    return {
        "series": inquiry.series,
        "current": now,
        "name": name,
        "coming": coming if now.state == Series.State.OPEN else [],
    }


def _sides(step: history.Step, currency: str) -> list[dict[str, Any]]:
    return [
        wording.facts_of(side.terms, currency)
        | {
            gettext("Strike"): formats.number(side.strike, 2),
            gettext("Expiry"): formats.day(side.expiry),
            gettext("Status"): Series.State(side.state).label,
        }
        for side in (step.before, step.after)
    ]
