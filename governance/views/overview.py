from collections import defaultdict

from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from governance.bodies import OFFICERS, is_seated, seats_on
from governance.cases import note_read
from governance.inbox import Inboxes
from governance.models import Attachment, Body
from governance.views.cases import SECTIONS
from governance.workflow import READERS, WORKFLOWS
from pages.access import StaffRequest, requires
from pages.downloads import file_download
from people.models import ANY_ROLE, Role

GROUPS = COMMITTEES, METHODOLOGY, INCIDENTS, CONDUCT, REGISTERS, SET_UP = (
    "Committees",
    "Methodology",
    "Determinations",
    "Conduct",
    "Registers",
    "Set-up",
)
_TOKENS, TOKEN_READERS = "distribution:overview", (Role.ADMIN, Role.COMPLIANCE, Role.AUDITOR)
_SET_UP = (
    ("People", "Accounts, with their dated roles and seats.", "setup:people"),
    ("Sources", "The venues and feeds whose input is taken.", "setup:sources"),
    ("Calendar closures", "Days that differ from the built-in calendars.", "setup:calendars"),
    ("Approval routes and policies", "Which bodies approve what, and when an error is republished.", "setup:policies"),
    ("Tokens, vendors and delays", "What other systems may send, and who is sent what.", _TOKENS),
    ("Django admin", "The records as tables, to read. Members can vote there too.", "admin:index"),
)


@require_safe
@requires(*ANY_ROLE)
def index(request: StaffRequest) -> HttpResponse:
    user = request.user
    groups: dict[str, list[tuple[str, str, str, int]]] = defaultdict(list)
    if user.may(READERS):
        groups[COMMITTEES] += [
            ("Oversight dashboard", "The committee's management information.", reverse("dashboard"), 0),
            ("Oversight pack", "A period's papers, as a page, a PDF or a workbook.", reverse("oversight-pack"), 0),
            ("Decisions", "Everything that has been put to a body.", reverse("motions"), 0),
        ]
    groups[COMMITTEES].append(("Bodies", "Members, quorum and terms of reference.", reverse("bodies"), 0))
    groups[SET_UP] += [
        (title, lead, reverse(name), 0) for title, lead, name in _SET_UP if name != _TOKENS or user.may(TOKEN_READERS)
    ]
    for pages in SECTIONS:
        slug = pages.workflow.slug
        if pages.is_open_to(user):
            count = pages.workflow.visible_to(user).filter(closed_at=None).count()
            groups[pages.group].append((pages.title, pages.lead, reverse(f"{slug}:list"), count))
        elif pages.opening and user.may(pages.opening.roles):
            groups[pages.group].append((pages.opening.title, pages.lead, reverse(f"{slug}:new"), 0))
    return render(
        request, "governance/index.html", {"groups": [(name, groups[name]) for name in GROUPS if groups[name]]}
    )


@require_safe
@requires(*ANY_ROLE)
def inbox(request: StaffRequest) -> HttpResponse:
    today = timezone.now().date()
    items = [(item, item.is_overdue(today)) for item in Inboxes(today).of(request.user)]
    return render(request, "governance/inbox.html", {"items": items})


@require_safe
@requires(*ANY_ROLE)
def bodies(request: StaffRequest) -> HttpResponse:
    seats = list(seats_on(timezone.now().date()))
    found = [(body, [seat for seat in seats if seat.body_id == body.pk]) for body in Body.objects.all()]
    return render(request, "governance/bodies.html", {"bodies": found, "is_admin": request.user.may([Role.ADMIN])})


@require_safe
@requires(*ANY_ROLE)
def body_page(request: StaffRequest, key: str) -> HttpResponse:
    body = get_object_or_404(Body.objects.select_related("delegated_by"), key=key)
    context = {
        "body": body,
        "memberships": body.memberships.select_related("grant__user"),
        "terms": list(body.terms.all()),
        "today": timezone.now().date(),
        "is_admin": request.user.may([Role.ADMIN]),
        "is_officer": is_seated(body, OFFICERS, request.user),
        "is_reader": request.user.may(READERS),
    }
    return render(request, "governance/body.html", context)


@require_safe
@requires(*ANY_ROLE)
def attachment(request: StaffRequest, token: str) -> HttpResponseBase:
    found = get_object_or_404(Attachment.objects.select_related("case"), token=token)
    readable = WORKFLOWS[found.case.kind].visible_to(request.user).filter(pk=found.case_id).exists()
    if not readable or not default_storage.exists(found.stored_name):
        raise Http404
    note_read(found.case, f"Downloaded {found.name}", request.user, timezone.now())
    return file_download(default_storage.open(found.stored_name), found.name)
