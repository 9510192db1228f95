"""Pages, languages and static files."""

import zoneinfo
from importlib.resources import files

from exdate.settings.environment import ASSETS

ROOT_URLCONF = "exdate.urls"
WSGI_APPLICATION = "exdate.wsgi.application"
MIDDLEWARE = [
    "exdate.operations.logs.RequestLogMiddleware",
    "exdate.proxies.PublicPortMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "members.middleware.RequestLimitsMiddleware",
    "exdate.error_pages.AvailabilityMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "exdate.desk_zone.DeskZoneMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "members.logins.sessions.SessionGuardMiddleware",
    "members.logins.sessions.LoginRequiredMiddleware",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "exdate.navigation.navigation",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "common.ui.tags",
            ],
        },
    }
]
FORM_RENDERER = "common.ui.forms.Renderer"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("fr", "Français")]
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True
# Python would prefer the system's time zones, however old, to the pinned ones.
zoneinfo.reset_tzpath([str(files("tzdata") / "zoneinfo"), *zoneinfo.TZPATH])
zoneinfo.ZoneInfo.clear_cache()
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
