"""The outbox against a real SMTP server."""

import threading
from datetime import timedelta
from email import message_from_bytes
from itertools import pairwise
from unittest.mock import Mock

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from common.refusals import Conflict
from exdate.operations.monitoring import gauges
from members.models import AuditEntry, User
from notices.delivery import recipients, sending, tasks
from notices.delivery.composing import compose
from notices.delivery.models import Kind, Mail
from tests.desk_support import NOW, make_user
from tests.portal.support import client_of

pytestmark = pytest.mark.django_db


def queue(*names, subject="Subject", text="Text"):
    for name in names:
        user = make_user(name, "approver")
        to = recipients.Recipient(user, None, user.email, "en")
        compose(Kind.AWAITING, "test", to, NOW, subject=subject, paragraphs=[text]).save()


def send(seconds=0):
    while sending.send_batch(NOW + timedelta(seconds=seconds)):
        pass
    return list(Mail.objects.order_by("pk").values_list("status", flat=True))


def gauge(name, seconds):
    return {g.name: g.value for g in gauges.read(NOW + timedelta(seconds=seconds))}[name]


def test_a_mail_is_sent_once_with_its_accents_and_lone_dots_intact(smtp):
    queue("one", subject="À approuver : 4,50 $", text="Réunion\n.\nsuite")
    assert (send(), send(3600)) == (["sent"], ["sent"])
    (message,) = smtp.to("one@example.org")
    assert message["Subject"] == "À approuver : 4,50 $"
    assert message.get_content().splitlines() == ["Réunion", ".", "suite"]
    assert message["Auto-Submitted"] == "auto-generated"
    assert Mail.objects.get().token.hex in message["Message-ID"]


def test_mail_waits_out_a_server_that_is_down_and_the_gauges_tell(smtp):
    smtp.stop()
    queue(*(f"user{n}" for n in range(sending.BATCH + 2)))
    assert gauge("oldest_pending_task_seconds", 7) == 7
    assert set(send()) == {"waiting"}
    assert all("ConnectionRefused" in mail.failure for mail in Mail.objects.all())
    assert (gauge("oldest_pending_task_seconds", 7), gauge("unsent_mails", 7)) == (0, 22)
    smtp.start()
    assert (set(send(29)), set(send(30))) == ({"waiting"}, {"sent"})
    assert len(smtp.recipients) == len(set(smtp.recipients)) == 22
    assert (gauge("oldest_pending_task_seconds", 99), gauge("unsent_mails", 99)) == (0, 0)


def test_the_pauses_grow_to_an_hour_and_it_gives_up_after_three_days(smtp):
    smtp.refused["one@example.org"] = "451 Try later"
    queue("one")
    times = []
    while mail := sending.waiting().first():
        times.append(mail.retry_at)
        sending.send_batch(mail.retry_at)
    pauses = [(later - sooner).seconds for sooner, later in pairwise(times)]
    assert (pauses[:4], max(pauses)) == ([30, 60, 120, 240], 3600)
    assert (times[-1] - NOW).days == 3
    assert Mail.objects.values_list("status", "failure").get() == ("failed", "451 Try later")


def test_one_refusal_holds_up_no_other_mail(smtp):
    smtp.refused["gone@example.org"] = "550 No such user"
    smtp.answers = ["452 Disk full", "554 Rejected"]
    queue("gone", "later", "rejected", "fine")
    assert send() == ["failed", "waiting", "failed", "sent"]
    assert send(30) == ["failed", "sent", "failed", "sent"]
    assert smtp.recipients == ["fine@example.org", "later@example.org"]


def test_a_wrong_password_fails_no_mail_for_good(smtp, settings):
    smtp.stop()
    smtp.start(password="right")
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "exdate", "wrong"
    queue("one")
    assert (send(), Mail.objects.get().failure[:3]) == (["waiting"], "535")
    settings.EMAIL_HOST_PASSWORD = "right"
    assert send(30) == ["sent"]


def test_nothing_goes_in_the_clear_when_the_server_lacks_starttls(smtp, settings):
    settings.EMAIL_USE_TLS = True
    queue("one")
    assert (send(), smtp.recipients) == (["waiting"], [])
    assert "STARTTLS" in Mail.objects.get().failure


@pytest.mark.parametrize("gap", ["\r\n", "\n", "\r", "\x0b", "\x85", "\u2028"])
def test_a_line_break_in_a_name_starts_no_header(smtp, gap):
    text = f"ABC{gap}Bcc: other@example.org"
    queue("one", subject=text, text=text)
    send()
    (message,) = smtp.to("one@example.org")
    assert (smtp.recipients, message["Bcc"]) == (["one@example.org"], None)
    assert message["Subject"] == "ABC Bcc: other@example.org"


def test_a_bad_address_fails_with_its_cause_and_goes_once_it_is_corrected(smtp):
    queue("one")
    User.objects.update(email="one@example.org\nBcc: other@example.org")
    assert (send(), smtp.recipients) == (["failed"], [])
    client, mail = client_of(make_user("operator", "operator")), Mail.objects.get()
    assert "Enter a valid email address" in client.get(f"/outbox/{mail.pk}/").text
    assert "1 mail could not be sent" in client.get("/outbox/").text
    User.objects.filter(username="one").update(email="new@example.org")
    assert "will be tried again" in client.post(f"/outbox/{mail.pk}/retry/", follow=True).text
    tasks.send()
    assert smtp.recipients == ["new@example.org"]
    assert AuditEntry.objects.filter(verb="mail.retried").count() == 1
    assert "Only a mail whose" in client.post(f"/outbox/{mail.pk}/retry/", follow=True).text


def test_only_those_who_run_the_desk_try_mail_again(smtp):
    smtp.answers = ["554 Rejected"] * 2
    queue("one", "two", "three")
    send()
    operator = make_user("operator", "operator")
    with pytest.raises(PermissionDenied):
        sending.retry_all(actor=make_user("auditor", "auditor"), now=NOW)
    with pytest.raises(Conflict):
        sending.retry(actor=operator, mail=Mail.objects.get(status="sent"), now=NOW)
    assert sending.retry_all(actor=operator, now=NOW) == 2
    assert (send(), len(smtp.recipients)) == (["sent"] * 3, 3)


def test_somebody_who_has_lost_their_access_gets_no_queued_mail(smtp):
    queue("left", "moved")
    User.objects.filter(username="left").update(is_active=False)
    User.objects.get(username="moved").grants.all().delete()
    assert (send(), smtp.recipients) == (["dropped", "dropped"], [])


def test_mail_held_by_a_worker_that_died_is_sent_when_its_lease_ends(smtp, monkeypatch):
    queue("one")
    with monkeypatch.context() as patch:
        patch.setattr(sending, "_message", Mock(side_effect=SystemExit))
        with pytest.raises(SystemExit):
            send()
    assert (send(599), send(600), len(smtp.recipients)) == (["waiting"], ["sent"], 1)


@pytest.mark.django_db(transaction=True)
def test_workers_that_send_together_send_each_mail_once(smtp, monkeypatch):
    monkeypatch.setattr(sending, "BATCH", 2)
    queue(*(f"user{n:02}" for n in range(24)))
    together = threading.Barrier(3)

    def work():
        together.wait()
        tasks.send()
        connection.close()

    workers = [threading.Thread(target=work) for _ in range(3)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert smtp.recipients == [f"user{n:02}@example.org" for n in range(24)]


def test_without_a_server_mail_goes_to_files_and_a_bad_folder_is_shown(settings, tmp_path):
    settings.EMAIL_BACKEND = "notices.delivery.mail_files.EmailBackend"
    settings.EMAIL_FILE_PATH = folder = tmp_path / "mail"
    folder.write_text("A file is in the way.")
    queue("one")
    assert (send(), "not a directory" in Mail.objects.get().failure) == (["waiting"], True)
    folder.unlink()
    queue("two")
    assert send(30) == ["sent", "sent"]
    written = {file: message_from_bytes(file.read_bytes()) for file in folder.glob("*.eml")}
    assert sorted((mail["To"], file.name[16:-13]) for file, mail in written.items()) == [
        ("one@example.org", "one-example-org"),
        ("two@example.org", "two-example-org"),
    ]


def test_the_outbox_is_in_the_staffs_menu_and_costs_the_same_however_full(
    django_assert_num_queries,
):
    queue(*(f"user{n}" for n in range(5)), subject="<b>Bold</b>")
    client = client_of(make_user("auditor", "auditor"))
    with django_assert_num_queries(7):
        page = client.get("/outbox/").text
    assert ('href="/outbox/" aria-current' in page, "<b>Bold" in page) == (True, False)
    assert client_of(make_user("alder", "member", firm="ALDER")).get("/outbox/").status_code == 403
