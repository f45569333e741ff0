from django.urls import include, path

from fixbook import health, home
from governance.admin import site

urlpatterns = [
    path("", home.home, name="home"),
    path("health", health.health, name="health"),
    path("accounts/", include("fixbook.access.urls")),
    path("admin/", site.urls),
    path("", include("audit.urls")),
    path("", include("benchmarks.urls")),
    path("", include("fixings.urls")),
    path("", include("backtests.urls")),
    path("", include("governance.urls")),
    path("", include("disclosures.urls")),
    path("", include("evidence.urls")),
    path("", include("distribution.urls")),
    path("", include("retention.urls")),
    path("", include("monitoring.urls")),
]
