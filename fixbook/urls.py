from django.contrib.auth import views as accounts
from django.urls import include, path

from fixbook import health, home
from governance.admin import site

urlpatterns = [
    path("", home.home, name="home"),
    path("health", health.health, name="health"),
    path("accounts/login/", accounts.LoginView.as_view(), name="login"),
    path("accounts/logout/", accounts.LogoutView.as_view(), name="logout"),
    path("accounts/password/", home.PasswordChange.as_view(), name="password"),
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
