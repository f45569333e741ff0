"""Takes in values that were published before Fixbook. They are never publications, and never replace one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from audit import log
from audit.canonical import canonical
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.calendars import FIRST_DATE
from calculations.errors import Refusal, required
from calculations.explanations import counted
from calculations.instants import moment_of
from calculations.results import EarlierValue, Level
from calculations.tenors import months
from fixings import actions
from fixings.deliveries import in_currency_of, read_all, read_each, receive
from fixings.earlier_values import as_history, imported_values, published_values
from fixings.models import Delivery, Import, ImportedValue, ImportWithdrawal, Run
from fixings.receipts import account_of
from marketdata.inputs import RECEIVED, require_still_stored, rows_of
from marketdata.reading import Content, Hints, HistoryFile, contradictions, merge, read_history
from marketdata.reading.faults import MOST_FAULTS
from marketdata.reading.history import in_words
from marketdata.reading.streams import stream_of
from marketdata.storage import keep_stream
from people.models import Role, User
from people.roles import require_role

Files = Sequence[tuple[str, Content]]
Values = dict[tuple[date, str], EarlierValue]
_DRY = "This was a dry run, so nothing was stored."


def import_history(
    rulebook: Rulebook,
    benchmark: Benchmark,
    files: Files,
    hints: Hints,
    by: User | None,
    at: datetime,
    *,
    dry_run: bool = False,
) -> list[str]:
    """All the files are taken, or none. Gives a line about each."""
    if by:
        require_role(by, [Role.OPERATOR], benchmark.family_key, at, "import history")
    methodology, hints = rulebook.nearest_methodology(benchmark, at.date()), hints.checked()
    hints = in_currency_of(benchmark, hints)
    reads_yields = methodology.engine.layout == "yields"
    if reads_yields and hints.source:
        return _import_yields(rulebook, benchmark, files, hints, by, at, dry_run)
    hints = hints.for_unit(methodology.parameters.unit)
    read = read_each(files, partial(read_history, hints=hints))
    for file, _ in read if reads_yields else ():
        if any(each.level is Level.IMPORTED for each in file.values.values()):
            raise Refusal(
                f"{file.name} could hold government yields, or the spreads of {benchmark.key}. "
                "Give --source with the yield series, or --level derived for spreads."
            )
    digests = ["" if dry_run else keep_stream(RECEIVED, stream_of(content)) for _, content in read]
    lines = []
    with log.changing():
        known = dict(as_history(imported_values(benchmark.key)))
        for (file, _), digest in zip(read, digests, strict=True):
            new, account = _sifted(rulebook, benchmark, file, known, at, "would import" if dry_run else "imported")
            known |= new
            lines.append(f"{file.name}: {account}")
            if new and not dry_run:
                require_still_stored(RECEIVED, digest)
                name, stored = file.name.rpartition("/")[2][:255], canonical(hints.as_stored())
                batch = Import(benchmark=benchmark, name=name, digest=digest, hints=stored, account=account)
                _record(batch, new, methodology.parameters.decimals, by, at)
    return lines + [_DRY] * dry_run


def _sifted(
    rulebook: Rulebook, benchmark: Benchmark, file: HistoryFile, known: Values, at: datetime, verb: str
) -> tuple[Values, str]:
    """The values that are new, and what became of the rest."""
    tenors, today = set(rulebook.tenors(benchmark)), rulebook.local_date(benchmark, at)
    run_on = set(Run.objects.filter(benchmark=benchmark).values_list("fixing_date", flat=True))
    published = as_history(published_values(benchmark.key, run_on & {day for day, _ in file.values}))
    others = ", ".join(sorted({tenor for _, tenor in file.values} - tenors, key=months)[:12])
    since = benchmark.scheduled_from
    fixings = rulebook.fixings(benchmark, rulebook.local_date(benchmark, since), today)
    owed = {fixing.date for fixing in fixings if fixing.times.window_end >= since}
    new, left, conflicts = Values(), Counter[str](), []
    for (day, tenor), value in file.values.items():
        if tenor not in tenors:
            left[f"of tenors that the benchmark does not have ({others})"] += 1
        elif day in run_on:
            differs = (day, tenor) in published and published[day, tenor].value != value.value
            left["that differ from a publication, which stands" if differs else "of dates that Fixbook has run"] += 1
        elif not FIRST_DATE <= day < today:
            left["of today or later" if day >= today else f"from before {FIRST_DATE}"] += 1
        elif day in owed:
            left["of dates that the schedule has still to run"] += 1
        elif (day, tenor) not in known:
            new[day, tenor] = value
        elif known[day, tenor] == value:
            left["already imported"] += 1
        else:
            was = in_words(known[day, tenor])
            conflicts.append(f"{file.name}: {tenor} on {day} is {in_words(value)}, and another file gave {was}.")
    if conflicts:
        advice = "Nothing was stored. To replace an earlier import, withdraw it on its page first."
        raise Refusal("\n".join([*conflicts[:MOST_FAULTS], advice]))
    account = replace(file.account, disregarded=file.account.disregarded + left)
    dates = [day for day, _ in new or file.values]
    span = f"{'Those taken' if new else 'Its values'} run from {min(dates)} to {max(dates)}."
    calendar = rulebook.calendar(rulebook.nearest_methodology(benchmark, today).parameters.calendar)
    if closed := sorted(day for day in {day for day, _ in new} if not calendar.is_business_day(day)):
        span += f" Dates that are no business day of the benchmark: {len(closed):,}, the first {closed[0]}."
    return new, " ".join([account.summary(verb), span, *account.remarks()])


def _record(batch: Import, values: Values, decimals: int, by: User | None, at: datetime) -> None:
    batch.imported_at = at
    batch.save()
    rows = (
        ImportedValue(batch=batch, fixing_date=day, tenor=tenor, value=_padded(each.value, decimals), level=each.level)
        for (day, tenor), each in values.items()
    )
    ImportedValue.objects.bulk_create(rows, batch_size=2000)
    log.record(actions.HISTORY_IMPORTED, batch, by, at, facts={"digest": batch.digest, "values": len(values)})


def _padded(value: Decimal | None, decimals: int) -> str:
    """A spreadsheet drops trailing zeros. Nothing is rounded."""
    whole, _, written = f"{value or 0:f}".partition(".")
    return "" if value is None else f"{whole}.{written.rstrip('0').ljust(decimals, '0')}".rstrip(".")


def _import_yields(
    rulebook: Rulebook, benchmark: Benchmark, files: Files, hints: Hints, by: User | None, at: datetime, dry_run: bool
) -> list[str]:
    """They are a swap spread's input, and are stored as that."""
    if hints.level:
        raise Refusal("--source is for government yields, and --level for the spreads themselves. Give one of them.")
    known, lines = (
        rows_of([each.pin() for each in Delivery.objects.filter(benchmark=benchmark, withdrawal=None)])[0],
        [],
    )
    for file, _ in read_all(rulebook, benchmark, files, hints, at)[1]:
        if known and (count := contradictions(known, file.rows)):
            raise Refusal(
                f"{file.name} gives other figures than an earlier file does, for {counted(count, 'yield')}. "
                "Nothing was stored. To replace that file, withdraw it on its page first."
            )
        known, repeats = merge([known, file.rows] if known else [file.rows])
        account, times = account_of(file, "yields", rulebook.tenors(benchmark), "would store"), file.rows.timestamps
        span = f"They run from {moment_of(int(times.min())):%F} to {moment_of(int(times.max())):%F}."
        already = [f"Already stored: {repeats:,}."] * bool(repeats)
        lines.append(" ".join([f"{file.name}: {account['summary']}", span, *already, *account["remarks"]]))
    if dry_run:
        return [*lines, _DRY]
    channel = Delivery.Channel.UPLOAD if by else Delivery.Channel.COMMAND
    return [str(receipt) for receipt in receive(rulebook, benchmark, files, channel, by, at, hints)]


def withdraw_import(batch: Import, reason: str, by: User, at: datetime) -> None:
    with log.changing():
        require_role(by, [Role.OPERATOR], batch.family_key, at, "withdraw imported history")
        if ImportWithdrawal.objects.filter(batch=batch).exists():
            raise Refusal("This import has already been withdrawn.")
        ImportWithdrawal.objects.create(batch=batch, at=at)
        log.record(actions.IMPORT_WITHDRAWN, batch, by, at, required(reason), facts={"digest": batch.digest, "at": at})
