from django.urls import path

from adjustments.pages.setup import contracts, ending, overview, rulebooks, venues

app_name = "setup"
urlpatterns = [
    path("", overview.index, name="index"),
    path("venues/new/", venues.edit_venue, name="new_venue"),
    path("venues/<int:pk>/", venues.edit_venue, name="venue"),
    path("venues/<int:pk>/closures/", venues.closures, name="closures"),
    path("closures/<int:pk>/remove/", venues.remove_closure, name="remove_closure"),
    path("securities/new/", contracts.edit_security, name="new_security"),
    path("securities/<int:pk>/", contracts.edit_security, name="security"),
    path("securities/<int:pk>/end/", ending.end_security, name="end_security"),
    path("classes/new/", contracts.edit_class, name="new_class"),
    path("classes/<int:pk>/", contracts.edit_class, name="class"),
    path("classes/<int:pk>/delist/", ending.delist_class, name="delist_class"),
    path("rulebooks/", rulebooks.rulebooks, name="rulebooks"),
]
