from django.urls import path

from governance.oversight.views import dashboard

urlpatterns = [path("governance/dashboard/", dashboard, name="dashboard")]
