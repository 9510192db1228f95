"""Logins, sessions, limits and headers. docs/security.md explains them."""

import os
from datetime import timedelta
from urllib.parse import urlsplit

from exdate.settings.environment import HOME, PRODUCTION, whole_number
from exdate.settings.product import EXDATE_BASE_URL
from exdate.settings.secret_key import secret_key as _secret_key

SECRET_KEY = _secret_key()
DEBUG = False
SECURITY_APPS = ["axes", "django_otp", "django_otp.plugins.otp_totp", "knox", "csp"]

_base = urlsplit(EXDATE_BASE_URL)
_hosts = [_base.hostname or "", *os.environ.get("EXDATE_ALLOWED_HOSTS", "").split(",")]
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, map(str.strip, _hosts))]
CSRF_TRUSTED_ORIGINS = [f"{_base.scheme}://{_base.netloc}"] if _base.scheme == "https" else []
# How many of our own proxies stand in front; their forwarding headers are believed.
EXDATE_PROXIES = whole_number("EXDATE_PROXIES", default=1 if PRODUCTION else 0)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if EXDATE_PROXIES else None

AUTH_USER_MODEL = "members.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "members.logins.backends.PasswordBackend",
]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
LOGIN_URL = "members:login"
PASSWORD_RESET_TIMEOUT = 24 * 3600
EXDATE_IDLE_MINUTES = whole_number("EXDATE_IDLE_MINUTES", default=30, least=2)
SESSION_COOKIE_AGE = max(12 * 3600, EXDATE_IDLE_MINUTES * 60)

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Never by address alone, which would let one person shut out an office; members.logins.limits
# slows an address down instead. Axes wants the address named, and the pair adds no other lock.
AXES_LOCKOUT_PARAMETERS = ["username", ["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "members.logins.limits.client_address"
AXES_LOCKOUT_CALLABLE = "members.logins.limits.locked_out"
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
AXES_SENSITIVE_PARAMETERS = ["code", "first_code", "current_password", "again"]
OTP_TOTP_ISSUER = "Exdate"
# Wrong codes count toward the lock-out. A second, silent delay would refuse right ones.
OTP_TOTP_THROTTLE_FACTOR = 0
KNOX_TOKEN_MODEL = "knox.AuthToken"
REST_KNOX = {"TOKEN_TTL": timedelta(days=90)}

# Rate limits count here. Not in Redis, since logging in must work while the broker is down; and
# not in SQLite, where each count would wait for the one writer.
_backend, _location = (
    ("db.DatabaseCache", "exdate_cache")
    if os.environ.get("DATABASE_URL")
    else ("filebased.FileBasedCache", str(HOME / "cache"))
)
CACHES = {
    "default": {
        "BACKEND": f"django.core.cache.backends.{_backend}",
        "LOCATION": _location,
        "OPTIONS": {"MAX_ENTRIES": 5000},
    }
}

EXDATE_MAX_UPLOAD_MB = whole_number("EXDATE_MAX_UPLOAD_MB", default=512, least=1)
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
# A close-out has a field for each series.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PRODUCTION
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
SECURE_HSTS_SECONDS = 365 * 86400 if PRODUCTION else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION
CSRF_COOKIE_HTTPONLY = True
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "font-src": ["'self'"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
