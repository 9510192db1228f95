"""Turns words into a row of the outbox."""

from datetime import datetime

from django.conf import settings
from django.urls import reverse

from notices.delivery.models import Kind, Mail
from notices.delivery.recipients import Recipient


def compose(
    kind: Kind, occasion: str, to: Recipient, now: datetime, *, subject: str, paragraphs: list[str]
) -> Mail:
    """Unsaved. The caller has written the words in the recipient's language."""
    return Mail(
        key=to.key(occasion),
        kind=kind,
        user=to.user,
        firm=to.firm,
        address=to.address,
        language=to.language,
        subject=one_line(subject),
        body="\n\n".join(filter(None, paragraphs)) + "\n",
        queued_at=now,
        retry_at=now,
    )


def one_line(text: str) -> str:
    """With no line break or control character, by which a name could start another header."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def link(name: str, *arguments: object) -> str:
    """Its host is the configured one, since a worker has no request to ask."""
    return settings.EXDATE_BASE_URL + reverse(name, args=arguments)
