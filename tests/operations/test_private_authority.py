"""The documented settings, against servers whose certificate no public authority signed."""

import os
import shutil
import socket
import ssl
import subprocess

import pytest

from tests.support.installation import Installation
from tests.support.mail import MailServer
from tests.support.servers import Postgres, Redis

pytestmark = [pytest.mark.slow, pytest.mark.postgres, pytest.mark.redis]

ASK = """
from django.core.mail import send_mail
from exdate.operations import broker, database_state
for ask in (broker.waiting_messages, lambda: send_mail("Hi", "", None, ["a@example.org"])):
    try:
        print("ok", ask())
    except OSError as error:
        print(error)
print(" ".join((database_state.unreachable() or "ok").split()))
"""


class TlsPostgres(Postgres):
    def command(self):
        return [*super().command(), "-l", "--ssl_cert_file=../ca.pem", "--ssl_key_file=../ca.key"]


class TlsRedis(Redis):
    def command(self):
        files = ["--tls-cert-file", "ca.pem", "--tls-key-file", "ca.key"]
        ports = ["--port", "0", "--tls-port", str(self.port)]
        return [*super().command(), *ports, *files, "--tls-auth-clients", "no"]

    def answers(self):
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", self.port)) == 0


def certificate(folder, name):
    options = "req -x509 -newkey rsa:2048 -nodes -days 1 -addext subjectAltName=IP:127.0.0.1"
    files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
    subprocess.run(["openssl", *options.split(), *files], cwd=folder, check=True)
    return folder / f"{name}.pem"


def test_each_server_is_trusted_only_through_its_own_setting(tmp_path, request):
    ours, other = certificate(tmp_path, "ca"), certificate(tmp_path, "other")
    postgres, redis, mail = TlsPostgres(), TlsRedis(), MailServer()
    for server in (postgres, redis):
        for name in ("ca.pem", "ca.key"):
            os.chown(shutil.copy(tmp_path / name, server.folder), server.folder.stat().st_uid, -1)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(ours, tmp_path / "ca.key")
    mail.start(tls_context=context, require_starttls=True)
    request.addfinalizer(mail.stop)

    def answers(*, in_urls, in_file):
        settings = {
            "DATABASE_URL": f"{postgres.url}?sslmode=verify-full&sslrootcert={in_urls}",
            "REDIS_URL": f"rediss://127.0.0.1:{redis.port}/0"
            f"?ssl_cert_reqs=required&ssl_ca_certs={in_urls}",
            "EXDATE_SMTP_HOST": "127.0.0.1",
            "EXDATE_SMTP_PORT": str(mail.port),
            "SSL_CERT_FILE": str(in_file),
        }
        lines = Installation(tmp_path, **settings).python(ASK).splitlines()
        return ["refused" if "certificate verify failed" in line else line for line in lines]

    with postgres, redis:
        assert answers(in_urls=other, in_file=other) == ["refused"] * 3
        assert answers(in_urls=ours, in_file=other) == ["ok 0", "refused", "ok"]
        assert answers(in_urls=ours, in_file=ours) == ["ok 0", "ok 1", "ok"]
    assert mail.recipients == ["a@example.org"]
