"""The texts of a letterhead: their keys, their labels and the wording that a venue starts with."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from adjustments.workflow.models import Kind

LINE, PARAGRAPH = 200, 3000


@dataclass(frozen=True)
class Paragraph:
    key: str
    label: Any
    default: Any = ""
    help: Any = ""
    most: int = PARAGRAPH
    # Contacts and citations read well enough in either language, so one fills in for the other.
    shared: bool = False


_DAYS = _("{last_day} and {effective_date} are replaced by those dates.")
IDENTITY = (
    Paragraph("name", _("Name of the organisation"), most=LINE),
    Paragraph(
        "audiences",
        _("Audiences"),
        _("Trading\nBack office\nTechnology\nCompliance"),
        help=_("One on each line."),
    ),
    Paragraph(
        "contacts",
        _("Contacts"),
        _("Please contact member services."),
        help=_("One on each line."),
        shared=True,
    ),
    Paragraph("signatory", _("Signatory"), help=_("Name and title, on two lines."), shared=True),
    Paragraph(
        "disclaimer",
        _("Disclaimer"),
        _(
            "This notice summarises the event for members’ convenience, from information that"
            " others supplied. The issuer’s own documents govern the event, and the rules govern"
            " the contracts. Nothing here is investment advice."
        ),
    ),
)
CITATIONS = (
    Paragraph(
        "rule", _("For any event"), _("Rules on contract adjustments"), most=LINE, shared=True
    ),
    *(Paragraph(f"rule_{kind.value}", kind.label, most=LINE, shared=True) for kind in Kind),
)
STANDARD = (
    Paragraph(
        "orders_enter_again",
        _("Open orders that must be entered again"),
        _("Not converted. Enter them again on {effective_date}."),
        help=_DAYS,
    ),
    Paragraph(
        "orders_cancelled",
        _("Open orders that are cancelled"),
        _(
            "Cancelled after the session of {last_day}, and their priority is lost. New orders"
            " are taken from {effective_date}."
        ),
        help=_DAYS,
    ),
    Paragraph(
        "orders_adjusted",
        _("Open orders that are adjusted"),
        _("Converted to the new terms, and kept in the order book."),
    ),
    Paragraph(
        "closing_only",
        _("Closing trades only"),
        _("Only closing trades are allowed in the adjusted series."),
    ),
    Paragraph("escrow", _("Escrow receipts"), _("Not accepted for the adjusted series.")),
    Paragraph(
        "fixed_cash",
        _("Fixed cash"),
        _(
            "The cash amount is fixed for the life of the contract, whatever share prices do,"
            " and is paid through the clearing system on settlement."
        ),
    ),
    Paragraph(
        "advise_clients",
        _("Telling clients"),
        _("Please pass this notice on to every client who is long or short in these contracts."),
    ),
)
GROUPS = (
    (_("Letterhead"), IDENTITY),
    (_("Rules cited"), CITATIONS),
    (_("Standard paragraphs"), STANDARD),
)
PARAGRAPHS = {paragraph.key: paragraph for _title, group in GROUPS for paragraph in group}
