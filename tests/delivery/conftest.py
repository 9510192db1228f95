import email
import email.policy
import socket

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult


class MailServer:
    """A real SMTP server on loopback, which keeps what it accepts and refuses as it is told."""

    def __init__(self):
        with socket.socket() as spare:
            spare.bind(("127.0.0.1", 0))
            self.port = spare.getsockname()[1]
        self.envelopes, self.controller = [], None
        # An answer by address; and answers to the next messages, in turn.
        self.refused, self.answers = {}, []

    def start(self, password=None):
        def authenticate(server, session, envelope, mechanism, given):
            return AuthResult(success=given.password.decode() == password, handled=False)

        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="localhost",
            ready_timeout=30,
            authenticator=authenticate,
            auth_require_tls=False,
        )
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refused:
            envelope.rcpt_tos.append(address)
        return self.refused.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if self.answers:
            return self.answers.pop(0)
        self.envelopes.append(envelope)
        return "250 OK"

    @property
    def recipients(self):
        return sorted(address for each in self.envelopes for address in each.rcpt_tos)

    def to(self, address):
        return [
            email.message_from_bytes(each.content, policy=email.policy.default)
            for each in self.envelopes
            if address in each.rcpt_tos
        ]


@pytest.fixture
def smtp(settings, monkeypatch):
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.EMAIL_TIMEOUT = 20
    # Django would otherwise ask a name server what this machine is called.
    monkeypatch.setattr("django.core.mail.utils.DNS_NAME._fqdn", "localhost", raising=False)
    server.start()
    yield server
    server.stop()
