"""Where e-mail goes when no mail server is set."""

import uuid
from collections.abc import Sequence
from pathlib import Path

from django.core.mail import EmailMessage
from django.core.mail.backends import filebased
from django.utils import timezone
from django.utils.text import slugify


class EmailBackend(filebased.EmailBackend):
    """Writes each mail as an ``.eml`` file of its own, which a mail program opens."""

    file_path: str

    def open(self) -> bool:
        return False

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for mail in email_messages:
            recipient = slugify(" ".join(mail.to).replace("@", " ").replace(".", " "))[:80]
            name = f"{timezone.now():%Y%m%d-%H%M%S}-{recipient}-{uuid.uuid4().hex[:8]}.eml"
            Path(self.file_path, name).write_bytes(mail.message().as_bytes())
        return len(email_messages)
