from django.urls import path

from exdate.operations.monitoring import page, views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("readyz", views.readyz, name="readyz"),
    path("metrics", views.metrics, name="metrics"),
    path("status/", page.status_page, name="status"),
    path("status/test-mail/", page.send_test_mail, name="test_mail"),
]
