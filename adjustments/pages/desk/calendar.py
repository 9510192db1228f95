"""The month calendar."""

from datetime import timedelta

from babel.dates import format_date
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.queries import months
from adjustments.wording import say
from members.access import allow
from members.roles import STAFF


class MonthForm(forms.Form):
    month = forms.DateField(
        label=_("Month"),
        required=False,
        input_formats=["%Y-%m"],
        widget=forms.TextInput({"type": "month"}),
        error_messages={"invalid": _("Enter a month as year-month, such as 2027-04.")},
    )
    venue = forms.ModelChoiceField(
        Venue.objects.all(),
        label=_("Venue"),
        required=False,
        to_field_name="code",
        empty_label=_("All"),
    )

    def clean_month(self) -> object:
        month = self.cleaned_data["month"]
        if month and (fault := calendars.year_fault(month.year)):
            raise forms.ValidationError(say(fault))
        return month


@allow(*STAFF)
@require_safe
def calendar(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    query = request.GET.copy()
    home = Venue.objects.filter(code=query.get("venue")).first() or Venue.objects.first()
    today = calendars.today(home, now) if home else now.date()
    query["month"] = query.get("month") or f"{today:%Y-%m}"
    form = MonthForm(query)
    if not form.is_valid():
        return render(request, "desk/calendar.html", {"form": form})
    first, venue = form.cleaned_data["month"], form.cleaned_data["venue"]
    month, locale = months.month_of(first, venue=venue), get_language()
    context = {
        "form": form,
        "month": month,
        "first": first,
        "today": today,
        "name": format_date(first, "LLLL y", locale),
        "weekdays": [format_date(each.day, "EEEE", locale) for each in month.weeks[0]],
        "previous": f"{first - timedelta(days=1):%Y-%m}",
        "next": f"{first + timedelta(days=31):%Y-%m}",
        "undated": months.undated(venue=venue),
    }
    return render(request, "desk/calendar.html", context)
