"""Django's SMTP back end, with RFC 5321's waits and passwords in any alphabet."""

import base64
import smtplib
import socket
from typing import Any

from django.core.mail.backends import smtp

CONNECT_SECONDS = 20
# RFC 5321, 4.5.3.2. Giving up on the answer to a whole message is how it comes to be sent twice.
ANSWER_SECONDS, LAST_ANSWER_SECONDS = 300, 600


class Client(smtplib.SMTP):
    """``timeout`` is the longest of the waits."""

    _after_data = False

    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        return super()._get_socket(host, port, min(timeout, CONNECT_SECONDS))  # type: ignore[misc]

    def getreply(self) -> tuple[int, bytes]:
        if self.sock:
            longest = LAST_ANSWER_SECONDS if self._after_data else ANSWER_SECONDS
            self.sock.settimeout(min(self.timeout, longest))
        code, text = super().getreply()
        self._after_data = code == 354
        return code, text

    def quit(self) -> tuple[int, bytes]:
        self.timeout = min(self.timeout, CONNECT_SECONDS)
        return super().quit()

    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        """smtplib can send only ASCII, although RFC 4616 has both in UTF-8."""
        if (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if "PLAIN" in offered:
            mechanism, answers = "PLAIN", [f"\0{user}\0{password}"]
        elif "LOGIN" in offered:
            mechanism, answers = "LOGIN", [user, password]
        else:
            raise smtplib.SMTPNotSupportedError("The server offers neither AUTH PLAIN nor LOGIN.")
        code, text = self.docmd("AUTH", mechanism)
        while code == 334 and answers:
            raw = answers.pop(0).encode(errors="surrogateescape")
            code, text = self.docmd(base64.b64encode(raw).decode())
        if code != 235:
            raise smtplib.SMTPAuthenticationError(code, text)
        return code, text


class TlsClient(Client, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return TlsClient if self.use_ssl else Client
