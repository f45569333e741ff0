import secrets

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from audit.canonical import digest_of, sha256
from calculations.errors import Refusal
from governance.cases import is_held, open_once
from governance.complaints import services
from governance.complaints.forms import PublicForm
from governance.complaints.models import Complaint
from governance.views.cases import Facts
from outbox.models import Mail
from pages.access import takes_form
from pages.limits import TooMany, count_submission


def facts(complaint: Complaint) -> Facts:
    if complaint.state == "erased":
        return []
    failing = Mail.objects.filter(tag=complaint.mail_tag, sent_at=None).exclude(fault="").exists()
    return [
        ("Subject", complaint.subject),
        ("From", ", ".join(filter(None, (complaint.name, complaint.organisation)))),
        ("Contact", "\n".join(filter(None, (complaint.email, complaint.contact)))),
        ("Mail", "A message to the complainant could not be sent, and will be tried again." if failing else ""),
        ("How it came", complaint.received_by),
        ("Complaint", complaint.text),
        ("Conclusion", complaint.get_upheld_display()),
        ("Findings", complaint.findings),
        ("Ground for withholding", complaint.get_ground_display()),
        ("Why" if complaint.ground else "Outcome told", complaint.outcome),
        ("Legal hold", complaint.hold or ("A wider hold in the register covers it." if is_held(complaint) else "")),
        ("Erasure", f"On {complaint.kept_until:%F}, unless it is then open or on hold"),
    ]


@never_cache
@takes_form
def public_form(request: HttpRequest) -> HttpResponse:
    form, status = PublicForm(request.POST, request.FILES) if request.method == "POST" else PublicForm(), 200
    token = request.POST.get("token") or secrets.token_hex(16)

    def lodge() -> Complaint:
        count_submission(request, "complaint")
        return services.lodge(**form.arguments(), by=None, at=timezone.now())

    if form.is_valid():
        try:
            complaint = open_once(_fingerprint(token, form), lodge)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            status = 429 if isinstance(refusal, TooMany) else 200
        else:
            words = f"Your complaint is lodged, and its reference is {complaint.reference}. Please keep a note of it."
            messages.success(request, words)
            return redirect("complain")
    return render(request, "governance/complaints/public.html", {"form": form, "token": token}, status=status)


def _fingerprint(token: str, form: PublicForm) -> str:
    """Someone who goes back and sends other words from the same page has made another complaint."""
    given = form.arguments()
    files = [sha256(content) for _, content in given.pop("attachments")]
    return digest_of([token, files, *map(str, given.values())])
