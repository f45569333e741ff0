import os
import secrets
from argparse import ArgumentParser, Namespace

from django.utils import timezone

from fixbook.commands import serve as serve_command
from fixbook.demo.accounts import ACCOUNTS
from fixbook.demo.setting_up import set_up_demo
from fixbook.installation import migrate
from fixbook.serving import listen, serve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--no-serve", action="store_true", help="set up, and stop")
    serve_command.add_arguments(parser)


def run(options: Namespace) -> None:
    # Taken first, so that a port in use is refused before the long part.
    listener = None if options.no_serve else listen(options.host, options.port)
    migrate()
    given = os.environ.get("FIXBOOK_DEMO_PASSWORD")
    password = given or secrets.token_urlsafe(9)
    live = set_up_demo(password, timezone.now, lambda words: print(words, flush=True))
    print(f"Accounts: {', '.join(ACCOUNTS)}")
    print(f"Password: {'as in FIXBOOK_DEMO_PASSWORD' if given else password}")
    site = f"http://{options.host}:{options.port}" if listener else ""
    print(f"Watch the schedule publish at {live.times.publish_at:%T} UTC: {site}{live.benchmark.get_absolute_url()}")
    if listener:
        serve(listener)
