"""Mail servers that are slow or fussy, and settings that are not ASCII."""

import socket
from datetime import timedelta
from itertools import count

import pytest

from exdate.settings.services import _sender
from notices.delivery import sending
from notices.delivery.models import Mail
from notices.delivery.smtp import Client
from tests.delivery.test_sending import queue, send
from tests.desk_support import NOW

pytestmark = pytest.mark.django_db


def test_a_server_that_is_slow_to_accept_gets_one_copy(smtp, settings):
    settings.EMAIL_TIMEOUT, smtp.seconds = 0.05, 0.3
    queue("one")
    assert (send(), send(3600), smtp.begun) == (["sent"], ["sent"], 1)


def test_the_answer_to_the_data_may_take_ten_minutes_and_others_five(smtp, monkeypatch):
    waits, reply = [], Client.getreply

    def noting(client):
        code, text = reply(client)
        waits.append((code, socket.socket.gettimeout(client.sock)))
        return code, text

    monkeypatch.setattr(Client, "getreply", noting)
    queue("one")
    send()
    assert waits[-4:] == [(250, 300), (354, 300), (250, 600), (221, 20)]


def test_a_mail_that_the_server_is_thinking_over_outlasts_its_batchs_lease(smtp, monkeypatch):
    queue("one", "two")
    taken = []

    def meanwhile(*_):
        taken.extend(mail.address for mail in sending._claim(NOW + timedelta(minutes=11)))

    monkeypatch.setattr(Client, "sendmail", meanwhile)
    sending.send_batch(NOW)
    assert taken == ["two@example.org"]


def test_a_slow_batch_gives_back_what_it_has_not_tried(smtp, monkeypatch):
    queue("one", "two")
    monkeypatch.setattr(sending, "time", type("", (), {"monotonic": count(0, 61).__next__}))
    sending.send_batch(NOW)
    assert smtp.recipients == ["one@example.org"]
    assert sending.due(NOW).values_list("address", "attempts").get() == ("two@example.org", 0)


@pytest.mark.parametrize("lacks", ["PLAIN", "LOGIN"])
def test_a_password_may_have_accents(smtp, settings, lacks):
    smtp.stop()
    smtp.start(password="été-2026", auth_exclude_mechanism=[lacks])
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "exdate", "étè"
    queue("one")
    assert (send(), Mail.objects.get().failure[:3]) == (["waiting"], "535")
    settings.EMAIL_HOST_PASSWORD = "été-2026"
    assert send(30) == ["sent"]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("Example Clearing, Inc. <desk@example.org>", "Example Clearing, Inc."),
        ("Société, Opérations <desk@example.org>", "Société, Opérations"),
        ('"Clearing, Inc." <desk@example.org>', "Clearing, Inc."),
        ("Clearing <desk@example.org>", "Clearing"),
        ("desk@example.org", ""),
    ],
)
def test_the_senders_name_may_have_a_comma(smtp, settings, given, name):
    settings.DEFAULT_FROM_EMAIL = _sender(given)
    queue("one")
    assert send() == ["sent"]
    (sender,) = smtp.to("one@example.org")[0]["From"].addresses
    assert (sender.display_name, sender.addr_spec) == (name, "desk@example.org")


def test_a_mail_too_large_with_nothing_to_leave_out_fails_at_once(smtp):
    smtp.stop()
    smtp.start(data_size_limit=50)
    queue("one")
    assert (send(), Mail.objects.get().failure[:3]) == (["failed"], "552")


def test_a_host_name_that_cannot_be_encoded_is_recorded_as_the_cause(smtp, settings):
    settings.EMAIL_HOST = "a" * 70
    queue("one")
    assert (send(), "idna" in Mail.objects.get().failure) == (["waiting"], True)
