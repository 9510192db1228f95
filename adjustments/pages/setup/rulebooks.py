"""The rulebooks side by side. They are files, so the page only reads them."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adjustments.book.models import Venue
from adjustments.engine.rulebook import SETTINGS, Rulebook
from adjustments.rulebooks import rulebook_named, shelf
from common.refusals import Refused
from members.access import allow
from members.roles import STAFF

MEANINGS = {
    "languages": _("Languages of notices"),
    "whole_split": _("Method for a whole-number split"),
    "other_split": _("Method for any other split"),
    "consolidation": _("Method for a consolidation"),
    "complex_split": _("Method for a split with cash or into another security"),
    "cash_distribution": _("Method for a special cash distribution"),
    "rights": _("Method for a rights issue"),
    "spin_off": _("Method for a spin-off"),
    "merger": _("Method for a merger"),
    "no_whole_share": _("The fraction, when no whole share is left"),
    "cash_floor": _("Smallest distribution per share that adjusts"),
    "close_out_above": _("Share of cash above which a merger closes out"),
    "rounding": _("Rounding of ties"),
    "ratio_decimals": _("Decimals of the ratio"),
    "multiplier_decimals": _("Decimals of a multiplier"),
    "option_lot_decimals": _("Decimals of an option's lot"),
    "future_lot_decimals": _("Decimals of a future's lot"),
    "in_lieu_decimals": _("Decimals of a fraction in lieu"),
    "strike_step": _("Step of strikes"),
    "future_price_step": _("Step of futures prices"),
    "exercise_cash": _("Where cash on exercise is rounded"),
    "exercise_rounding": _("How cash on exercise is rounded"),
    "equalisation": _("A payment makes up for a rounded lot"),
    "value_tolerance": _("Tolerance of the value check"),
    "symbols": _("Symbols of adjusted classes"),
    "orders": _("What becomes of open orders"),
    "drop_unheld_series": _("Series without open interest are left out"),
    "closing_only": _("Adjusted classes take closing trades only"),
    "relist_standard": _("The standard class is listed again"),
    "new_standard_contract": _("A larger lot brings a new standard contract"),
    "bring_expiry_forward": _("Expiry comes forward when only cash is left"),
    "cash_merger": _("Method for a takeover for cash alone"),
    "close_out_at": _("What a close-out pays"),
    "follows_board_lot": _("The lot follows the share's board lot"),
    "ordinary_dividends": _("Ordinary dividends"),
    "cash_floor_per_contract": _("Smallest distribution per contract, for a large standard lot"),
    "cash_floor_of_price": _("Smallest distribution, as a part of the share's price"),
    "entitlements_valued_on": _("Day whose price values rights and spin-offs"),
    "ratio_basis": _("The ratio that lots and strikes are worked from"),
    "split_factor": _("The factor published for a split or bonus issue"),
    "strikes_follow": _("What new strikes are worked from"),
    "standard_lot": _("The venue's usual lot"),
    "theoretical_lot_decimals": _("Decimals of a theoretical lot"),
    "lot_rounding": _("Rounding of a lot"),
    "standard_lot_kept_below": _("The usual lot stays until it would reach"),
    "lepo_lot": _("Lot of a low exercise price option"),
    "equalisation_rounding": _("Where the equalisation is rounded"),
    "futures_carried_at": _("What futures are carried forward at"),
    "lot_becomes_standard": _("The new lot is the standard lot"),
    "new_version_for_same_lot": _("A class gets a new version even if its lot stays"),
    "new_series_when_adjusted": _("An adjusted class gets new series"),
    "expiry_cutoff": _("Last day to bring expiry forward to the same month"),
}


def read_all() -> tuple[list[Rulebook], dict[str, str]]:
    """The usable rulebooks, and by name why each other, or one that a venue names, is not."""
    usable, broken = [], {}
    for name in sorted({*shelf().names, *Venue.objects.values_list("rulebook", flat=True)}):
        try:
            usable.append(rulebook_named(name))
        except Refused as refusal:
            broken[name] = refusal.message
    return usable, broken


@allow(*STAFF)
@require_safe
def rulebooks(request: HttpRequest) -> HttpResponse:
    usable, broken = read_all()
    venues = list(Venue.objects.all())
    usable.sort(key=lambda book: all(venue.rulebook != book.name for venue in venues))
    values = [(book, book.to_json() | {"languages": ", ".join(book.languages)}) for book in usable]
    rows = [
        (key, MEANINGS.get(key, ""), [(own[key], key in book.unconfirmed) for book, own in values])
        for key in ("languages", *SETTINGS)
    ]
    context = {
        "rulebooks": [(book, [v for v in venues if v.rulebook == book.name]) for book in usable],
        "rows": rows,
        "broken": broken,
        "folder": settings.EXDATE_RULEBOOKS,
    }
    return render(request, "setup/rulebooks.html", context)
