"""The corporate event in prose, with a teller for each kind."""

from collections.abc import Callable, Iterator

from adjustments.engine import exact
from adjustments.engine.events import Information, NewIdentifiers
from adjustments.workflow.models import Kind
from common.ui.formats import day, number
from notices.content.event import Event, event_of
from notices.content.phrases import listed, name_of, named, percent, plural
from notices.content.voice import gettext as _
from notices.content.voice import ngettext
from notices.editions import Edition


def prose(edition: Edition) -> str:
    e = event_of(edition)
    return " ".join([*_TELLERS[e["kind"]](e), *_shared_terms(e)])


def _split(e: Event) -> Iterator[str]:
    if e.figure("new") < e.figure("old"):
        yield _("%(issuer)s is consolidating its shares.") % e.issuer
    elif e.figure("new") > e.figure("old"):
        yield _("%(issuer)s is splitting its shares.") % e.issuer
    else:
        yield _("%(issuer)s is exchanging its shares.") % e.issuer
    yield _("Holders receive %(new)s in place of %(held)s.") % e.exchange("old")
    if e["into"] and e["into"] != e.share["symbol"]:
        yield _("The new shares are those of %(name)s.") % {"name": named(e.edition, e["into"])}
    if e.figure("cash"):
        yield _("They also receive %(cash)s for each old share.") % {"cash": e.cash(e["cash"])}


def _stock_dividend(e: Event) -> Iterator[str]:
    yield _("%(issuer)s is issuing free shares to its shareholders.") % e.issuer
    yield _("They keep their shares, and receive %(new)s for %(held)s.") % e.exchange("held")


def _cash_distribution(e: Event) -> Iterator[str]:
    text = _("%(issuer)s is making a special cash distribution of %(cash)s a share.")
    if e.adjusts_for_ordinary_dividends:
        text = _("%(issuer)s is paying %(cash)s a share in cash.")
    yield text % {**e.issuer, "cash": e.cash(e["amount"])}


def _shared_terms(e: Event) -> Iterator[str]:
    """Those that several kinds of event have."""
    if e.figure("ordinary"):
        text = _(
            "An ordinary dividend of %(cash)s a share has the same ex-date. Contracts are not"
            " adjusted for it."
        )
        if e.adjusts_for_ordinary_dividends:
            text = _(
                "An ordinary dividend of %(cash)s a share has the same ex-date, and counts too."
            )
        yield text % {"cash": e.cash(e["ordinary"])}
    if e["estimated"]:
        yield _("The amount in cash is an estimate.")
    if e.figure("fee_per_share"):
        yield _("A fee of %(cash)s a share is taken off.") % {"cash": e.cash(e["fee_per_share"])}
    if e.figure("fee"):
        yield _("A fee of %(cash)s a contract is taken off.") % {"cash": e.cash(e["fee"])}
    if e["fractions_rounded_up"]:
        yield _("Fractions are rounded up to a whole share, so no cash is paid in lieu.")


def _rights(e: Event) -> Iterator[str]:
    yield _("%(issuer)s is making a rights issue.") % e.issuer
    text = _("Holders may buy %(new)s for %(held)s, at %(price)s a share.")
    yield text % {**e.exchange("held"), "price": e.cash(e["subscription_price"])}
    if e["buys"] and e["buys"] != e.share["symbol"]:
        yield _("The new shares are those of %(name)s.") % {"name": named(e.edition, e["buys"])}
    if e.figure("dividend_disadvantage"):
        text = _("The new shares do not carry a dividend of %(cash)s that the old ones do.")
        yield text % {"cash": e.cash(e["dividend_disadvantage"])}
    if e["security"] and (count := e["rights_per_share"]):
        yield ngettext(
            "Each share carries %(n)s right, listed as %(name)s.",
            "Each share carries %(n)s rights, listed as %(name)s.",
            plural(count),
        ) % {"n": number(count), "name": named(e.edition, e["security"])}
    if lapse := e.terms.get("rights_lapse_on"):
        yield _("The rights lapse on %(day)s.") % {"day": day(lapse)}


def _spin_off(e: Event) -> Iterator[str]:
    what = listed(e.shares_of(*pair) for pair in e["securities"].items())
    yield _("%(issuer)s is making a spin-off.") % e.issuer
    yield _("For each share held, holders also receive %(what)s.") % {"what": what}
    if e.figure("new") != e.figure("old"):
        text = _("On the same day, they receive %(new)s of the issuer in place of %(held)s.")
        yield text % e.exchange("old")


def _merger(e: Event) -> Iterator[str]:
    form, acquirer = e.terms.get("merger_form", "merger"), e.terms.get("acquirer")
    if acquirer:
        sentences = {
            "merger": _("%(acquirer)s is acquiring %(issuer)s by way of a merger."),
            "arrangement": _("%(acquirer)s is acquiring %(issuer)s under a plan of arrangement."),
            "takeover": _("%(acquirer)s is acquiring %(issuer)s through a takeover bid."),
        }
    else:
        sentences = {
            "merger": _("%(issuer)s is the subject of a merger."),
            "arrangement": _("%(issuer)s is the subject of a plan of arrangement."),
            "takeover": _("%(issuer)s is the subject of a takeover bid."),
        }
    yield sentences[form] % {**e.issuer, "acquirer": acquirer}
    if e["election"]:
        yield from _election(e, e["election"])
        return
    parts = [e.shares_of(*pair) for pair in (e["securities"] or {}).items()]
    if e.figure("cash"):
        parts.append(_("%(cash)s in cash") % {"cash": e.cash(e["cash"])})
    yield _("Each share is exchanged for %(what)s.") % {"what": listed(parts)}


def _election(e: Event, choice: dict[str, str]) -> Iterator[str]:
    yield _("For each share, holders may elect %(cash)s in cash or %(shares)s.") % {
        "cash": e.cash(choice["cash_price"]),
        "shares": e.shares_of(choice["security"], choice["share_ratio"]),
    }
    weight = exact.read(choice["share_weight"])
    yield _(
        "Contracts follow a holder who makes no election, and who is taken to have chosen"
        " %(shares)s in shares and %(cash)s in cash."
    ) % {"shares": percent(weight), "cash": percent(1 - weight)}
    if "proration" not in choice:
        yield _("The part in shares may be prorated, by a factor that is not known yet.")
    elif exact.read(choice["proration"]) != 1:
        yield _(
            "The part in shares is prorated by a factor of %(proration)s, and what that takes"
            " off is paid in cash."
        ) % {"proration": number(choice["proration"])}


def _rename(e: Event) -> Iterator[str]:
    yield _("%(issuer)s is changing its symbol to %(symbol)s.") % {**e.issuer, "symbol": e["into"]}
    name = named(e.edition, e["into"])
    if name not in (e["into"], name_of(e.share | {"symbol": e["into"]})):
        yield _("It will be known as %(name)s.") % {"name": name}


def _cash_in_lieu(e: Event) -> Iterator[str]:
    later = e["keep_waiting"] or []
    each = _("%(price)s a share for %(name)s")
    prices = listed(
        each % {"price": e.cash(price), "name": named(e.edition, symbol)}
        for symbol, price in (e["prices"] or {}).items()
        if symbol not in later
    )
    text = _("The fractions of shares in the deliverable are replaced by cash, at %(prices)s.")
    yield text % {"prices": prices or _("to be determined")}
    if later:
        yield _("The price is still to come for %(names)s.") % {"names": listed(later)}


def _rights_expiry(e: Event) -> Iterator[str]:
    yield _(
        "The rights that %(issuer)s issued, listed as %(name)s, lapse. They leave the"
        " deliverable, and nothing is paid for them."
    ) % {**e.issuer, "name": named(e.edition, e["security"])}


def _final_cash(e: Event) -> Iterator[str]:
    text = _("The estimated cash for %(issuer)s is replaced by %(cash)s a share.")
    yield text % {**e.issuer, "cash": e.cash(e["amount"])}


def _shares_cancelled(e: Event) -> Iterator[str]:
    yield _("The shares of %(issuer)s are cancelled, and holders receive nothing.") % e.issuer
    if any(x.has_new_terms and not x.new.deliverable.part_names for x in e.edition.entries):
        yield _("A put that is exercised pays its whole strike amount, and a call is worthless.")


def _lot_change(e: Event) -> Iterator[str]:
    text = _("The board lot of %(issuer)s goes from %(old)s shares to %(new)s.")
    yield text % {**e.issuer, "old": number(e["old"]), "new": number(e["new"])}


def _information(e: Event) -> Iterator[str]:
    """Its own words follow, as its background."""
    yield _("This concerns %(issuer)s.") % e.issuer


def _new_identifiers(e: Event) -> Iterator[str]:
    yield _("%(issuer)s keeps its symbol, and takes a new name or new identifiers.") % e.issuer


def _correction(e: Event) -> Iterator[str]:
    yield _("The terms of contracts on %(issuer)s are corrected.") % e.issuer


_TELLERS: dict[str, Callable[[Event], Iterator[str]]] = {
    Kind.SPLIT: _split,
    Kind.STOCK_DIVIDEND: _stock_dividend,
    Kind.CASH_DISTRIBUTION: _cash_distribution,
    Kind.RIGHTS: _rights,
    Kind.SPIN_OFF: _spin_off,
    Kind.MERGER: _merger,
    Kind.RENAME: _rename,
    Kind.CASH_IN_LIEU: _cash_in_lieu,
    Kind.RIGHTS_EXPIRY: _rights_expiry,
    Kind.FINAL_CASH: _final_cash,
    Kind.SHARES_CANCELLED: _shares_cancelled,
    Kind.LOT_CHANGE: _lot_change,
    Information.kind: _information,
    NewIdentifiers.kind: _new_identifiers,
    Kind.CORRECTION: _correction,
}
