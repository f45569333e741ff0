from governance.forms import NoteForm
from governance.reports import forms, services
from governance.reports.models import Report
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import CONDUCT
from people.models import User


def _facts(report: Report) -> Facts:
    return [
        ("Subject", report.subject),
        ("Kind", report.get_concern_display()),
        ("From", "A flag raised by Fixbook" if report.flag else str(report.opened_by or "Someone anonymous")),
        ("About", ", ".join(map(str, User.objects.filter(pk__in=report.about).order_by("username")))),
        ("What happened", report.text),
        ("Findings", report.findings),
        ("Reported to", f"{report.authority}, on {report.reported_on}" if report.reported_on else ""),
        ("Their reference", report.authority_reference),
    ]


pages = Pages(
    services.workflow,
    "Suspicious activity and internal reports",
    "Concerns raised by staff, anonymously if they wish, or by Fixbook. No one reads one that is about them.",
    CONDUCT,
    forms={
        services.take_up: forms.TakeUpForm,
        services.conclude: forms.ConcludeForm,
        services.record_notification: forms.NotificationForm,
        services.add_note: NoteForm,
        services.name_person: forms.NamePersonForm,
    },
    facts=_facts,
    opening=Opening("Report a concern", services.REPORTERS, forms.ReportForm, services.make_report),
)

urlpatterns = [pages.urls()]
