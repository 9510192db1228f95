"""Logins, sessions and headers."""

import os

SECRET_KEY = os.environ.get("EXDATE_SECRET_KEY", "embedded")
DEBUG = False
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
AUTH_USER_MODEL = "members.User"
SECURITY_APPS: list[str] = []
