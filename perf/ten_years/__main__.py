import os
import tempfile
from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from fixbook.startup import django_running
from perf.servers import postgresql
from perf.ten_years import NOW

# These only make loading quicker. It vacuums and analyses once, after loading.
LOADING = "fsync=off full_page_writes=off wal_level=minimal max_wal_senders=0 maintenance_work_mem=256MB autovacuum=off"


def main() -> None:
    parser = ArgumentParser(prog="python -m perf.ten_years")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the databases there, or use those it has")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the pages whose names have this expression")
    parser.add_argument("--rounds", type=int, default=20, help="how often each is opened at each size")
    options = parser.parse_args()
    if options.rounds < 2:
        parser.error("--rounds must be 2 or more")
    with ExitStack() as stack:
        folder = (options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        folder.mkdir(exist_ok=True)
        address = stack.enter_context(postgresql(folder, LOADING))
        os.environ.update(FIXBOOK_HOME=f"{folder}/home", DATABASE_URL=f"{address}postgres", REDIS_URL="", EMAIL_URL="")
        with patch("django.utils.timezone.now", lambda: NOW), django_running():
            from perf.ten_years.building import build
            from perf.ten_years.measuring import measure

            build()
            measure(options.only, options.rounds)


if __name__ == "__main__":
    main()
