from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.utils import timezone

from calculations.explanations import counted
from fixbook.backups.taking import take_backup
from fixbook.commands.output import remark


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the file to write, such as fixbook.tar.gz")


def run(options: Namespace) -> None:
    taken = take_backup(options.file, timezone.now())
    print(f"Wrote {options.file}: {taken.entries:,} log entries and {counted(taken.files, 'stored file')}.")
    print("It holds the signing key and other secrets, and is not encrypted.")
    if taken.lacking:
        remark(f"Storage lacks {counted(taken.lacking, 'file')} that the records name. Run `fixbook verify`.")
