from collections.abc import Sequence
from datetime import datetime

from django.core.management import call_command

from audit import log
from benchmarks.catalogue import FamilyDefinition
from benchmarks.loading import load_family
from benchmarks.rulebook import Rulebook
from fixings.drop_folder import make_folders
from marketdata.sources import register_reference_sources


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


def load_families(families: Sequence[FamilyDefinition], at: datetime) -> list[FamilyDefinition]:
    """Loads all or none, with the reference sources, and gives those that are new."""
    with log.changing():
        register_reference_sources(at)
        loaded = [family for family in families if load_family(family, at)]
    make_folders(Rulebook(), at)
    return loaded
