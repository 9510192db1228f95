"""Queues each published notice for every firm, once."""

from datetime import datetime

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from notices.delivery import recipients
from notices.delivery.composing import compose, link
from notices.delivery.models import Kind, Mail, Mailing
from notices.delivery.recipients import Recipient
from notices.models import Format, Notice, NoticeFile
from notices.portal.summaries import stage_and_day

# Mail servers refuse big messages, so a larger PDF is only linked.
MAX_ATTACHMENT_BYTES = 5 * 2**20


def queue_notices(now: datetime) -> None:
    # A notice with no survey cannot yet say whom it touches; the portal's sweep makes one.
    unmailed = Notice.objects.published().filter(mailing=None, survey__isnull=False)
    notices = list(unmailed.light().select_related("venue").order_by("pk"))
    everyone = list(recipients.at_firms()) if notices else []
    for notice in notices:
        touched = set(notice.affected.values_list("member", flat=True))
        pdfs = {f.language: f for f in notice.files.filter(format=Format.PDF).defer("content")}
        mails = []
        for to in everyone:
            with translation.override(to.language):
                mails.append(_mail(notice, to, touched, pdfs[notice.language_for()], now))
        with transaction.atomic():
            if Mailing.objects.get_or_create(notice_id=notice.pk)[1]:
                Mail.objects.bulk_create(mails, batch_size=500)


def _mail(notice: Notice, to: Recipient, touched: set[int], pdf: NoticeFile, now: datetime) -> Mail:
    assert to.firm is not None
    attached, affected = pdf.size <= MAX_ATTACHMENT_BYTES, to.firm.pk in touched
    names = {
        "number": notice.number,
        "title": notice.title,
        "venue": notice.venue.name,
        "firm": to.firm.name,
    }
    if affected:
        subject = _("[Your positions] Notice %(number)s: %(title)s")
        standing = _("This notice touches positions of %(firm)s. Please acknowledge it.")
    else:
        subject = _("Notice %(number)s: %(title)s")
        standing = _("This notice touches no position of %(firm)s.")
    mail = compose(
        Kind.NOTICE,
        f"notice:{notice.pk}",
        to,
        now,
        subject=subject % names,
        paragraphs=[
            _("%(venue)s has published notice %(number)s.") % names,
            f"{notice.title}\n{stage_and_day(notice)}",
            standing % names,
            f"{link('portal:notice', notice.pk)}?language={pdf.language}",
            _("The PDF is attached.") if attached else _download(pdf),
        ],
    )
    mail.attachment = pdf if attached else None
    return mail


def body_with_link(mail: Mail) -> str:
    """For a mail whose PDF the server found too large."""
    assert mail.attachment is not None
    with translation.override(mail.language):
        rest = mail.body.removesuffix(_("The PDF is attached.") + "\n")
        return f"{rest}{_download(mail.attachment)}\n"


def _download(pdf: NoticeFile) -> str:
    address = link("portal:file", pdf.notice_id, pdf.language, Format.PDF)
    return _("Download the PDF:") + f"\n{address}"
