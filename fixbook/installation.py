from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from audit import log
from audit.triggers import role_can_drop, weaknesses
from benchmarks.catalogue import FamilyDefinition
from benchmarks.loading import is_loaded, load_family
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixbook.ownership import as_owner
from fixbook.startup import is_up_to_date, require_no_later_release
from fixings.desk.people import onboard_reference_clients
from fixings.drop_folder import make_folders
from governance.models import Membership
from marketdata.sources import register_reference_sources


def migrate() -> None:
    if not settings.DATABASE_OWNER and not role_can_drop() and is_up_to_date() and not weaknesses():
        return  # there is nothing to do, and this role could not do it
    with as_owner() as grant:
        require_no_later_release(MigrationLoader(connection))
        call_command("migrate", interactive=False, verbosity=0)
        grant()


def load_families(
    families: Sequence[FamilyDefinition], at: datetime, own: Sequence[FamilyDefinition] = ()
) -> list[FamilyDefinition]:
    """Loads all or none, with the reference sources and clients, and gives those that are new.

    `families` come with the product. A user's `own` are taken only while there is no one to approve them.
    """
    with log.changing():
        if own and Membership.objects.exists():
            for family in own:
                _require_loaded(family)
        register_reference_sources(at)
        loaded = [family for family in (*families, *own) if load_family(family, at)]
        if any(family.key == "desk" and family in loaded for family in families):
            onboard_reference_clients(at)
    make_folders(Rulebook(), at)
    return loaded


def _require_loaded(family: FamilyDefinition) -> None:
    if is_loaded(family):
        return
    if Benchmark.objects.filter(key__in=[each.key for each in family.benchmarks]).exists():
        fault, way = "differs from what was loaded", "Propose a methodology change at /governance/changes/"
    else:
        fault, way = "is a new benchmark", "Upload the file at /governance/launches/new/"
    raise Refusal(
        f"{family.key} {fault}. The committees have members now, so that needs their approval, and nothing was "
        f"loaded. {way}."
    )
