"""A mail server for tests, the soak and the benchmark."""

import asyncio
import email
import email.policy
import socket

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
        # How long it thinks over each message, and how many it has begun to think over.
        self.seconds = self.begun = 0
        # While this holds, no message gets its answer.
        self.stalled, self.kept_waiting = False, 0

    def start(self, password=None, **options):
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
            **options,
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
        self.begun += 1
        self.kept_waiting += 1
        try:
            await asyncio.sleep(self.seconds)
            while self.stalled:
                await asyncio.sleep(0.05)
        finally:
            self.kept_waiting -= 1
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
