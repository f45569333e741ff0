from django.contrib.auth.views import LogoutView
from django.urls import path

from fixbook.access import oidc, views

# django-allauth finds the pages with underscores in their names by those names.
urlpatterns = [
    path("login/", views.sign_in, name="login"),
    path("login/", views.sign_in, name="account_login"),
    path("login/second-factor/", views.SecondFactor.as_view(), name="mfa_authenticate"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", views.account, name="password"),
    path("factors/", views.enrol, name="enrol"),
    path("factors/app/", views.add_app, name="add-app"),
    path("factors/passkey/", views.add_passkey, name="add-passkey"),
    path("factors/<int:number>/remove/", views.remove_factor, name="remove-factor"),
    path("factors/recovery-codes/", views.renew_codes, name="renew-codes"),
    path("oidc/", oidc.start, name="oidc"),
    path("oidc/callback/", oidc.callback, {"provider_id": oidc.provider_id()}, name="openid_connect_callback"),
    path("oidc/link/", views.link, name="oidc-link"),
    path("oidc/unlink/", views.unlink, name="oidc-unlink"),
]
