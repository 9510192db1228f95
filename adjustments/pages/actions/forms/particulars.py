"""The terms that only tell members more, as staff read them, and the lines that they stand on."""

from django.utils.translation import gettext_lazy as _

from adjustments.pages.actions.forms.inputs import Input

_FORMS = [
    ("", "—"),
    ("merger", _("Merger")),
    ("arrangement", _("Plan of arrangement")),
    ("takeover", _("Takeover bid")),
]
INPUTS = [
    Input("acquirer", _("Acquirer"), "text"),
    Input("merger_form", _("Legal form"), "choice", _("Empty means a merger."), _FORMS),
    Input("announcement_date", _("Date of the issuer’s document"), "date"),
    Input("record_date", _("Record date"), "date"),
    Input("completion_date", _("Completion date"), "date"),
    Input("delisting_date", _("Delisted at the close of"), "date"),
    Input("rights_last_trading_day", _("Last trading day of the rights"), "date"),
    Input("cash_in_lieu_date", _("The cash in lieu is fixed on"), "date"),
    Input("position_limit_until", _("That limit holds until"), "date"),
    Input("no_standard_class", _("List no new standard class"), "flag"),
    Input("units", _("It is a fund: say units, not shares"), "flag"),
    Input("show_chart", _("Print the payoff chart, even if its lines are the same"), "flag"),
    Input("audiences", _("Audiences"), "audiences", _("Tick none to address them all.")),
    Input("wording.en.title", _("Subject, in English"), "text"),
    Input("wording.fr.title", _("Subject, in French"), "text"),
    Input("wording.en.reference", _("Name of that document, in English"), "text"),
    Input("wording.fr.reference", _("Name of that document, in French"), "text"),
    Input("wording.en.conditions", _("Conditions still open, in English"), "paragraph"),
    Input("wording.fr.conditions", _("Conditions still open, in French"), "paragraph"),
]
FLAGS = [each.name for each in INPUTS if each.type == "flag"]


def both(key: str) -> str:
    """A line with one text of the wording in each language."""
    return f"wording.en.{key} wording.fr.{key}"


SOURCE = ("reference announcement_date", both("reference"))
DATES = ("record_date rights_last_trading_day", "completion_date delisting_date")
