"""Tells a firm that a corrected close has changed its statement."""

from datetime import datetime
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.workflow.models import Restatement
from notices.delivery import recipients
from notices.delivery.composing import compose, link
from notices.delivery.models import Kind, Mail


def queue_mail(*, restatement: Restatement, firms: set[int], now: datetime, **_rest: Any) -> None:
    action, mails = restatement.application.action, []
    for to in recipients.at_firms():
        if to.firm is None or to.firm.pk not in firms:
            continue
        names = {"action": action.reference, "symbol": action.security.symbol, "firm": to.firm.name}
        with translation.override(to.language):
            subject = _("[Your positions] New statement for %(symbol)s, %(action)s") % names
            text = _(
                "The close on which %(action)s was applied has been corrected, so the statement of"
                " %(firm)s has changed. It lists each line as it was and as it is. The terms of"
                " the adjustment are the same."
            )
        paragraphs = [text % names, link("portal:statement", action.pk)]
        occasion = f"restatement:{restatement.pk}"
        mails.append(
            compose(Kind.NOTICE, occasion, to, now, subject=subject, paragraphs=paragraphs)
        )
    Mail.objects.bulk_create(mails, batch_size=500)
