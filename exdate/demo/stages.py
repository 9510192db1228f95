"""Leaves the five events at different stages. HOU is left for the newcomer to enter."""

from datetime import datetime, timedelta
from typing import Any

from adjustments.book.models import Security, Venue
from adjustments.workflow import annotating, applying, drafting, previews, signing
from adjustments.workflow.models import Action
from adjustments.workflow.terms import flattened
from exdate.demo import events
from exdate.demo.book import effective_day
from members.models import User
from notices import issuing

_OTHER_PARTY = "The original notice"


def stage_events(*, operator: User, approver: User, now: datetime) -> None:
    maple, tulip = (effective_day(Venue.objects.get(code=code), now) for code in ("MAPLE", "TULIP"))

    def submitted(symbol: str, terms: dict[str, Any], parent: Action | None = None) -> Action:
        security = Security.objects.get(symbol=symbol)
        action = drafting.enter(
            actor=operator, security=security, terms=terms, now=now, parent=parent
        )
        annotating.attach(
            actor=operator,
            action=action,
            filename=f"{symbol}-terms.txt",
            content=_document(action),
            now=now,
        )
        drafting.submit(actor=operator, action=action, now=now)
        return action

    def published_elsewhere(action: Action, key: str, value: str) -> None:
        annotating.enter_outside_figure(
            actor=operator, action=action, key=key, value=value, source=_OTHER_PARTY, now=now
        )

    basket = submitted("TZH", events.tzq(maple))
    sign_off(approver, basket, now)
    if applying.apply(action_id=basket.pk, now=now) != applying.APPLIED:
        raise RuntimeError("The demo's TZQ merger was not applied.")
    sign_off(approver, submitted("PRE", events.pre(None, announced=maple - timedelta(days=7))), now)
    sign_off(approver, submitted("TLW", events.tullow(tulip)), now)
    published_elsewhere(submitted("WTN", events.wtn(maple)), "WTN:shares:WLT", "11.45018272")
    follow_up = submitted("TZH", events.tzq_cash_in_lieu(maple), basket)
    published_elsewhere(follow_up, "TZQ:cash_in_lieu:XTR", "6.74")
    if issuing.FAILED in issuing.publish_due(now=now):
        raise RuntimeError("A notice of the demo was not published.")


def sign_off(approver: User, action: Action, now: datetime) -> None:
    """Approve as someone who keys every term right and acknowledges every warning."""
    action.refresh_from_db()
    revision = action.current_revision
    report = previews.report_for(action=action, revision=revision, now=now)
    signing.approve(
        actor=approver,
        action=action,
        digest=previews.digest_of(action=action, revision=revision, report=report),
        acknowledged=[warning["name"] for warning in report["warnings"]],
        rekeyed=signing.terms_to_rekey(action, revision),
        now=now,
    )


def _document(action: Action) -> bytes:
    """What stands in for the issuer's document, for the approver to key the terms from."""
    terms = action.current_revision.terms
    lines = [
        f"{action.security.name}: {action.get_kind_display()}",
        "(A stand-in written for the demo.)",
        "",
    ]
    for path, value in flattened(terms["event"]):
        if path != "kind":
            name = (
                path.removeprefix("election.")
                .replace("prices.", "price of ")
                .replace("securities.", "shares of ")
            )
            lines.append(f"{name.replace('_', ' ')}: {value}")
    lines.append(f"effective date: {terms.get('effective_date', 'to be determined')}")
    return "\n".join([*lines, ""]).encode()
