import secrets
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from calculations.errors import Refusal
from governance.consultations import services
from governance.consultations.feedback import feedback_on
from governance.consultations.forms import ResponseForm
from governance.consultations.models import USUAL_DAYS, Consultation
from governance.consultations.responding import respond
from governance.views.cases import Facts
from pages.access import takes_form
from pages.limits import TooMany, count_submission
from pages.states import State
from people.models import User

_A_PAGE = 50


def facts(case: Consultation) -> Facts:
    ran = f"{case.first_day} to the end of {case.last_day} (UTC)" if case.first_day else ""
    return [
        ("What is proposed", case.summary),
        ("Elements affected", case.elements),
        ("Questions", case.questions),
        ("Who is consulted", case.audience),
        ("Addresses", ", ".join(case.recipients)),
        ("Period", services.period_of(case)),
        ("Open", ran),
        ("Why it was withdrawn" if case.state == "withdrawn" else "Conclusion", case.conclusion),
    ]


def responses_for(case: Consultation, user: User) -> dict[str, Any]:
    trusted = user.may(services.CONFIDANTS, case.family_key or None)
    responses = [
        (each, case.answers.get(str(each.number), ""), each.number in case.withheld) for each in case.responses.all()
    ]
    return {"responses": responses, "trusted": trusted}


def _public() -> QuerySet[Consultation]:
    return services.workflow.cases().exclude(first_day=None)


def _state_of(case: Consultation) -> State:
    if case.takes_responses(timezone.now()):
        return State("Open for responses", "busy")
    return services.workflow.state_of(case) if case.closed_at else State("Closed: feedback to follow", "quiet")


@require_safe
def public_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(_public().order_by("-last_day", "-pk"), _A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "rows": [(case, _state_of(case)) for case in page]}
    return render(request, "governance/consultations/public_list.html", context)


@never_cache
@takes_form
def public_page(request: HttpRequest, reference: str) -> HttpResponse:
    case, now = get_object_or_404(_public(), reference=reference), timezone.now()
    form, status = ResponseForm(request.POST if request.method == "POST" else None), 200
    token = request.POST.get("token", "")
    token = token if token.isalnum() else secrets.token_hex(16)
    if form.is_valid():
        try:
            admit = partial(count_submission, request, "consultation")
            response = respond(case, **form.cleaned_data, token=token, admit=admit, at=now)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            status = 429 if isinstance(refusal, TooMany) else 200
        else:
            kept = " It will not be published." if response.confidential else ""
            messages.success(request, f"Thank you. Your response is recorded as number {response.number}.{kept}")
            return redirect(case.public_path)
    context = {
        "case": case,
        "state": _state_of(case),
        "is_short": case.days < USUAL_DAYS,
        "form": form if form.is_bound or case.takes_responses(now) else None,
        "token": token,
        "feedback": feedback_on(case) if case.state == "concluded" else None,
    }
    return render(request, "governance/consultations/public.html", context, status=status)
