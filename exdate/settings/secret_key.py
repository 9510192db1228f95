"""The key that signs sessions and password links."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache

from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy

from exdate.settings.environment import HOME, PRODUCTION


def secret_key() -> str:
    given = os.environ.get("EXDATE_SECRET_KEY", "").strip()
    if PRODUCTION and (len(given) < 50 or len(set(given)) < 5):
        raise ImproperlyConfigured(
            "Production needs EXDATE_SECRET_KEY, of at least 50 random characters. Make one with: "
            "python3 -c 'import secrets; print(secrets.token_urlsafe(50))'"
        )
    # Lazy, so that a command that signs nothing, such as adjust, creates no EXDATE_HOME.
    return given or lazy(_stored_key, str)()


@cache
def _stored_key() -> str:
    path, fresh = HOME / "secret-key", secrets.token_urlsafe(50)
    # Where nothing can be written, commands that need no database still run on a passing key.
    with suppress(OSError):
        if not path.exists():
            HOME.mkdir(parents=True, exist_ok=True, mode=0o700)
            # A link appears whole or not at all, so processes that start together agree.
            with tempfile.NamedTemporaryFile("w", dir=HOME) as file, suppress(FileExistsError):
                file.write(fresh)
                file.flush()
                os.link(file.name, path)
        return path.read_text().strip() or fresh
    return fresh
