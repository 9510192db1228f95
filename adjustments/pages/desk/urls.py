from django.urls import path

from adjustments.pages.desk import book, calendar, home, lookup, search

app_name = "desk"
urlpatterns = [
    path("", home.home, name="home"),
    path("calendar/", calendar.calendar, name="calendar"),
    path("search/", search.search, name="search"),
    path("book/", book.securities, name="book"),
    path("book/securities/<int:pk>/", book.security, name="security"),
    path("book/classes/", book.classes, name="classes"),
    path("book/classes/<int:pk>/", book.class_series, name="class"),
    path("book/classes/<int:pk>/positions/", book.class_positions, name="class_positions"),
    path("book/series/<int:pk>/", lookup.series, name="series"),
    path("book/series/<int:pk>/positions/", lookup.series_positions, name="series_positions"),
    path("lookup/", lookup.lookup, name="lookup"),
]
