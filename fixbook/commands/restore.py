from argparse import ArgumentParser, Namespace
from contextlib import suppress
from datetime import UTC
from pathlib import Path

from django.utils import timezone

from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from evidence.verifying import verify
from fixbook.backups.restoring import restore_backup
from fixings.drop_folder import make_folders


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="what `fixbook backup` wrote")


def run(options: Namespace) -> None:
    manifest = restore_backup(options.file)
    print(f"Restored the backup of {manifest.made_at.astimezone(UTC):%F %T} UTC.", flush=True)
    try:
        print(verify())
    except Refusal as finding:
        # It stays: the only backup that there is must not be lost for one damaged record.
        raise Refusal(f"All that the backup holds is restored, but `verify` did not pass. {finding}") from None
    finally:
        with suppress(Refusal):
            make_folders(Rulebook(), timezone.now())
