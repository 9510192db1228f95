from django.urls import path

from notices.portal.pages import acknowledgements, feed, indicative, listing, notice, statements

app_name = "portal"
urlpatterns = [
    path("notices/", listing.notice_list, name="list"),
    path("notices/zip/", listing.download_zip, name="zip"),
    path("notices/feed/", feed.feed, name="feed"),
    path("notices/feed/<slug:key>/", feed.personal_feed, name="personal_feed"),
    path("notices/subscribe/", feed.subscribe, name="subscribe"),
    path("notices/<int:pk>/", notice.page, name="notice"),
    path("notices/<int:pk>/zip/", notice.download_zip, name="notice_zip"),
    path("notices/<int:pk>/files/<slug:language>/<slug:kind>/", notice.download, name="file"),
    path("notices/<int:pk>/acknowledge/", acknowledgements.acknowledge, name="acknowledge"),
    path("notices/<int:pk>/acknowledgements/", acknowledgements.overview, name="acknowledgements"),
    path("statements/", statements.statement_list, name="statements"),
    path("statements/<int:pk>/", statements.page, name="statement"),
    path("statements/<int:pk>/indicative/", indicative.page, name="indicative_statement"),
    path(
        "statements/<int:pk>/indicative/file/",
        indicative.download,
        name="indicative_statement_file",
    ),
    path("statements/<int:pk>/<slug:kind>/", statements.download, name="statement_file"),
]
