from django.urls import path

from notices.delivery import views

app_name = "delivery"
urlpatterns = [
    path("", views.outbox, name="outbox"),
    path("retry/", views.retry_all, name="retry_all"),
    path("<int:pk>/", views.mail_page, name="mail"),
    path("<int:pk>/retry/", views.retry, name="retry"),
]
