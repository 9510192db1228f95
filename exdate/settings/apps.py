"""The installed applications."""

from exdate.settings.security import SECURITY_APPS

INSTALLED_APPS = [
    "exdate",
    "members",
    "adjustments",
    "adjustments.book",
    "adjustments.workflow",
    "adjustments.imports",
    "adjustments.inbox",
    "notices",
    "notices.portal",
    "notices.delivery",
    "exdate.api",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    *SECURITY_APPS,
]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
