from django.urls import path

from adjustments.pages.imports import layouts, settling, views

app_name = "imports"
urlpatterns = [
    path("", views.index, name="list"),
    path("new/", views.new, name="new"),
    path("templates/<slug:kind>.<slug:extension>", views.template, name="template"),
    path("layouts/", layouts.listing, name="layouts"),
    path("layouts/<str:layout>/", layouts.edit, name="edit_layout"),
    path("layouts/<str:layout>/remove/", layouts.remove, name="remove_layout"),
    path("<int:pk>/columns/", layouts.columns, name="columns"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/progress/", views.progress, name="progress"),
    path("<int:pk>/answer/", views.answer, name="answer"),
    path("<int:pk>/confirm/", views.confirm, name="confirm"),
    path("<int:pk>/check-again/", views.check_again, name="check_again"),
    path("<int:pk>/discard/", views.discard, name="discard"),
    path("<int:pk>/overrule/", settling.overrule, name="overrule"),
    path("<int:pk>/set-aside/", settling.set_aside, name="set_aside"),
    path("<int:pk>/take-back/", settling.take_back, name="take_back"),
    path("<int:pk>/date-again/", settling.redate, name="redate"),
    path("<int:pk>/make-final/", settling.make_final, name="make_final"),
    path("<int:pk>/sign-off/", settling.sign_off, name="sign_off"),
]
