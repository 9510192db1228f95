from django.urls import path

from exdate.assurance import views

app_name = "assurance"
urlpatterns = [path("actions/<int:pk>/evidence.zip", views.evidence, name="evidence")]
