"""The columns and filters of the book's lists."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.book.expiry import standing_of
from adjustments.book.models import ContractClass, Series, Venue
from adjustments.pages.desk import wording
from common.ui.lists import Column, Filter
from members.models import Member

RIGHT = pgettext_lazy("option", "Right")


def link(name: str, key: str = "pk") -> Callable[[Any], str]:
    return lambda row: reverse(name, args=[attrgetter(key)(row)])


def label_in_list(series: Series) -> str:
    """A series that was left behind never bore the symbol that its class has today."""
    return series.contract_class.label if series.state == Series.State.OPEN else ""


def name_in_list(series: Series) -> str:
    parts = (label_in_list(series), series.expiry, series.strike, series.right)
    return wording.series_name(*parts).strip()


SECURITIES = [
    Column("symbol", _("Symbol"), kind="code", sort=True, link=link("desk:security")),
    Column("name", _("Name"), value=wording.name_of, sort=True),
    Column("isin", "ISIN", kind="code", sort=True),
    Column("cusip", "CUSIP", kind="code", sort=True),
    Column("currency", _("Currency"), sort=True),
    Column("class_count", _("Classes"), kind="num", sort=True),
    Column("market", _("Listing market"), kind="code", sort=True),
    Column("ended_on", _("Ended on"), sort=True),
]
SECURITY_STATUS = Filter(
    "status",
    _("Status"),
    [("live", pgettext_lazy("security", "Live")), ("ended", pgettext_lazy("security", "Ended"))],
    apply=lambda rows, key: rows.filter(ended_on__isnull=key == "live"),
)
CLASSES = [
    Column(
        "symbol", _("Class"), attrgetter("label"), kind="code", sort=True, link=link("desk:class")
    ),
    Column("venue__code", _("Venue"), sort=True),
    Column(
        "product", _("Product"), lambda c: "LEPO" if c.lepo else c.get_product_display(), sort=True
    ),
    Column(
        "underlying__symbol",
        _("Underlying"),
        kind="code",
        sort=True,
        link=link("desk:security", "underlying_id"),
    ),
    Column("multiplier", _("Multiplier"), kind="num"),
    Column("deliverable", _("Deliverable"), lambda c: wording.deliverable_of(c.terms, c.currency)),
    Column("positions_as_of", _("Positions as of"), sort=True),
    Column(
        "trading",
        _("Trading"),
        lambda c: str(_TRADING[_trading(c)][0]),
        badge=lambda c: _TRADING[_trading(c)][1],
    ),
]
_TRADING: dict[str, tuple[Any, str, dict[str, bool]]] = {
    "normal": (pgettext_lazy("trading", "Normal"), "ok", {"active": True, "closing_only": False}),
    "closing": (_("Closing only"), "warn", {"active": True, "closing_only": True}),
    "ended": (_("No longer listed"), "", {"active": False}),
}


def _trading(contract_class: ContractClass) -> str:
    if not contract_class.active:
        return "ended"
    return "closing" if contract_class.closing_only else "normal"


def class_filters() -> list[Filter]:
    return [
        Filter(
            "venue", _("Venue"), Venue.objects.values_list("code", "name"), lookup="venue__code"
        ),
        Filter("product", _("Product"), ContractClass.Product.choices),
        Filter(
            "trading",
            _("Trading"),
            [(key, label) for key, (label, *_rest) in _TRADING.items()],
            apply=lambda rows, key: rows.filter(**_TRADING[key][2]),
        ),
    ]


def series_terms(path: str = "", *, options: bool = True) -> list[Column]:
    """Expiry, strike and right, of the row or of the series that ``path`` leads to."""
    of: Callable[[Any], Series] = attrgetter(path) if path else lambda row: row
    prefix = f"{path}__" if path else ""
    to_series = link("desk:series", f"{path}_id" if path else "pk")
    expiry = Column(f"{prefix}expiry", _("Expiry"), sort=True, link=to_series)
    strike = Column(
        f"{prefix}strike",
        _("Strike"),
        lambda row: of(row).strike if of(row).right else None,
        kind="num",
        sort=True,
    )
    right = Column(f"{prefix}right", RIGHT, lambda row: of(row).get_right_display(), sort=True)
    return [expiry, strike, right] if options else [expiry]


def series_filters(prefix: str = "", *, options: bool = True) -> list[Filter]:
    expiry = Filter("expiry", _("Expiry"), date=True, lookup=f"{prefix}expiry")
    right = Filter("right", RIGHT, Series.Right.choices, lookup=f"{prefix}right")
    return [expiry, right] if options else [expiry]


QUANTITIES = [
    Column("long", pgettext_lazy("position", "Long"), kind="num", sort=True),
    Column("short", pgettext_lazy("position", "Short"), kind="num", sort=True),
]
PRICE = Column("price", _("Settlement price"), kind="num", sort=True)
STATE = Column(
    "state",
    _("Status"),
    lambda series: standing_of(series).label,
    sort=True,
    badge=lambda series: "ok" if standing_of(series) == Series.State.OPEN else "",
)
HOLDERS = [
    Column("account__member__code", _("Member"), kind="code", sort=True),
    Column("account__code", _("Account"), kind="code", sort=True),
]


def member_filter() -> Filter:
    firms = Member.objects.values_list("code", "code")
    return Filter("member", _("Member"), firms, lookup="account__member__code")
