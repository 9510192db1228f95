"""Every route, by area."""

from django.urls import include, path

urlpatterns = [
    path("", include("exdate.operations.monitoring.urls")),
    path("", include("members.urls")),
    path("", include("notices.urls")),
    path("", include("notices.portal.urls")),
    path("outbox/", include("notices.delivery.urls")),
    path("", include("adjustments.pages.desk.urls")),
    path("nights/", include("adjustments.pages.night.urls")),
    path("actions/", include("adjustments.pages.actions.urls")),
    path("setup/", include("adjustments.pages.setup.urls")),
    path("imports/", include("adjustments.pages.imports.urls")),
    path("inbox/", include("adjustments.pages.inbox.urls")),
    path("", include("exdate.assurance.urls")),
    path("api/v1/", include("exdate.api.urls")),
]
handler400 = "exdate.error_pages.bad_request"
handler500 = "exdate.error_pages.server_error"
