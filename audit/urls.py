from django.urls import path

from audit import views

urlpatterns = [
    path("audit/", views.log_list, name="log"),
    path("audit/<int:position>/", views.log_entry, name="log-entry"),
]
