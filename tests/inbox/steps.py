"""Short ways to send the inbox a message and to move its action along."""

from datetime import UTC, datetime

from adjustments.book.models import ContractClass, Security, Venue
from adjustments.book.reference import save_class
from adjustments.inbox.receiving import receive
from adjustments.workflow import drafting, previews, signing
from adjustments.workflow.models import Action
from tests.formats.iso.messages import cash, mt, option
from tests.members.people import person

NOW = datetime(2026, 12, 21, 15, tzinfo=UTC)
VENDOR = {"sender": "VENDGB2L", "event": "V-77"}
DIVIDEND = mt("DVCA", option(cash(":92F::GRSS//CAD2,5"), kind="CASH"))


def list_class(symbol, isin, currency="CAD"):
    security = Security.objects.create(symbol=symbol, name=symbol, isin=isin, currency=currency)
    listed = ContractClass(
        venue=Venue.objects.get(), symbol=symbol, underlying=security, multiplier=100
    )
    save_class(actor=None, contract_class=listed, now=NOW)
    return security


def send(text):
    content = text if isinstance(text, bytes) else text.encode()
    (receipt,) = receive(actor=None, filename="message.fin", content=content, now=NOW)
    return receipt.announcement


def terms_of(action):
    return Action.objects.get(pk=action.pk).current_revision.terms


def outcome_of(message):
    message.refresh_from_db()
    return message.outcome


def sign_off(operator, action):
    revision = drafting.submit(actor=operator, action=action, now=NOW)
    report = previews.report_for(action=action, revision=revision, now=NOW)
    signing.approve(
        actor=person("approver", "approver"),
        action=action,
        digest=previews.digest_of(action=action, revision=revision, report=report),
        acknowledged=[warning["name"] for warning in report["warnings"]],
        rekeyed=signing.terms_to_rekey(action, revision),
        now=NOW,
    )
