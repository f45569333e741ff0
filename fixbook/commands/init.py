from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from audit.checkpoints import make_checkpoint, verifier_of
from audit.triggers import role_can_drop
from benchmarks.catalogue import read_own_benchmark, reference_families
from calculations.explanations import counted
from fixbook.commands.output import remark
from fixbook.installation import load_families, migrate
from governance.bodies import create_usual_bodies
from people.models import User


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--catalogue", action="store_true", help="load the reference benchmarks and sources")
    parser.add_argument(
        "--benchmark", action="append", default=[], type=Path, metavar="FILE", help="load a benchmark of one's own"
    )


def run(options: Namespace) -> None:
    reference = reference_families() if options.catalogue else []
    own = [read_own_benchmark(path) for path in options.benchmark]
    migrate()
    create_usual_bodies(timezone.now())
    verifier = verifier_of(make_checkpoint(timezone.now()))
    print(f"The database and keys are ready. FIXBOOK_HOME is {settings.FIXBOOK_HOME}.")
    print(f"The log is signed with the key {verifier}")
    if settings.DATABASE_OWNER and role_can_drop():
        remark("The role in DATABASE_URL could still drop the append-only triggers. See docs/database.md.")
    loaded = load_families(reference, timezone.now(), own) if reference or own else []
    for family in (*reference, *own):
        if family in loaded:
            print(f"Loaded {family.name}: {counted(len(family.benchmarks), 'benchmark')}, scheduled from today.")
        else:
            print(f"{family.name} was already loaded, and is left as it was.")
    if not User.objects.exists():
        print("There is no account yet: `fixbook add-user NAME --role ROLE` makes one.")
