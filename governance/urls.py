from django.urls import include, path

from governance.views import decisions, overview

_PARTS = (
    *("oversight", "meetings", "action_items", "board_escalations"),
    *("changes", "consultations", "launches", "cessations", "reviews"),
    *("errors", "escalations", "disruptions", "complaints", "reports", "registers", "administration"),
)

urlpatterns = [
    path("inbox/", overview.inbox, name="inbox"),
    path("governance/", overview.index, name="governance"),
    path("governance/bodies/", overview.bodies, name="bodies"),
    path("governance/bodies/<key:key>/", overview.body_page, name="body"),
    path("governance/decisions/", decisions.motion_list, name="motions"),
    path("governance/decisions/<reference:reference>/", decisions.motion_page, name="motion"),
    path("governance/attachments/<slug:token>/", overview.attachment, name="attachment"),
    *(path("", include(f"governance.{part}.urls")) for part in _PARTS),
]
