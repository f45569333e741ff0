from datetime import date, datetime
from typing import Any, Literal

from django.db.models import Q
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from ninja import Field, Query, Router, Schema
from ninja.errors import HttpError

from benchmarks.models import Benchmark, Notice
from benchmarks.rulebook import Rulebook
from calculations.instants import nanoseconds
from calculations.results import Level
from distribution.api.common import ANYONE, REFUSALS, Day, Key, Moment, Page, Paging, Tenor, audience_of, find, page_of
from fixings.desk import showing
from fixings.export import HEADINGS, export_rows, has_simulated, remarks_on, with_imported
from fixings.models import DeskDay, ImportedValue, Publication, Remark
from fixings.models.publications import PublicationQuerySet
from marketdata.simulator import SIMULATED_PREFIX
from pages.downloads import csv_download

router = Router(auth=ANYONE, tags=["Benchmarks"])


class BenchmarkOut(Schema):
    key: str
    name: str
    family: str
    currency: str
    economic_reality: str
    version: str
    engine: str
    unit: Literal["percent", "bp"]
    tenors: list[str]
    timezone: str
    calendar: str
    last_day: date | None
    public_delay_minutes: int


class BenchmarkPage(Page[BenchmarkOut]):
    pass


def _benchmark(rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> dict[str, Any]:
    version = rulebook.nearest_version(benchmark, rulebook.local_date(benchmark, at))
    family = {"family": benchmark.family_key, "public_delay_minutes": benchmark.family.public_delay_minutes}
    return {**version.rules[benchmark.key], **vars(benchmark), **family, "version": version.number}


@router.get("/benchmarks", response={200: BenchmarkPage, **REFUSALS})
def list_benchmarks(request: HttpRequest, paging: Query[Paging]) -> dict[str, Any]:
    rulebook, at = Rulebook(), audience_of(request).at
    return page_of(request, list(rulebook.benchmarks.values()), paging, lambda each: _benchmark(rulebook, each, at))


@router.get("/benchmarks/{key}", response={200: BenchmarkOut, **REFUSALS})
def get_benchmark(request: HttpRequest, key: Key) -> dict[str, Any]:
    return _benchmark(*find(key), audience_of(request).at)


class ValueOut(Schema):
    date: date
    tenor: str
    value: str | None
    level: Level
    sources: list[str]
    version: str
    revision: int
    judgement: str
    escalation: str
    late: bool
    simulated: bool
    published_at: datetime
    entry: int = Field(description="The position of its log entry.")


class ValuePage(Page[ValueOut]):
    pass


class ValueFilter(Schema):
    first: Day | None = Field(None, description="The first fixing date.")
    last: Day | None = Field(None, description="The last fixing date.")
    tenor: Tenor | None = None
    known_at: Moment | None = Field(
        None, description="Answer as it would have been answered then, before later corrections."
    )

    def lookups(self) -> dict[str, Any]:
        lookups = {"tenor": self.tenor, "fixing_date__gte": self.first, "fixing_date__lte": self.last}
        return {name: value for name, value in lookups.items() if value}

    def among(self, request: HttpRequest, key: str) -> PublicationQuerySet:
        seen = Publication.objects.seen_by(audience_of(request), self.known_at).filter(benchmark=find(key)[1])
        return seen.filter(**self.lookups())


def _value(publication: Publication, known_at: datetime | None) -> dict[str, Any]:
    run = publication.determination.run
    remarks = {kind.value: remarks_on(publication, kind, known_at) for kind in Remark.Kind}
    own = {"date": publication.fixing_date, "value": publication.value or None, "entry": publication.entry_id}
    return vars(publication) | own | remarks | {"version": run.version.number, "simulated": run.simulated}


@router.get("/benchmarks/{key}/values", response={200: ValuePage, **REFUSALS})
def list_values(
    request: HttpRequest,
    key: Key,
    which: Query[ValueFilter],
    paging: Query[Paging],
    revisions: Literal["latest", "all"] = "latest",
) -> dict[str, Any]:
    """Oldest first."""
    found = which.among(request, key)
    ordered = (found if revisions == "all" else found.current()).order_by("fixing_date", "determination_id")
    return page_of(request, ordered.with_record(), paging, lambda each: _value(each, which.known_at))


@router.get(
    "/benchmarks/{key}/values.csv",
    response=REFUSALS,
    openapi_extra={"responses": {200: {"description": "OK", "content": {"text/csv": {"schema": {"type": "string"}}}}}},
)
def download_values(request: HttpRequest, key: Key, which: Query[ValueFilter]) -> HttpResponseBase:
    """The latest revisions and imported history in one file, with the columns of `fixbook export`."""
    found = which.among(request, key)
    imported = ImportedValue.objects.seen_by(audience_of(request), find(key)[1], which.known_at).filter(
        **which.lookups()
    )
    prefix = SIMULATED_PREFIX if has_simulated(found, imported) else ""
    return csv_download(prefix + key, HEADINGS, with_imported(export_rows(found, which.known_at), imported))


class MidOut(Schema):
    tenor: str
    mid: str | None
    since: datetime | None
    rule: str
    judged: bool


class ScreenOut(Schema):
    at: datetime
    simulated: bool
    mids: list[MidOut]


@router.get("/benchmarks/{key}/screen", response={200: ScreenOut, **REFUSALS})
def get_screen(request: HttpRequest, key: Key, at: Moment | None = None) -> dict[str, Any]:
    """A desk's mids now, or at a past moment. The answer's `at` is earlier if the public cannot yet see that."""
    rulebook, benchmark = find(key)
    latest = audience_of(request).sees_up_to(benchmark.family)
    moment = min(at or latest, latest)
    day = DeskDay.objects.filter(benchmark=benchmark, fixing_date=rulebook.local_date(benchmark, moment)).first()
    if day is None:
        raise HttpError(404, f"{key} has no screen on that day.")
    through = nanoseconds(moment)
    mids = [
        {
            "tenor": each.tenor,
            "mid": each.value or None,
            "since": each.line and each.line.moment,
            "rule": each.line.why if each.line else "",
            "judged": each.judged,
        }
        for each in showing.mids(day, through, showing.judgements(day, through))
    ]
    return {"at": moment, "simulated": day.events.filter(simulated=True).exists(), "mids": mids}


class NoticeOut(Schema):
    id: int
    kind: Notice.Kind
    family: str
    benchmark: str
    fixing_date: date | None
    title: str
    text: str
    issued_at: datetime


class NoticePage(Page[NoticeOut]):
    pass


@router.get("/notices", response={200: NoticePage, **REFUSALS}, tags=["Notices"])
def list_notices(
    request: HttpRequest,
    paging: Query[Paging],
    kind: Notice.Kind | None = None,
    benchmark: Key | None = None,
    since: Moment | None = None,
) -> dict[str, Any]:
    """Latest first. `since` also keeps one that was issued earlier, if the public's delay held it until then."""
    lookups = {"kind": kind, "benchmark__key": benchmark}
    found = audience_of(request).notices().filter(**{name: value for name, value in lookups.items() if value})
    if since:
        found = found.filter(Q(issued_at__gte=since) | Q(public_at__gte=since))
    return page_of(
        request,
        found.select_related("family", "benchmark"),
        paging,
        lambda each: vars(each) | {"family": each.family_key, "benchmark": each.benchmark_key},
    )
