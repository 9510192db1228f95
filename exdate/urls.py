"""Every route, by area."""

from django.urls import include, path

urlpatterns = [
    path("", include("exdate.monitoring.urls")),
    path("", include("members.urls")),
]
