"""Every term of docs/terms.md that comes in rows, as staff read it."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.engine.rulebook import SETTINGS
from adjustments.pages.actions.forms.inputs import Input
from adjustments.pages.actions.forms.tables import (
    Deliverables,
    Listing,
    Overrides,
    Pairs,
    Records,
    Table,
)
from adjustments.pages.actions.forms.vocabulary import OVERRIDING_METHODS

_NONE = ("", "—")
_SYMBOL = Input("key", _("Symbol"), "symbol")
_CLASS = Input("key", _("Class"), "class", choices=[_NONE])
_PRICE = Input("value", _("Price"))

RECEIVED = Pairs(
    "event.securities", _("Securities received"), (_SYMBOL, Input("value", _("Per old share")))
)
MARKET_PRICES = Pairs(
    "event.prices",
    _("Prices of other securities"),
    (_SYMBOL, _PRICE),
    _("Their last close before the effective date, in the currency of this security."),
)
FRACTION_PRICES = Pairs(
    "event.prices",
    _("Cash-in-lieu prices"),
    (_SYMBOL, _PRICE),
    _("The price of one whole share of each security whose fraction waits."),
)
KEEP_WAITING = Table(
    "event.keep_waiting", _("Fractions to price later"), (Input("value", _("Symbol"), "symbol"),)
)
VENUES = Table("venues", _("Only at these venues"), (Input("value", _("Venue"), "symbol"),))
FX_RATES = Pairs(
    "fx_rates",
    _("Rates for classes in other currencies"),
    (Input("key", _("Currency"), "currency"), Input("value", _("Units for one of the cash’s"))),
)
SECURITIES = Records(
    "securities",
    _("Securities"),
    (
        _SYMBOL,
        Input("isin", "ISIN", "text"),
        Input("cusip", "CUSIP", "text"),
        Input("name", _("Name"), "text"),
        Input("name_fr", _("Name in French"), "text"),
        Input("currency", _("Currency"), "currency"),
        Input("market", _("Listing market"), "text"),
    ),
    _(
        "A new ISIN, CUSIP or name, and the currency of a security that is new to the book. Give"
        " the market only if the ticker means another security elsewhere."
    ),
)
PRICES_AFTER = Pairs(
    "prices_after",
    _("Prices after"),
    (_SYMBOL, _PRICE),
    _("Give market prices: one inferred from the terms cannot show that a term is wrong."),
)
EXAMPLE_STRIKES = Pairs(
    "example_strikes", _("Strike for the put example"), (_CLASS, Input("value", _("Strike")))
)
EXAMPLE_CONTRACTS = Table(
    "example_contracts", _("Positions for the exercise examples"), (Input("value", _("Contracts")),)
)
RESTATED = Records(
    "event.classes",
    _("The right terms of each class"),
    (
        _CLASS,
        Input("multiplier", _("Multiplier")),
        Input("contract_factor", _("Contracts ×")),
        Input("price_factor", _("Strikes and prices ×")),
        Input("price_shift", _("Strikes and prices +")),
    ),
    _("What you leave empty stays as it is."),
)
PARTS = {
    "shares": _("Shares"),
    "cash": _("All fixed cash"),
    "in_lieu": _("Fraction waiting for a price"),
    "cash_settled": _("Fraction paid at exercise"),
    "priced": _("Fraction already priced"),
    "estimates": _("Estimated cash, on so many shares"),
    "fees": _("Fees taken off the cash"),
    "round_up": _("Cash is rounded up"),
}
DELIVERABLES = Deliverables(
    "deliverables",
    _("The right deliverable"),
    (
        _CLASS,
        Input("part", pgettext_lazy("deliverable", "Part"), "choice", "", [_NONE, *PARTS.items()]),
        Input("security", _("Symbol"), "symbol"),
        Input("quantity", _("Per contract")),
        Input("price", _("Price")),
    ),
    _("List all that one contract delivers. A class with no row here keeps its deliverable."),
)
ALLOCATION = Listing(
    "settlement_allocation",
    _("Each part’s share of the strike amount"),
    (
        Input("class", _("Class"), "class", choices=[("", _("All classes"))]),
        Input("part", pgettext_lazy("deliverable", "Part"), "text"),
        Input("percent", _("Percentage")),
        Input("late", _("Settles late"), "flag"),
    ),
    _("A part is a security’s symbol, or the word “cash”. A class’s percentages add up to 100."),
)
_OVERRIDDEN = [
    ("", _("No override")),
    ("method", _("The method")),
    ("symbol", _("The class’s new symbol")),
    ("standard_symbol", _("The new standard class’s symbol")),
    ("strike", _("One new strike")),
    ("merge", _("Merge series whose strikes collide")),
    ("setting", _("A rulebook setting")),
]
OVERRIDES = Overrides(
    "overrides",
    _("Overrides"),
    (
        Input("what", _("Override"), "choice", choices=_OVERRIDDEN),
        Input("class", _("Class"), "class", choices=[("", _("All classes"))]),
        Input("method", _("Method"), "choice", choices=[_NONE, *OVERRIDING_METHODS.items()]),
        Input("symbol", _("Symbol"), "symbol"),
        Input("setting", _("Setting"), "choice", choices=[_NONE, *((s, s) for s in SETTINGS)]),
        Input("setting_value", _("Value"), "setting"),
        Input("strike", _("Old strike")),
        Input("new_strike", _("New strike")),
        Input("reason", pgettext_lazy("action", "Reason"), "paragraph"),
    ),
    _("Each departure from the rulebook needs a reason, which the approver must acknowledge."),
)
TABLES = (
    *(RECEIVED, MARKET_PRICES, KEEP_WAITING, FX_RATES, SECURITIES, PRICES_AFTER),
    *(EXAMPLE_STRIKES, EXAMPLE_CONTRACTS, RESTATED, OVERRIDES, ALLOCATION, VENUES),
)
