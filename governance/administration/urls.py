from django.urls import include, path

from governance.administration import terms_pages, views

_SETUP = [
    path("people/", views.people, name="people"),
    path("add-person/", views.add_person, name="add-person"),
    path("people/<str:username>/", views.person, name="person"),
    path("people/<str:username>/edit/", views.edit_person, name="edit-person"),
    path("people/<str:username>/password/", views.set_password, name="set-password"),
    path("people/<str:username>/reset-factor/", views.reset_factors, name="reset-factor"),
    path("people/<str:username>/deactivate/", views.deactivate, name="deactivate"),
    path("people/<str:username>/reactivate/", views.reactivate, name="reactivate"),
    path("people/<str:username>/grant/", views.grant_role, name="grant-role"),
    path("roles/<int:number>/end/", views.end_grant, name="end-grant"),
    path("proposals/<int:number>/", views.proposal, name="proposal"),
    path("add-body/", views.add_body, name="add-body"),
    path("bodies/<key:key>/edit/", views.edit_body, name="edit-body"),
    path("bodies/<key:key>/appoint/", views.appoint, name="appoint"),
    path("sources/", views.sources, name="sources"),
    path("add-source/", views.add_source, name="add-source"),
    path("sources/<key:key>/edit/", views.edit_source, name="edit-source"),
    path("calendars/", views.calendars, name="calendars"),
    path("calendars/change/", views.change_day, name="change-day"),
    path("families/", views.policies, name="policies"),
    path("families/<key:key>/edit/", views.edit_policy, name="edit-policy"),
]

urlpatterns = [terms_pages.pages.urls(), path("governance/setup/", include((_SETUP, "setup")))]
