"""What staff are told of a notice that has not gone out, or has in a plain form."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext as _

from notices import issuing
from notices.delivery.composing import link
from notices.models import Notice


def troubled(now: datetime) -> Iterator[tuple[str, Notice]]:
    """Each with the occasion that it is told on."""
    yield from ((f"unpublished:{n.pk}", n) for n in issuing.in_trouble().light())
    yield from ((f"plain:{n.pk}", n) for n in issuing.gone_out_plain(now).light())


def words(notice: Notice) -> tuple[str, list[str]]:
    if notice.is_published:
        subject = _("Notice %(number)s went out in a plain form")
        lead = _("Members have it, but the files named below are bare text or missing.")
    else:
        subject = _("Notice %(number)s is not published yet")
        lead = _("It will be tried again, in a plain form if need be.")
    page = link("actions:detail", notice.action_id)
    return subject % {"number": notice.number}, [notice.title, lead, notice.failure, page]
