from django.urls import path

from notices import views

app_name = "notices"
urlpatterns = [
    path("actions/<int:pk>/draft-notice/<slug:language>/", views.draft_pdf, name="draft_pdf"),
    path("letterheads/<int:venue_pk>/", views.letterhead, name="letterhead"),
]
