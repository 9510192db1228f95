from django.urls import path

from adjustments.pages.setup import contracts, ending, overview, rulebooks, trading_days, venues

app_name = "setup"
urlpatterns = [
    path("", overview.index, name="index"),
    path("venues/new/", venues.edit_venue, name="new_venue"),
    path("venues/<int:pk>/", venues.edit_venue, name="venue"),
    path("venues/<int:pk>/closures/", venues.closures, name="closures"),
    path("venues/<int:pk>/sessions/", trading_days.sessions, name="venue_sessions"),
    path(
        "venues/<int:pk>/sessions/remove/", trading_days.remove_session, name="remove_venue_session"
    ),
    path("venues/<int:pk>/carry-calendar/", trading_days.carry_on, name="carry_venue_calendar"),
    path("closures/<int:pk>/remove/", venues.remove_closure, name="remove_closure"),
    path("securities/new/", contracts.edit_security, name="new_security"),
    path("securities/<int:pk>/", contracts.edit_security, name="security"),
    path("securities/<int:pk>/end/", ending.end_security, name="end_security"),
    path("classes/new/", contracts.edit_class, name="new_class"),
    path("classes/<int:pk>/", contracts.edit_class, name="class"),
    path("classes/<int:pk>/delist/", ending.delist_class, name="delist_class"),
    path("rulebooks/", rulebooks.rulebooks, name="rulebooks"),
]
