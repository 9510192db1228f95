from django.urls import path

from adjustments.actions.pages import listing

app_name = "actions"
urlpatterns = [
    path("", listing.action_list, name="list"),
    path("new/", listing.action_list, name="new"),
    path("<int:pk>/", lambda request, pk: listing.action_list(request), name="detail"),
    path("<int:pk>/edit/", lambda request, pk: listing.action_list(request), name="edit"),
    path("<int:pk>/sign-off/", lambda request, pk: listing.action_list(request), name="sign_off"),
    path("<int:pk>/follow-up/", lambda request, pk: listing.action_list(request), name="follow_up"),
]
