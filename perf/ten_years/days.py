"""Fills the years before the demo with copies of its days, each with all the rows that the day left.

The copies have the sizes, links and order of real records, but not their digests, so `verify` would refuse them.
"""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from django.apps import apps
from django.db import connection, models

from audit.models import LogEntry
from benchmarks.catalogue import reference_families
from benchmarks.rulebook import Rulebook
from fixings.models import Run

FIRST_DEMO_ID = 10**9  # so that the copies, which are older, can have the lower ids
_OF_DAY = "JOIN originals o ON (o.benchmark_id, o.fixing_date) = (t.benchmark_id, t.fixing_date)"
# How each kind of row belongs to an original day. One comes after those that it is found through.
PARTS = {
    "fixings.secret": _OF_DAY,
    "fixings.run": _OF_DAY,
    "fixings.determination": "JOIN of_fixings_run o ON o.id = t.run_id",
    "fixings.holdproposal": "JOIN of_fixings_determination o ON o.id = t.determination_id",
    "fixings.holddecision": "JOIN of_fixings_holdproposal o ON o.id = t.proposal_id",
    "fixings.remark": "JOIN of_fixings_determination o ON o.id = t.determination_id",
    "fixings.judgement": _OF_DAY,
    "fixings.publication": _OF_DAY,
    "benchmarks.notice": _OF_DAY,
    "fixings.delivery": "JOIN originals o ON o.benchmark_id = t.benchmark_id AND t.days ? o.fixing_date::text",
    "marketdata.storedinput": "JOIN fixings_delivery d ON d.stored_id = t.id JOIN of_fixings_delivery o ON o.id = d.id",
    "fixings.deskday": _OF_DAY,
    "fixings.deskevent": "JOIN of_fixings_deskday o ON o.id = t.day_id",
    "fixings.tapeline": "JOIN of_fixings_deskday o ON o.id = t.day_id",
}
_ROOM = 4096  # ids for one day's rows of one kind
_INSTANTS = {"at", "given_at", "first_instant", "last_instant"}
_WITH_DATES = {"days", "late_for", "uses", "earlier_values", "title", "name", "path"}
_OVERRIDES = {
    "simulated": "false",
    "fixings_publication.late": "t.late OR (c.n % 101 = 0 AND t.corrects_id IS NULL)",
    "fixings_publication.entry_id": "(SELECT position FROM entries e WHERE (e.n, e.original) = (c.n, t.entry_id))",
    "marketdata_storedinput.digest": "encode(sha256((t.digest || c.n)::bytea), 'hex')",
}


def sql(statement: str, *parameters: Any) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)


def leave_room() -> None:
    for label in (*PARTS, "distribution.dispatch", "distribution.attempt", "governance.case", "governance.motion"):
        sql("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", label.replace(".", "_"), FIRST_DEMO_ID)


def copy_days(first: date) -> None:
    _plan(first)
    for label, join in PARTS.items():
        table = label.replace(".", "_")
        sql(f"""CREATE TEMP TABLE of_{table} AS
            SELECT t.id, o.original, row_number() OVER (PARTITION BY o.original ORDER BY t.id) AS place
            FROM {table} t {join}; CREATE INDEX ON of_{table} (id); ANALYZE of_{table}""")
    _place_entries()
    for label in PARTS:
        _copy(apps.get_model(label))
    _copy_entries()
    _add_what_follows(first)


def _plan(first: date) -> None:
    """Each business day of each of the catalogue's benchmarks gets one of its finished days, in turn."""
    rulebook, families = Rulebook(), [family.key for family in reference_families()]
    runs = Run.objects.filter(benchmark__family__key__in=families, revision=1).order_by("fixing_date")
    finished, copies = defaultdict(list), []
    for run in runs.filter(open=None):
        finished[run.benchmark].append(run)
    for benchmark, own in finished.items():
        last = runs.filter(benchmark=benchmark)[0].fixing_date - timedelta(days=1)
        for number, fixing in enumerate(rulebook.fixings(benchmark, first, last)):
            copies.append((fixing.times.publish_at, fixing.date, own[number % len(own)].pk))
    _, days, originals = map(list, zip(*sorted(copies), strict=True))
    sql(
        "CREATE TEMP TABLE originals AS SELECT id AS original, benchmark_id, fixing_date FROM fixings_run "
        "WHERE id = ANY(%s)",
        list(set(originals)),
    )
    sql(
        """CREATE TEMP TABLE copies AS
        SELECT n, original, day - fixing_date AS shift, fixing_date::text AS was, day::text AS becomes
        FROM unnest(%s::date[], %s::bigint[]) WITH ORDINALITY AS c(day, original, n) JOIN originals USING (original)
        ORDER BY n""",
        days,
        originals,
    )
    sql("CREATE INDEX ON copies (n); ANALYZE copies")


def _place_entries() -> None:
    subjects = " UNION ALL ".join(
        f"SELECT '{label}:' AS kind, id, original, place FROM of_{label.replace('.', '_')}" for label in PARTS
    )
    sql(f"""CREATE TEMP TABLE entries AS
        SELECT c.n, t.position AS original, s.kind || (c.n * {_ROOM} + s.place) AS subject,
            row_number() OVER (ORDER BY t.at + c.shift * interval '1 day', c.n, t.position) - 1 AS position
        FROM audit_logentry t JOIN ({subjects}) s ON t.subject = s.kind || s.id JOIN copies c USING (original);
        CREATE INDEX ON entries (n, original); ANALYZE entries""")


def _value(table: str, field: "models.Field[Any, Any]") -> str:
    column = f't."{field.column}"'
    if override := _OVERRIDES.get(f"{table}.{field.column}") or _OVERRIDES.get(field.name):
        return override
    if field.primary_key:
        return f"c.n * {_ROOM} + o.place"
    if isinstance(field, models.ForeignKey) and (other := field.target_field.model._meta).label_lower in PARTS:
        return f"(SELECT c.n * {_ROOM} + place FROM of_{other.db_table} WHERE id = {column})"
    if isinstance(field, models.DateField):
        return f"{column} + c.shift" + " * interval '1 day'" * isinstance(field, models.DateTimeField)
    if field.name in _INSTANTS:
        return f"{column} + c.shift * 86400000000000"
    if field.name in _WITH_DATES:
        return f"replace({column}::text, c.was, c.becomes)::{field.db_type(connection)}"
    return column


def _copy(model: type[models.Model]) -> None:
    table, fields = model._meta.db_table, model._meta.concrete_fields
    columns, values = ", ".join(f'"{f.column}"' for f in fields), ", ".join(_value(table, f) for f in fields)
    # Day by day, so that the rows lie on the disk in the order of time.
    sql(f"""CREATE TEMP TABLE rows AS SELECT t.*, o.original, o.place FROM {table} t JOIN of_{table} o USING (id);
        CREATE INDEX ON rows (original, place); ANALYZE rows;
        INSERT INTO {table} ({columns}) SELECT {values.replace("o.place", "t.place")} FROM copies c,
            LATERAL (SELECT * FROM rows WHERE original = c.original ORDER BY place) t ORDER BY c.n;
        DROP TABLE rows""")


def _copy_entries() -> None:
    """The demo's own entries move up, to follow the copies."""
    sql("CREATE TEMP TABLE logged AS SELECT * FROM audit_logentry JOIN audit_lognote ON entry_id = position")
    by, since = "(SELECT count(*) FROM entries)", f"WHERE id >= {FIRST_DEMO_ID}"
    sql(f"UPDATE audit_logentry SET position = position + {by}")
    for link in LogEntry._meta.get_fields(include_hidden=True):
        if isinstance(link, models.ForeignObjectRel):
            table, column = link.field.model._meta.db_table, link.field.column
            sql(f"UPDATE {table} SET {column} = {column} + {by} {since * (table == 'fixings_publication')}")
    sql(f"UPDATE distribution_vendor SET through = through + {by}")
    copied = "FROM entries e JOIN logged t ON t.position = e.original JOIN copies c USING (n) ORDER BY e.position"
    sql(f"""INSERT INTO audit_logentry
            (position, body, leaf_hash, completes, at, action, actor_id, subject, family_key, benchmark_key)
        SELECT e.position, body, leaf_hash, '', at + shift * interval '1 day', action, actor_id, e.subject,
            family_key, benchmark_key {copied};
        INSERT INTO audit_lognote (entry_id, salt, title, reason, path)
        SELECT e.position, salt, replace(title, was, becomes), reason, replace(path, was, becomes) {copied}""")
    # An entry completes as many subtrees as its position ends in binary ones.
    height = "length(substring(position::bit(40)::text FROM '1*$'))"
    sql(f"UPDATE audit_logentry SET completes = repeat(leaf_hash, {height}) WHERE true")


def _add_what_follows(first: date) -> None:
    """A notice of each late day, a checkpoint and the vendors' messages for each publication, and nightly checks."""
    sql(f"""
        INSERT INTO benchmarks_notice (id, kind, family_id, benchmark_id, fixing_date, title, text, issued_at)
        SELECT min(p.id) + {_ROOM // 2}, 'late', b.family_id, b.id, fixing_date,
            b.name || ', ' || fixing_date || ' was published late', 'Publication was late.', min(published_at)
        FROM fixings_publication p JOIN benchmarks_benchmark b ON b.id = benchmark_id
        WHERE late AND p.id < {FIRST_DEMO_ID} GROUP BY b.id, fixing_date;
        CREATE TEMP TABLE signed AS SELECT note FROM audit_checkpoint LIMIT 1;
        DELETE FROM audit_checkpoint;
        CREATE TEMP TABLE published AS SELECT position, at FROM audit_logentry
        WHERE action = 'values.published' AND position < (SELECT count(*) FROM entries) ORDER BY position;
        INSERT INTO audit_checkpoint (size, note, made_at) SELECT position + 1, note, at FROM published, signed;
        INSERT INTO distribution_dispatch (id, vendor_id, entry_id, queued_at, sent_at, attempts, fault)
        SELECT row_number() OVER (ORDER BY position, v.id), v.id, position, at, at, 1, ''
        FROM published, distribution_vendor v;
        INSERT INTO distribution_attempt (id, dispatch_id, at, delivered, outcome, digest)
        SELECT id, id, sent_at, true, 'Answered 200', repeat('0', 64) FROM distribution_dispatch
        WHERE id < {FIRST_DEMO_ID};
        INSERT INTO audit_verification (night, started_at, finished_at, summary, finding)
        SELECT night, night, night, 'Every record agrees with the log.', ''
        FROM generate_series('{first}', (SELECT max(at) FROM published), interval '1 day') night
        ON CONFLICT DO NOTHING""")
