"""The API. docs/api.md explains it."""

from typing import Any

from exdate.settings.environment import whole_number
from exdate.settings.security import EXDATE_PROXIES

# Requests a minute for each login, and for each address without one.
EXDATE_API_RATE = whole_number("EXDATE_API_RATE", default=600, least=1)

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "members.logins.tokens.TokenAuthentication",
        "exdate.api.core.access.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["exdate.api.core.access.Throttle"],
    "DEFAULT_RENDERER_CLASSES": ["exdate.api.core.media.JsonRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "exdate.api.core.media.Negotiation",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "exdate.api.core.errors.handle",
    "NON_FIELD_ERRORS_KEY": "",
    "NUM_PROXIES": EXDATE_PROXIES,
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Exdate",
    "DESCRIPTION": "Figures are strings. Lists are paged. An error has a `code`, a `detail` and"
    " the `field` at fault. Send an `Idempotency-Key` with a write to make repeating it safe.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "PATH_CONVERTER_OVERRIDES": {"id": {"type": "integer", "format": "int64", "minimum": 1}},
    # Choices stay where they are used, since several resources have a kind and a status.
    "POSTPROCESSING_HOOKS": [],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SORT_OPERATIONS": False,
}
