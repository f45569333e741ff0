from django.urls import path

from governance.views.overview import index

urlpatterns = [path("governance/dashboard/", index, name="dashboard")]
