from typing import Any

from governance.action_items.forms import RaiseActionForm
from governance.decisions import open_motions
from governance.forms import AttachForm
from governance.meetings import agenda, forms, services
from governance.meetings.models import Meeting
from governance.seated import SEATED
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import COMMITTEES
from pages.tags import moment
from people.models import User


def _facts(meeting: Meeting) -> Facts:
    return [
        ("Body", meeting.body),
        ("Called for", moment(meeting.starts_at)),
        ("Place", meeting.place),
        ("Cancelled because", meeting.cancelled_because),
    ]


def _agenda(meeting: Meeting, _: User) -> dict[str, Any]:
    if meeting.state not in ("called", "in-session"):
        return {}
    conflicts = list(agenda.conflicts_at(meeting))
    return {
        "has_agenda": True,
        "present": list(User.objects.filter(pk__in=meeting.present).order_by("username")),
        "to_decide": agenda.motions_at(meeting),
        "in_writing": open_motions().filter(body=meeting.body_id, meeting=None),
        "reports": agenda.reports_at(meeting),
        "conflicts": conflicts,
        "earlier_actions": agenda.earlier_actions(meeting),
    }


pages = Pages(
    services.workflow,
    "Meetings",
    "Each body's agendas, papers, attendance and minutes.",
    COMMITTEES,
    forms={
        services.open_session: forms.AttendanceForm,
        services.correct_attendance: forms.AttendanceForm,
        services.set_agenda: forms.AgendaForm,
        services.add_papers: AttachForm,
        services.declare_conflict: forms.ConflictForm,
        services.add_action: RaiseActionForm,
        services.end_session: forms.EndForm,
        services.write_minutes: forms.MinutesForm,
        services.put_minutes: forms.PutForm,
        services.move: forms.MoveForm,
        services.cancel: forms.CancelForm,
    },
    facts=_facts,
    opening=Opening("Call a meeting", SEATED, forms.CallForm, services.call_meeting),
    template="governance/meetings/meeting.html",
    context=_agenda,
)

urlpatterns = [pages.urls()]
