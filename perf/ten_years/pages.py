"""What is opened. The same address is used at both sizes, except where it is meant to reach the far end."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from audit.models import LogEntry
from benchmarks.models import Notice
from distribution.models import Vendor
from fixings.models import Delivery, Publication, Run
from governance.models import Case, Motion
from governance.workflow import WORKFLOWS
from pages.lists import PAGE_LENGTH
from perf.ten_years import NOW

WATERFALL, DESK = "eur-euribor-1100", "eur-annual-swap"
_KEYS = (WATERFALL, DESK, "usd-swap-index", "usd-sofr-adjusted-1100", "chf-annual-swap")
_PUBLIC, _STAFF = "", "compliance"
_ALL_YEARS = f"first={NOW.date() - timedelta(days=3660)}&last={NOW.date()}"
_A_YEAR = f"first={NOW.date() - timedelta(days=365)}&last={NOW.date()}"


class Page(NamedTuple):
    name: str
    path: str
    account: str
    row_mark: bytes = b""  # only for one that holds a whole history, and so is judged by its time for a row


def pages() -> list[Page]:
    """Of the database in use."""
    return [*_public(), *_fixings(), *_governance(), *_api(), *_whole_histories()]


def _each(account: str, path: str, *queries: str, **far: str) -> Iterator[Page]:
    for query in ("", *queries):
        full = f"{path}?{query}".rstrip("?")
        yield Page(full.replace(_ALL_YEARS, "(all years)").replace(_A_YEAR, "(a year)"), full, account)
    for name, query in far.items():
        yield Page(f"{path} ({name.replace('_', ' ')})", f"{path}?{query}", account)


def _far(records: QuerySet, length: int = PAGE_LENGTH) -> str:
    return f"page={max(records.count() // length, 1)}"


def _first_day(key: str) -> date:
    return Run.objects.filter(benchmark__key=key).earliest("fixing_date").fixing_date


def _first_month() -> str:
    return f"first={_first_day(WATERFALL)}&last={_first_day(WATERFALL) + timedelta(days=30)}"


def _public() -> Iterator[Page]:
    plain = ("home", "benchmarks", "disclosures", "public-consultations", "public-policies", "notices-feed", "proof")
    for name in (*plain, "checkpoint"):
        yield from _each(_PUBLIC, reverse(name))
    for key in _KEYS:
        yield from _each(_PUBLIC, reverse("benchmark", args=[key]))
    for key in (WATERFALL, DESK):
        far = {"last_page": "page=9999", "first_month": _first_month()}
        yield from list(_each(_PUBLIC, reverse("benchmark", args=[key]), "tenor=10Y", "tenor=3Y", _A_YEAR, **far))[1:]
        yield Page(f"{key}: its first day", reverse("day", args=[key, _first_day(key)]), _PUBLIC)
    yield from _each(_PUBLIC, reverse("screen", args=[DESK]), first_day=f"date={_first_day(DESK)}")
    filters: tuple[str, ...] = ("kind=late", "kind=launch", f"benchmark={WATERFALL}", _ALL_YEARS)
    yield from _each(_PUBLIC, reverse("notices"), *filters, last_page=_far(Notice.objects.all()))
    filters = (_ALL_YEARS, "by=benchmark", "by=tenor", "family=waterfall", f"benchmark={WATERFALL}&by=tenor")
    yield from _each(_PUBLIC, reverse("transparency"), *filters, first_month=_first_month(), last_page="page=999")
    yield from _each(_PUBLIC, reverse("calendar"), _A_YEAR, "family=tick")
    for family in ("waterfall", "tick", "desk"):
        yield from _each(_PUBLIC, reverse("statement", args=[family]))
    yield from _each(_PUBLIC, reverse("methodology", args=["waterfall", "1.0"]))


def _fixings() -> Iterator[Page]:
    day, one, month = _first_day(WATERFALL), f"benchmark={WATERFALL}", _first_month()
    yield Page("/ (signed in)", reverse("home"), _STAFF)
    yield Page(f"{WATERFALL} (signed in)", reverse("benchmark", args=[WATERFALL]), _STAFF)
    yield from _each(_STAFF, reverse("board"), first_day=f"date={day}")
    traits = (f"showing={trait}" for trait in ("held", "late", "2", "3", "none"))
    filters = (one, _ALL_YEARS, *traits, "benchmark=usd-swap-index&showing=3")
    yield from _each(_STAFF, reverse("runs"), *filters, first_month=month, last_page=_far(Run.objects.all()))
    yield Page("the first run", reverse("run", args=[WATERFALL, day, 1]), _STAFF)
    yield Page("a value of the first run", reverse("value", args=[WATERFALL, day, 1, "10Y"]), _STAFF)
    filters = (one, _ALL_YEARS, "late=True", "digest=abcdef")
    yield from _each(_STAFF, reverse("inputs"), *filters, first_month=month, last_page=_far(Delivery.objects.all()))
    yield Page("the first file", Delivery.objects.earliest("pk").get_absolute_url(), _STAFF)
    actions = ("action=values.published", "action=version.approved")
    filters = (one, _ALL_YEARS, *actions, "person=operator", "person=oc-chair", "record=EURIBOR", "record=nowhere")
    yield from _each(_STAFF, reverse("log"), *filters, first_month=month, last_page=_far(LogEntry.objects.all()))
    yield from _each(_STAFF, reverse("log-entry", args=[1]))
    for name in ("imports", "mappings", "verifications", "desk:clients", "desk:staff", "distribution:overview"):
        yield from _each(_STAFF, reverse(name))
    vendor = Vendor.objects.earliest("pk")
    yield from _each(_STAFF, vendor.get_absolute_url(), last_page=_far(vendor.dispatches.all()))
    yield from _each("desk-head", reverse("desk:screen", args=[DESK]))
    yield from _each("desk-head", reverse("desk:tape", args=[DESK]), first_day=f"date={_first_day(DESK)}")
    yield from _each("operator", reverse("backtests"))


def _governance() -> Iterator[Page]:
    set_up = (f"setup:{name}" for name in ("people", "sources", "calendars", "policies"))
    for name in ("inbox", "governance", "bodies", "conflicts:items", "oversight-pack", *set_up):
        yield from _each(_STAFF, reverse(name))
    yield from _each(_STAFF, reverse("body", args=["oc"]))
    yield from _each(_STAFF, reverse("setup:person", args=["operator"]))
    yield from _each(_STAFF, reverse("dashboard"), _A_YEAR, _ALL_YEARS, f"family=waterfall&{_ALL_YEARS}")
    yield from _each(_STAFF, reverse("motions"), last_page=_far(Motion.objects.all()))
    for slug in WORKFLOWS:
        filters = ("showing=open", "search=nowhere") if slug == "errors" else ()
        yield from _each(_STAFF, reverse(f"{slug}:list"), *filters)
        if case := Case.objects.filter(kind=slug).order_by("pk").last():
            yield from _each(_STAFF, case.get_absolute_url())
    yield from _each(_STAFF, reverse("admin:index"))
    for model in ("benchmarks_benchmark", "benchmarks_methodologyversion", "changes_change", "governance_motion"):
        yield from _each(_STAFF, reverse(f"admin:{model}_changelist"))
    one = f"benchmark__id__exact={Run.objects.filter(benchmark__key=WATERFALL)[0].benchmark_id}"
    path, last = reverse("admin:fixings_publication_changelist"), Publication.objects.count() // 100
    far = {"middle_page": f"p={last // 2}", "last_page": f"p={last}"}
    yield from _each(_STAFF, path, one, "level__exact=1", "level__exact=judgement", **far)


def _api() -> Iterator[Page]:
    count = Publication.objects.current().filter(benchmark__key=WATERFALL).count()
    far = {"first_month": _first_month(), "last_page": f"offset={count - 100}"}
    filters = ("tenor=10Y", "revisions=all", _A_YEAR, f"known_at={NOW.date()}T00:00:00Z")
    yield from _each(_PUBLIC, f"/api/v1/benchmarks/{WATERFALL}/values", *filters, **far)
    yield from _each(_PUBLIC, "/api/v1/notices", "kind=late", f"benchmark={WATERFALL}")
    for path in ("benchmarks", f"benchmarks/{DESK}/screen", "proofs/inclusion?position=1"):
        yield from _each(_PUBLIC, f"/api/v1/{path}")


def _whole_histories() -> Iterator[Page]:
    history, pack = reverse("history-csv", args=[WATERFALL]), reverse("oversight-pack")
    for path in (history, f"/api/v1/benchmarks/{WATERFALL}/values.csv", f"{reverse('transparency')}?download=csv"):
        yield Page(path, path, _PUBLIC, b"\n")
    for name in ("notices", "runs", "inputs", "log"):
        path = f"{reverse(name)}?{f'benchmark={WATERFALL}&' * (name != 'notices')}download=csv"
        yield Page(path, path, _STAFF, b"\n")
    yield Page(f"{pack}?(all years)", f"{pack}?{_ALL_YEARS}", _STAFF, b"<tr>")
