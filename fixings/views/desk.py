"""The desk's own page. The entry form comes again after each entry, and the panel whenever it changes."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from benchmarks.describing import UNITS
from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing, Rulebook
from calculations.engines.desk.screen import Entry, State
from calculations.engines.desk.wording import changes_in_words, event_in_words
from calculations.errors import Refusal
from calculations.instants import moment_of
from calculations.rounding import decimals_of
from fixings import clock
from fixings.curves import change_in_bp
from fixings.desk import days, entering, showing, tape
from fixings.desk.people import DESK, DESK_READERS, is_nominated
from fixings.earlier_values import published_values, series_read, unpinned
from fixings.models import DeskDay
from fixings.views.desk_forms import LongForm, ShorthandForm
from fixings.views.screen import find_screen, fixing_or_why_not
from pages.access import StaffRequest, require_in_family, requires, takes_form
from people.models import Role

_LINES_SHOWN, _INTERESTS_SHOWN = 10, 60


def find_desk(request: StaffRequest, key: str, roles: tuple[Role, ...] = DESK_READERS) -> tuple[Rulebook, Benchmark]:
    rulebook, benchmark = find_screen(key, clock.now())
    require_in_family(request.user, roles, benchmark.family_key)
    return rulebook, benchmark


def _today(rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> tuple[Fixing | None, str]:
    return fixing_or_why_not(rulebook, benchmark, rulebook.local_date(benchmark, at))


def _screens(request: StaffRequest, rulebook: Rulebook, at: datetime) -> list[Benchmark]:
    return [each for each in days.screens_of(rulebook, at) if request.user.may(DESK_READERS, each.family_key)]


@require_safe
@requires(*DESK_READERS)
def first_desk(request: StaffRequest) -> HttpResponse:
    """One that is open, if there is one."""
    rulebook, now = Rulebook(), clock.now()

    def is_open(benchmark: Benchmark) -> bool:
        fixing = _today(rulebook, benchmark, now)[0]
        return fixing is not None and fixing.times.window_start <= now < fixing.times.window_end

    screens = _screens(request, rulebook, now)
    if not screens:
        return render(request, "desk/desk.html")
    return _page(request, rulebook, next(filter(is_open, screens), screens[0]), {})


@takes_form
@requires(*DESK_READERS)
def desk(request: StaffRequest, key: str) -> HttpResponse:
    if request.method != "POST":
        return _page(request, *find_desk(request, key), {})
    (rulebook, benchmark), now = find_desk(request, key, DESK), clock.now()
    fixing, why_not = _today(rulebook, benchmark, now)
    context = _enter(request, rulebook, fixing, now) if fixing else {"refusal": why_not}
    if not request.headers.get("HX-Request"):
        if "outcome" not in context:
            return _page(request, rulebook, benchmark, context)
        messages.success(request, context["outcome"])
        return redirect("desk:screen", key)
    response = render(
        request, "desk/entry.html", _forms(fixing, request.POST.get("client")) | context | {"benchmark": benchmark}
    )
    response.headers["HX-Trigger"] = "entered"
    return response


def _forms(fixing: Fixing | None, client: str | None) -> dict[str, Any]:
    return {"form": ShorthandForm(fixing, initial={"client": client}), "long_form": LongForm(fixing)} if fixing else {}


def _posted(request: StaffRequest, fixing: Fixing) -> ShorthandForm | LongForm:
    return (LongForm if "long-kind" in request.POST else ShorthandForm)(fixing, request.POST)


def _enter(request: StaffRequest, rulebook: Rulebook, fixing: Fixing, at: datetime) -> dict[str, Any]:
    form = _posted(request, fixing)
    is_long = isinstance(form, LongForm)
    kept = {"long_form" if is_long else "form": form}
    if not form.is_valid():
        faults = (f"{form[name].label}: {error}" for name, errors in form.errors.items() for error in errors)
        return kept | {"refusal": " ".join(faults)}
    try:
        line = entering.enter(rulebook, fixing, form.event(), request.user, at)
    except entering.Unconfirmed as refusal:
        return kept | {"refusal": f"{refusal} {'Tick the box' if is_long else 'End the entry with !'} to do so."}
    except Refusal as refusal:
        return kept | {"refusal": str(refusal)}
    assert line.event
    effect = ". ".join(filter(None, [line.why, changes_in_words(line.changes)]))
    return {"outcome": f"Event {line.event.number}: {event_in_words(line.event.event)}. {effect}."}


@require_POST
@requires(*DESK)
def preview(request: StaffRequest, key: str) -> HttpResponse:
    (rulebook, benchmark), now = find_desk(request, key, DESK), clock.now()
    fixing, context = _today(rulebook, benchmark, now)[0], dict[str, Any]()
    if fixing and (form := _posted(request, fixing)).is_valid():
        try:
            context["tried"] = entering.preview(fixing, form.event(), now)
        except Refusal as refusal:
            context["hint"] = str(refusal)
    return render(request, "desk/preview.html", context)


def _page(request: StaffRequest, rulebook: Rulebook, benchmark: Benchmark, posted: dict[str, Any]) -> HttpResponse:
    now = clock.now()
    context = _panel(request, rulebook, benchmark, now)
    context["screens"] = _screens(request, rulebook, now)
    if context["may_enter"]:
        context |= _forms(context["fixing"], None)
    context["lacks_nomination"] = not context["may_enter"] and request.user.may(DESK, benchmark.family_key)
    return render(request, "desk/desk.html", context | posted)


@require_safe
@requires(*DESK_READERS)
def panel(request: StaffRequest, key: str) -> HttpResponse:
    (rulebook, benchmark), now = find_desk(request, key), clock.now()
    fixing = _today(rulebook, benchmark, now)[0]
    if request.GET.get("seen") == _version(fixing, days.day_of(fixing) if fixing else None, now):
        return HttpResponse(status=204)
    return render(request, "desk/panel.html", _panel(request, rulebook, benchmark, now))


def _version(fixing: Fixing | None, day: DeskDay | None, at: datetime) -> str:
    """Differs whenever the panel would, and each minute for what is rare."""
    last = day and day.tape.order_by("-number").values_list("number", flat=True).first()
    return f"{at:%F-%H%M}-{last}-{fixing and showing.state_of(fixing, day, at).word[0]}"


def _panel(request: StaffRequest, rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> dict[str, Any]:
    fixing, why_not = _today(rulebook, benchmark, at)
    stored = days.day_of(fixing) if fixing else None
    context = {
        "benchmark": benchmark,
        "fixing": fixing,
        "why_not": why_not,
        "seen": _version(fixing, stored, at),
        "may_enter": is_nominated(request.user, benchmark.family_key, at),
    }
    if fixing is None:
        return context
    day = stored or days.unsaved_day(fixing, at)
    live, opened_from = tape.load(day), unpinned(day.earlier_values)
    interests = live.screen.interests()
    shown = interests[::-1][:_INTERESTS_SHOWN]
    numbers = tape.named(day, ["interest"], [entry.event.id for entry in shown])
    lines = list(day.tape.select_related("event").defer("screen").order_by("-number")[:_LINES_SHOWN]) if stored else []
    behind = tape.interests_behind(day, lines)
    return context | {
        "state": showing.state_of(fixing, stored, at),
        "zone": fixing.parameters.zone,
        "unit": UNITS[fixing.parameters.unit],
        "curve": _curve(day, live, interests),
        "interests": [
            (numbers["interest", each.event.id].number, moment_of(each.event.at), each, event_in_words(each.event))
            for each in shown
        ],
        "more_interests": len(interests) - len(shown),
        "tape": [(line, behind.get(line.pk)) for line in lines],
        "closes_changed": opened_from != published_values(*series_read(fixing)),
        "simulated": stored and stored.events.filter(simulated=True).exists(),
    }


def _curve(day: DeskDay, live: tape.Live, interests: list[Entry]) -> list[dict[str, Any]]:
    closes = {tenor: known.value for (_, tenor), known in unpinned(day.earlier_values).items()}
    judged = {tenor for _, tenors in showing.judgements(day, live.at) for tenor in tenors} if day.pk else set()
    prices: dict[tuple[str, str], list[str]] = {}
    for entry in interests:
        if entry.state is State.LIVE:
            prices.setdefault((entry.event.tenor, entry.event.side), []).append(entry.event.price)
    parameters = live.screen.parameters
    return [
        {
            "tenor": tenor,
            "bid": _padded(max(prices.get((tenor, "bid"), ()), key=Decimal, default=""), parameters.decimals),
            "mid": mid,
            "offer": _padded(min(prices.get((tenor, "offer"), ()), key=Decimal, default=""), parameters.decimals),
            "change": change_in_bp(mid, closes.get(tenor, ""), parameters.basis_points_per_unit),
            "judged": tenor in judged,
        }
        for tenor, mid in live.screen.mids.items()
    ]


def _padded(price: str, decimals: int) -> str:
    return price and f"{Decimal(price):.{max(decimals, decimals_of(price))}f}"
