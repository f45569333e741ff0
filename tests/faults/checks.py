"""What must hold after every fault. Times are those at which PostgreSQL committed, not those that Fixbook wrote."""

from collections import Counter
from datetime import date, timedelta

from django.db.models import DateTimeField
from django.db.models.expressions import RawSQL

from audit.models import LogEntry
from benchmarks.models import Notice
from evidence.verifying import Differs, verify
from fixings.models import Delivery, Publication, Run, Secret
from governance.models import Vote
from tests.faults.timetable import LATE_AFTER

# From the last look at the clock to the commit.
_COMMITTING = timedelta(seconds=1)
FAILURES = (
    *("missing", "wrong", "duplicates", "early", "late but not recorded", "lost inputs", "lost votes"),
    *("unsigned", "verify failed"),
)


def figures(rig, with_verify=True):
    """For everything since the rig began."""
    due = {place: (value, each) for each in rig.due for place, value in each.values().items()}
    committed = RawSQL("pg_xact_commit_timestamp(fixings_publication.xmin)", [], DateTimeField())
    rows = Publication.objects.annotate(committed=committed)
    noticed = set(Notice.objects.filter(kind="late").values_list("benchmark__key", "fixing_date"))
    found, seen = Counter(dict.fromkeys(FAILURES, 0), due=len(due)), Counter()
    columns = "benchmark__key", "fixing_date", "tenor", "value", "late", "published_at", "committed"
    for key, day, tenor, value, late, published_at, committed_at in rows.values_list(*columns):
        seen[key, day, tenor] += 1
        if (key, day, tenor) not in due:
            found["early"] += 1
            continue
        expected, each = due[key, day, tenor]
        on_record = late and (key, day) in noticed
        found["wrong"] += value != expected
        found["early"] += not each.publish_at <= published_at <= committed_at
        found["late"] += committed_at > each.publish_at + LATE_AFTER
        found["recorded as late"] += on_record
        found["late but not recorded"] += committed_at > each.publish_at + LATE_AFTER + _COMMITTING and not on_record
    found["published"], found["missing"] = seen.total(), len(due.keys() - seen.keys())
    logged = Counter(
        (entry.benchmark_key, date.fromisoformat(entry.content["facts"]["date"]), value["tenor"])
        for entry in LogEntry.objects.filter(action="values.published")
        for value in entry.content["facts"]["values"]
    )
    once = [Counter(model.objects.values_list("benchmark", "fixing_date")) for model in (Run, Secret)]
    inputs = Counter(
        (key, day)
        for key, days in Delivery.objects.filter(late=False).values_list("benchmark__key", "days")
        for day in days
    )
    found["duplicates"] = sum(counts.total() - len(counts) for counts in (seen, logged, inputs, *once))
    sent = {(f"{each.city}-{kind}", str(each.day)) for each in rig.due for kind in ("dropped", "uploaded")}
    found["inputs"], found["lost inputs"] = len(sent), len(sent - inputs.keys())
    found["votes"], found["lost votes"] = (
        len(rig.votes),
        len({*rig.votes} - {*Vote.objects.values_list("pk", flat=True)}),
    )
    found["unsigned"] = LogEntry.objects.filter(action="checkpoint.missed").count()
    if with_verify:
        try:
            verify()
        except Differs:
            found["verify failed"] = 1
    return dict(found)


def failures(found):
    return {name: found[name] for name in FAILURES if found[name]}


def undelivered(rig):
    entries = LogEntry.objects.filter(action__in=["values.published", "notice.issued"]).values_list("pk", flat=True)
    return {f"entry-{pk}" for pk in entries} - {*rig.webhook.got}
