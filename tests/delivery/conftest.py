import pytest

from tests.support.mail import MailServer


@pytest.fixture
def smtp(settings, monkeypatch):
    server = MailServer()
    settings.EMAIL_BACKEND = "notices.delivery.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.EMAIL_TIMEOUT = 20
    # Django would otherwise ask a name server what this machine is called.
    monkeypatch.setattr("django.core.mail.utils.DNS_NAME._fqdn", "localhost", raising=False)
    server.start()
    yield server
    server.stop()
