"""Every single-valued term of docs/terms.md, as staff read it."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.pages.actions.forms import particulars
from adjustments.pages.actions.forms.inputs import Input
from adjustments.workflow.models import Kind
from adjustments.workflow.terms import ALREADY_ADJUSTED, AS_IT_STANDS

METHODS = {
    "contracts": _("More contracts"),
    "rescale": _("New multiplier and strikes"),
    "package": _("New deliverable"),
    "strike_cut": _("Lower strikes"),
    "ratio": _("Ratio method"),
    "close_out": _("Close-out"),
    "none": _("No adjustment"),
}
# The product picks these itself.
METHOD_NAMES = METHODS | {
    "restate": _("New terms"),
    "lot_change": _("New board lot"),
    "reversal": _("Reversal"),
}
# An override may be for options or futures.
OVERRIDING_METHODS = METHODS | {"strike_cut": _("Lower strikes or futures prices")}
# A future has no strike.
FUTURES_METHOD_NAMES = METHOD_NAMES | {
    "rescale": _("New lot size and prices"),
    "strike_cut": _("Lower futures prices"),
}

_BOOK = [
    ("", _("Wait for the last cum day’s positions")),
    (AS_IT_STANDS, _("Apply to the book as it stands")),
    (ALREADY_ADJUSTED, _("Set only the classes’ terms: the book came in already adjusted")),
]

_INPUTS = [
    Input("event.new", _("New shares")),
    Input("event.old", _("For old shares")),
    Input("event.held", _("For shares held")),
    Input("event.into", _("New symbol"), "symbol"),
    Input("event.cash", _("Cash per old share")),
    Input(
        "event.amount",
        _("Special amount per share"),
        help=_("Where the rulebook adjusts for every dividend, an ordinary one goes here too."),
    ),
    Input("event.ordinary", _("Ordinary dividend"), help=_("If it goes ex on the same day.")),
    Input("event.subscription_price", _("Subscription price")),
    Input(
        "event.dividend_disadvantage",
        _("Dividend disadvantage"),
        help=_("A dividend that the old shares get and the new ones do not."),
    ),
    Input("event.security", _("Symbol of the rights"), "symbol"),
    Input("event.rights_per_share", _("Rights per share")),
    Input("event.election.security", _("Security offered"), "symbol"),
    Input("event.election.share_ratio", _("Share ratio"), help=_("New shares for one old share.")),
    Input("event.election.cash_price", _("Cash price"), help=_("Cash for one old share.")),
    Input(
        "event.election.share_weight",
        _("Share weight"),
        help=_("The part paid in shares, from 0 to 1."),
    ),
    Input(
        "event.election.proration",
        _("Proration"),
        help=_("From 0 to 1; 1 if there is none. Leave it empty until it is known."),
    ),
    Input(
        "event.cum_price",
        _("Cum price"),
        help=_("The last close before the effective date. Leave it empty until it is known."),
    ),
    Input(
        "event.ex_price",
        _("Ex price"),
        help=_(
            "The average price on the ex-date, after whose close this applies."
            " Leave it empty until it is known."
        ),
    ),
    Input(
        "event.announcement_price",
        _("Close when it was announced"),
        help=_("The base of the rulebook’s floor. Empty means the cum price."),
    ),
    Input("event.estimated", _("The cash is an estimate, which a follow-up will fix"), "flag"),
    Input("event.fee_per_share", _("Fee per share")),
    Input("event.fee", _("Fee per contract")),
    Input(
        "event.replaces",
        _("Estimate per share that it replaces"),
        help=_("Only if a class holds several."),
    ),
    Input(
        "event.fractions_rounded_up", _("The issuer rounds fractions up to whole shares"), "flag"
    ),
    Input(
        "event.buys",
        _("Shares that the rights buy"),
        "symbol",
        _("Only if they are another company’s."),
    ),
    Input(
        "event.main_security",
        _("Main security"),
        "symbol",
        _("Of several received, the one that new symbols are named after."),
    ),
    Input(
        "event.currency",
        _("Currency of the cash terms"),
        "currency",
        _("If it is not the security’s. GBX is pence."),
    ),
    Input(
        "event.fx_rate",
        _("Exchange rate"),
        help=_("Units of the security’s currency for one of the cash’s."),
    ),
    Input("effective_date", _("Effective date"), "date"),
    Input("rights_lapse_on", _("The rights lapse on"), "date"),
    Input(
        "new_expiry",
        _("Expiry brought forward to"),
        "date",
        _("Where only cash is left. Empty means the next monthly expiry."),
    ),
    Input("did_not_happen", _("The event did not happen"), "flag"),
    Input(
        "comes_before",
        _("Comes just before"),
        "text",
        _("An action of the same day, such as CA-00012."),
    ),
    Input("comes_after", _("Comes just after"), "text"),
    Input("book", _("The state of the book"), "choice", choices=_BOOK),
    Input("position_limit", _("Position limit, adjusted classes")),
    Input("new_series_position_limit", _("Position limit, new series")),
    Input("reference_price", _("Share price before")),
    Input("round_cash_up", _("Round cash on exercise up to the cent"), "flag"),
    Input("reference", _("Reference of the issuer’s document"), "text"),
    Input("reason", pgettext_lazy("action", "Reason"), "paragraph", _("Members will read this.")),
    Input("wording.en.background", _("Background, in English"), "paragraph"),
    Input("wording.fr.background", _("Background, in French"), "paragraph"),
    Input(
        "wording.en.cash_in_lieu_basis",
        _("Basis of the cash-in-lieu price, in English"),
        "paragraph",
    ),
    Input(
        "wording.fr.cash_in_lieu_basis",
        _("Basis of the cash-in-lieu price, in French"),
        "paragraph",
    ),
    Input("wording.en.rule", _("Rule to cite instead of the venue’s, in English"), "paragraph"),
    Input("wording.fr.rule", _("Rule to cite instead of the venue’s, in French"), "paragraph"),
]
TERMS = {each.name: each for each in (*_INPUTS, *particulars.INPUTS)}
# Where a kind of event means something else by a term.
_OF_KIND: dict[str, list[Input]] = {
    Kind.LOT_CHANGE: [
        Input("event.old", _("Old board lot")),
        Input("event.new", _("New board lot")),
    ],
    Kind.FINAL_CASH: [
        Input("event.amount", _("Amount per share")),
        Input(
            "event.security", _("The share’s symbol today"), "symbol", _("Only if it has changed.")
        ),
    ],
}


def terms_of(kind: Any) -> dict[str, Input]:
    return TERMS | {each.name: each for each in _OF_KIND.get(str(kind), ())}
