"""Every operation, in the order of the reference."""

from django.http import HttpRequest, JsonResponse
from django.urls import path, re_path
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from exdate.api import reference
from exdate.api.core.endpoints import patterns
from exdate.api.resources import (
    actions,
    adjustments,
    annotations,
    announcements,
    approvers,
    audit,
    calculator,
    classes,
    closes,
    desk,
    drafts,
    imports,
    indicative,
    layouts,
    letterheads,
    members,
    nights,
    notices,
    outbox,
    papers,
    securities,
    series,
    sign_offs,
    statements,
    status,
    users,
    venues,
)
from members.access import public

_RESOURCES = (
    *(
        calculator,
        actions,
        drafts,
        sign_offs,
        papers,
        annotations,
        adjustments,
        notices,
        statements,
        indicative,
    ),
    *(
        desk,
        securities,
        classes,
        series,
        imports,
        closes,
        layouts,
        announcements,
        venues,
        letterheads,
    ),
    *(nights, members, users, approvers, outbox, audit, status, reference),
)
OPERATIONS = [operation for resource in _RESOURCES for operation in resource.routes.operations]


@public
@csrf_exempt
def nowhere(request: HttpRequest) -> JsonResponse:
    cause = _("No operation has this address. Each ends with a slash, and ids are whole numbers.")
    return JsonResponse({"code": "not_found", "detail": cause, "field": ""}, status=404)


app_name = "api"
urlpatterns = [
    path("docs/", reference.docs, name="docs"),
    *patterns(OPERATIONS),
    re_path("", nowhere, name="nowhere"),
]
