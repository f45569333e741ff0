"""A run, and one value explained, with the two steps that end a hold."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Prefetch
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from audit.views import timeline_for
from benchmarks.describing import UNITS
from calculations.checks import Verdict
from calculations.errors import Refusal
from calculations.explanations import Step
from calculations.results import Level, RowFate
from fixings import board, clock, holds
from fixings.desk.people import DESK_READERS
from fixings.earlier_values import unpinned
from fixings.judgement import standing_judgements
from fixings.models import Delivery, Determination, HoldProposal, Publication, Run
from fixings.models.imports import IMPORTED_REVISION
from marketdata.exclusions import described
from pages.access import StaffRequest, require_in_family, requires, takes_form
from pages.cells import is_number
from pages.charts import step_chart
from pages.forms import TextField, refusals_on
from pages.states import State
from people.models import ANY_ROLE, INSIDERS, PARTICIPANTS, User

_VERDICTS = {
    Verdict.PASSED: State("Passed", "good"),
    Verdict.HOLD: State("Hold", "bad"),
    Verdict.WARNING: State("Warning", "warn"),
    Verdict.NOT_APPLICABLE: State("Not applicable", "quiet"),
}


class ProposalForm(forms.Form):
    action = forms.ChoiceField(label="Outcome", choices=HoldProposal.Action.choices, widget=forms.RadioSelect)
    reason = TextField(label="Reason", help_text="What you checked, and what you found.")


class DecisionForm(forms.Form):
    # A decision is on the proposal that was read, not on whichever is open when it arrives.
    proposal = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**62)
    verdict = forms.ChoiceField(
        label="Decision", choices=[("approve", "Sign off"), ("decline", "Decline")], widget=forms.RadioSelect
    )
    reason = TextField(label="Reason")


@dataclass(frozen=True)
class Tenor:
    """A determination as one person may see it."""

    determination: Determination
    visible: bool

    @property
    def state(self) -> State:
        determination = self.determination
        if publication := getattr(determination, "publication", None):
            if hasattr(publication, "correction"):
                return State("Corrected", "warn")
            return board.PUBLISHED_LATE if publication.late else board.PUBLISHED
        if determination.run.revision > 1:
            return State("Not republished", "quiet")
        decided = any(hasattr(each, "decision") and each.decision.approved for each in determination.proposals.all())
        if determination.held and not decided:
            return board.HELD
        return State("Waits for a held value", "warn") if determination.waits_for else board.READY

    @property
    def findings(self) -> list[State]:
        return [
            State(f"{name} {verdict}", _VERDICTS[Verdict(verdict)].tone)
            for name, verdict, _ in self.determination.checks
            if verdict in (Verdict.HOLD, Verdict.WARNING)
        ]


def _find_run(user: User, key: str, day: date, revision: int) -> tuple[Run, list[Tenor]]:
    runs = Run.objects.select_related("benchmark__family", "version__family", "secret")
    run = get_object_or_404(runs, benchmark__key=key, fixing_date=day, revision=revision)
    require_in_family(user, ANY_ROLE, run.family_key)
    proposals = Prefetch("proposals", HoldProposal.objects.select_related("by", "decision"))
    found = run.determinations.select_related("publication__correction").prefetch_related(proposals, "remarks")
    insider = user.may(INSIDERS, run.family_key)
    return run, [Tenor(each, insider or _is_public(each)) for each in found.defer("working")]


def _is_public(determination: Determination) -> bool:
    """Whether the calculated value is the one that the public was given."""
    publication = getattr(determination, "publication", None)
    return publication is not None and not publication.cause and not (publication.judgement_id and determination.held)


def _provenance(user: User, run: Run, tenors: list[Tenor], *subjects: Determination) -> dict[str, Any]:
    zone = run.methodology.parameters.zone
    excluded = {pin["delivery"]: [described(each, zone) for each in pin.get("excluded", ())] for pin in run.inputs}
    deliveries = Delivery.objects.filter(pk__in=excluded)
    return {
        "run": run,
        "tenors": tenors,
        "zone": zone,
        "unit": UNITS[run.methodology.parameters.unit],
        "simulated": run.simulated,
        "has_pack": user.may(INSIDERS, run.family_key),
        "deliveries": [(each, excluded[each.pk]) for each in deliveries.select_related("stored").order_by("pk")],
        "revealed": any(hasattr(tenor.determination, "publication") for tenor in tenors),
        "timeline": timeline_for(user, run, *subjects, *filter(None, [run.secret])),
    }


@require_safe
@requires(*ANY_ROLE)
def run_page(request: StaffRequest, key: str, day: date, revision: int) -> HttpResponse:
    run, tenors = _find_run(request.user, key, day, revision)
    held = [tenor.determination for tenor in tenors if tenor.determination.held]
    late = Delivery.objects.filter(benchmark=run.benchmark, late=True, received_at__gte=run.calculated_at)
    late = late.exclude(pk__in=[pin["delivery"] for pin in run.inputs])
    context = {
        "states": board.run_states(board.with_progress(Run.objects.all()).get(pk=run.pk), timezone.now()),
        "held": [tenor.determination for tenor in tenors if tenor.state == board.HELD],
        "row_fates": [
            (fate.value.capitalize(), run.row_fates[fate.name]) for fate in RowFate if fate.name in run.row_fates
        ],
        "late_files": [each for each in late.select_related("stored") if day.isoformat() in each.late_for],
        "may_report": request.user.may(PARTICIPANTS, run.family_key),
        "revisions": Run.objects.filter(benchmark=run.benchmark, fixing_date=day).select_related("benchmark"),
    }
    return render(request, "fixings/run.html", context | _provenance(request.user, run, tenors, *held))


@takes_form
@requires(*ANY_ROLE)
def value_page(request: StaffRequest, key: str, day: date, revision: int, tenor: str) -> HttpResponse:
    run, tenors = _find_run(request.user, key, day, revision)
    shown = next((each for each in tenors if each.determination.tenor == tenor), None)
    if shown is None:
        raise Http404
    if not shown.visible:
        require_in_family(request.user, INSIDERS, run.family_key)
    determination = shown.determination
    posted = _end_hold(request, determination) if request.method == "POST" else None
    if posted and not posted.errors:
        return redirect(determination)
    context = {
        "shown": shown,
        "determination": determination,
        "publication": getattr(determination, "publication", None),
        "steps": [(step, step_chart(step), _table(step)) for step in determination.steps()],
        "checks": [(name, _VERDICTS[Verdict(verdict)], detail) for name, verdict, detail in determination.checks],
        "uses": _uses(run, determination, tenors),
    }
    if shown.state in (board.HELD, board.READY):
        context["judgement"] = standing_judgements(run).get(tenor)
    if not request.user.may(INSIDERS, run.family_key) and _read_unpublished(run):
        context |= {"steps": [], "checks": [], "uses": [], "working_hidden": True}
    elif run.methodology.engine.intraday and not request.user.may(DESK_READERS, run.family_key):
        context |= {"steps": [], "tape_hidden": True}
    context |= _hold(request.user, shown, posted) | _provenance(request.user, run, tenors, determination)
    return render(request, "fixings/value.html", context)


def _read_unpublished(run: Run) -> bool:
    """Any working or check of a run may quote any value that the run could see, even where it gave no result."""
    known = {place: each for place, each in unpinned(run.earlier_values).items() if each.revision != IMPORTED_REVISION}
    pinned = {(day, tenor, each.value) for (day, tenor), each in known.items() if each.value}
    published = Publication.objects.filter(
        benchmark__key=run.series,
        fixing_date__in={day for day, _, _ in pinned},
    )
    unpublished = pinned - set(published.values_list("fixing_date", "tenor", "value"))
    held = Determination.objects.filter(run__benchmark=run.benchmark, run__fixing_date=run.fixing_date, held=True)
    return bool(unpublished) or not all(map(_is_public, held.select_related("publication").defer("working")))


def _end_hold(request: StaffRequest, determination: Determination) -> forms.Form:
    form = DecisionForm(request.POST) if "proposal" in request.POST else ProposalForm(request.POST)
    if not form.is_valid():
        return form
    given = form.cleaned_data
    with refusals_on(form):
        if isinstance(form, ProposalForm):
            holds.propose(determination, given["action"], given["reason"], request.user, clock.now())
            messages.success(request, "Your proposal is recorded. A second person now signs it off.")
        elif proposal := determination.proposals.filter(pk=given["proposal"]).first():
            holds.decide(proposal, given["verdict"] == "approve", given["reason"], request.user, clock.now)
            messages.success(request, "Your decision is recorded.")
        else:
            raise Refusal("That proposal is not about this value.")
    return form


def _hold(user: User, shown: Tenor, posted: forms.Form | None) -> dict[str, Any]:
    determination = shown.determination
    proposal = holds.open_proposal(determination) if shown.state == board.HELD else None
    form = posted
    if form is None and shown.state == board.HELD:
        if proposal is None and user.may(holds.PROPOSERS, determination.family_key):
            form = ProposalForm()
        elif proposal and user.may(holds.SIGNATORIES, determination.family_key):
            form = DecisionForm(initial={"proposal": proposal.pk})
            if proposal.by_id == user.pk:
                withdraw = [("decline", "Withdraw my proposal")]
                form.fields["verdict"] = forms.ChoiceField(label="Decision", choices=withdraw, widget=forms.RadioSelect)
    return {"is_held": shown.state == board.HELD, "proposal": proposal, "form": form}


def _table(step: Step) -> dict[str, Any]:
    columns = list(zip(*(line.cells for line in step.lines), strict=True))
    figures = [all(is_number(cell) for cell in column if cell) for column in columns]
    return {
        "headings": list(zip(step.headings, figures, strict=False)),
        "lines": [(line.kept, list(zip(line.cells, figures, strict=True))) for line in step.lines],
    }


def _uses(run: Run, determination: Determination, tenors: list[Tenor]) -> list[tuple[str, str, str, str, str]]:
    """The date, tenor, value, level and page of each value that this one was calculated from."""
    series = run.series
    known = {place: each[:3] for place, each in unpinned(run.earlier_values).items()}
    if series == run.benchmark.key:
        own = (each.determination for each in tenors)
        known |= {(run.fixing_date, each.tenor): (each.value, each.level, run.revision) for each in own}
    uses = []
    for day, tenor in determination.uses:
        value, level, revision = known[date.fromisoformat(day), tenor]
        label, path = Level(level).label, reverse("value", args=[series, day, revision, tenor])
        if revision == IMPORTED_REVISION:
            label = label if level == Level.IMPORTED else f"{label}, imported"
            path = reverse("benchmark", args=[series], query={"first": day, "last": day}, fragment="history")
        uses.append((day, tenor, value, label, path))
    return uses
