from django.urls import path

from adjustments.pages.inbox import setting_aside, views

app_name = "inbox"
urlpatterns = [
    path("", views.listing, name="list"),
    path("upload/", views.upload, name="upload"),
    path("set-aside/", setting_aside.set_aside, name="set_aside"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/original/", views.original, name="original"),
]
