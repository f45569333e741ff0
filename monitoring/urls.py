from django.urls import path

from monitoring import views

urlpatterns = [
    path("alerts/", views.alerts, name="alerts"),
    path("alerts/<int:number>/", views.alert_page, name="alert"),
    path("metrics", views.metrics, name="metrics"),
]
