"""Publishing a notice mails it to every firm, once."""

from unittest.mock import Mock

import pytest

from adjustments.book.models import Security
from members.models import Member
from notices.delivery import alerts, notice_mail, tasks
from notices.delivery.models import Mail
from tests.engine.documents import split
from tests.portal.support import member, publish


@pytest.fixture
def action(desk):
    desk.list_class("ABC", ["10"])
    return desk.enter("ABC", split(1, 4))


def sweep():
    tasks.sweep()
    tasks.send()


@pytest.mark.long
def test_each_firm_gets_the_pdf_in_its_language_and_learns_if_it_is_touched(desk, action, smtp):
    member("ALDER", language="fr")
    member("CEDAR")
    member("DAMSON")
    Member.objects.filter(code="ALDER").update(email="MEMBER-ALDER@example.org")
    Member.objects.filter(code="BIRCH").update(email="birch@example.org")
    Member.objects.filter(code="DAMSON").update(email="damson@example.org", active=False)
    desk.approve(action)
    sweep()
    assert smtp.recipients == []
    notice = publish(desk, action)
    sweep()
    assert smtp.recipients == [
        f"{to}@example.org" for to in ("birch", "member-alder", "member-cedar")
    ]
    (alder,), (birch,), (cedar,) = (
        smtp.to(f"{to}@example.org") for to in ("member-alder", "birch", "member-cedar")
    )
    assert alder["Subject"].startswith(f"[Vos positions] Avis {notice.number} : ")
    assert birch["Subject"] == f"[Your positions] Notice {notice.number}: {notice.titles['en']}"
    assert cedar["Subject"].startswith("Notice ")
    text = cedar.get_body().get_content()
    assert f"http://127.0.0.1:8000/notices/{notice.pk}/?language=en" in text
    assert ("touches no position of CEDAR" in text, "ALDER" in text) == (True, False)
    (pdf,) = alder.iter_attachments()
    assert pdf.get_filename() == f"{notice.number}.fr.pdf"
    assert pdf.get_content() == bytes(notice.files.get(language="fr", format="pdf").content)
    member("ELM")
    sweep()
    assert len(smtp.recipients) == 3


def test_a_notice_with_no_french_edition_reaches_a_french_reader_in_english(desk, mailoutbox):
    desk.list_class("XYZ", ["10"], rulebook="occ")
    member("ALDER", language="fr")
    notice = publish(desk, desk.enter("XYZ", split(2, 1)))
    sweep()
    assert [mail.attachments[0].filename for mail in mailoutbox] == [f"{notice.number}.en.pdf"]


def test_a_large_pdf_is_linked_instead(desk, action, mailoutbox, monkeypatch):
    monkeypatch.setattr(notice_mail, "MAX_ATTACHMENT_BYTES", 100)
    member("ALDER")
    notice = publish(desk, action)
    sweep()
    assert mailoutbox[0].attachments == []
    assert f"/notices/{notice.pk}/files/en/pdf/" in mailoutbox[0].body


def test_an_issuers_name_adds_no_header_or_recipient(desk, action, smtp):
    member("ALDER")
    Security.objects.update(name="Acme\r\nBcc: other@example.org")
    publish(desk, action)
    sweep()
    (message,) = smtp.to("member-alder@example.org")
    assert (smtp.recipients, message["Bcc"]) == (["member-alder@example.org"], None)
    assert "Acme Bcc: other@example.org" in message["Subject"]


def test_a_fault_in_the_alerts_keeps_no_notice_from_members(desk, action, monkeypatch):
    member("ALDER")
    publish(desk, action)
    monkeypatch.setattr(alerts, "queue_alerts", Mock(side_effect=RuntimeError))
    with pytest.raises(RuntimeError):
        tasks.sweep()
    assert Mail.objects.get().address == "member-alder@example.org"


@pytest.mark.parametrize("when", ["at the sender", "after the data"])
def test_a_pdf_that_the_server_finds_too_large_is_linked_instead(desk, action, smtp, when):
    member("ALDER", language="fr")
    desk.approve(action)
    notice = publish(desk, action)
    if when == "at the sender":
        smtp.stop()
        smtp.start(data_size_limit=5000)
    else:
        smtp.answers = ["552 5.3.4 Message too big"]
    sweep()
    (message,) = smtp.to("member-alder@example.org")
    assert list(message.iter_attachments()) == []
    text = message.get_content()
    assert (text.count(f"/notices/{notice.pk}/"), "joint" in text) == (2, False)
