"""Every route, by area."""

from django.urls import include, path

urlpatterns = [
    path("", include("exdate.monitoring.urls")),
    path("", include("members.urls")),
    path("", include("notices.urls")),
    path("imports/", include("adjustments.imports.urls")),
    path("inbox/", include("adjustments.inbox.urls")),
]
