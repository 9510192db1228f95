"""A desk for tests: builds a small book, and takes actions through the product's own verbs."""

from datetime import UTC, date, datetime
from decimal import Decimal

from adjustments.book import names, reference
from adjustments.book.models import Account, ContractClass, Position, Security, Series, Venue
from adjustments.book.seals import sealing
from adjustments.workflow import applying, drafting, previews
from exdate.demo.stages import sign_off
from members.models import Member, User

# A Thursday evening, after every venue's close. It is in the past, so that a page or a task that
# reads the real clock finds the same actions due.
NOW = datetime(2026, 1, 15, 23, 0, tzinfo=UTC)
LAST_CUM, EFFECTIVE = date(2026, 1, 15), date(2026, 1, 16)
EXPIRY = date(2036, 6, 20)


def make_user(username, *roles, firm=None):
    member = Member.objects.get_or_create(code=firm, defaults={"name": firm})[0] if firm else None
    user = User.objects.create_user(username, f"{username}@example.org", "secret", member=member)
    for role in roles:
        user.grants.create(role=role)
    return user


def book_state():
    """All that a reversal must restore, and that two equal runs must agree on."""
    classes = ContractClass.objects.filter(active=True)
    names = ("symbol", "version", "underlying__symbol", "multiplier", "deliverable", "closing_only")
    series = Series.objects.filter(contract_class__active=True, state="open")
    return {
        "classes": list(
            classes.values_list("pk", *names, "position_limit", "adjusted_on", "generation")
        ),
        "series": list(series.order_by("pk").values_list()),
        "positions": list(
            Position.objects.order_by("series", "account").values_list(
                "series", "account", "long", "short"
            )
        ),
    }


class Desk:
    def __init__(self):
        self.now = NOW
        self.operator = make_user("operator", "operator")
        self.approver = make_user("approver", "approver")

    def venue(self, rulebook="cdcc"):
        """One for each rulebook, open Monday to Friday."""
        values = {
            "name": f"Test {rulebook} venue",
            "rulebook": rulebook,
            "time_zone": "America/Toronto",
        }
        return Venue.objects.get_or_create(code=rulebook.upper()[:12], defaults=values)[0]

    def security(self, symbol, currency="CAD"):
        values = {"name": f"{symbol} Example Corp.", "currency": currency}
        return names.live_securities().get_or_create(symbol=symbol, defaults=values)[0]

    def account(self, firm, code="0001"):
        member = Member.objects.get_or_create(code=firm, defaults={"name": firm})[0]
        return Account.objects.get_or_create(member=member, code=code)[0]

    def list_class(self, symbol, strikes=("10", "20"), *, share=None, rulebook="cdcc", **values):
        """A class with a call and a put at each strike: ALDER is long 10 of each, BIRCH short.

        With ``product="future"``, ``strikes`` are the settlement prices of successive expiries.
        """
        currency = values.get("currency", "CAD")
        for part in ("shares", "in_lieu", "cash_settled"):
            for name in values.get("deliverable", {}).get(part, {}):
                self.security(name, currency)
        defaults = {
            "multiplier": Decimal(100),
            "positions_as_of": LAST_CUM,
            "prices_as_of": LAST_CUM,
        }
        listed = ContractClass(
            venue=self.venue(rulebook),
            symbol=symbol,
            underlying=share
            if isinstance(share, Security)
            else self.security(share or symbol, currency),
            **defaults | values,
        )
        reference.save_class(actor=None, contract_class=listed, now=self.now)
        for index, strike in enumerate(strikes):
            if listed.product == "future":
                self.add_series(
                    listed, "0", "", price=strike, expiry=EXPIRY.replace(year=EXPIRY.year + index)
                )
            else:
                self.add_series(listed, strike, "C")
                self.add_series(listed, strike, "P")
        return listed

    def add_series(self, listed, strike, right="C", *, contracts=10, price="2.00", expiry=EXPIRY):
        listed.refresh_from_db()
        with sealing([listed.pk]):
            series = Series.objects.create(
                contract_class=listed,
                generation=listed.generation,
                expiry=expiry,
                strike=Decimal(strike),
                right=right,
                price=price and Decimal(price),
                price_date=listed.positions_as_of,
            )
            if contracts:
                Position.objects.create(
                    series=series, account=self.account("ALDER"), long=contracts, short=0
                )
                Position.objects.create(
                    series=series, account=self.account("BIRCH"), long=0, short=contracts
                )
        return series

    def enter(self, share, event=None, *, parent=None, **terms):
        """``desk.enter("ABC", {"kind": "split", ...})``, or ``desk.enter("HOU", **all_terms)``."""
        terms = {"event": event, "effective_date": EFFECTIVE} | terms
        security = names.security_named(share)
        return drafting.enter(
            actor=self.operator, security=security, terms=terms, now=self.now, parent=parent
        )

    def revise(self, action, **terms):
        action.refresh_from_db()
        terms = action.current_revision.terms | terms
        drafting.revise(actor=self.operator, action=action, terms=terms, now=self.now)
        return action

    def submit(self, action):
        drafting.submit(actor=self.operator, action=action, now=self.now)
        return action

    def approve(self, action):
        """Submit it if need be, and sign it off."""
        action.refresh_from_db()
        if action.pending is None:
            self.submit(action)
        sign_off(self.approver, action, self.now)
        return action

    def apply(self, action):
        outcome = applying.apply(action_id=action.pk, now=self.now)
        action.refresh_from_db()
        return outcome

    def finish(self, action):
        """Sign it off and apply it."""
        outcome = self.apply(self.approve(action))
        assert outcome == applying.APPLIED, (outcome, action.waiting, action.failure)
        return action

    def run(self, share, event=None, **terms):
        return self.finish(self.enter(share, event, **terms))

    def reverse(self, action, reason="The terms were wrong."):
        return self.finish(
            drafting.reverse(actor=self.operator, action=action, reason=reason, now=self.now)
        )

    def report(self, action):
        action.refresh_from_db()
        return previews.report_for(action=action, revision=action.current_revision, now=self.now)
