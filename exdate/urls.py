"""Every route, by area."""

from django.urls import include, path

urlpatterns = [
    path("", include("exdate.monitoring.urls")),
    path("", include("members.urls")),
    path("", include("notices.urls")),
    path("", include("notices.portal.urls")),
    path("outbox/", include("notices.delivery.urls")),
    path("", include("adjustments.desk.urls")),
    path("actions/", include("adjustments.actions.urls")),
    path("setup/", include("adjustments.setup.urls")),
    path("imports/", include("adjustments.imports.urls")),
    path("inbox/", include("adjustments.inbox.urls")),
    path("", include("exdate.assurance.urls")),
    path("api/v1/", include("exdate.api.urls")),
]
