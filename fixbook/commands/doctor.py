from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from calculations.errors import Refusal
from fixbook.celery import ERRANDS, app
from fixbook.commands.arguments import add_format
from fixbook.commands.output import print_rows
from fixings.queues import QUEUE
from monitoring.doctor import examine


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--mail-to", metavar="ADDRESS", help="send a test message there")
    add_format(parser)


def run(options: Namespace) -> None:
    if options.mail_to is not None:
        try:
            validate_email(options.mail_to)
        except ValidationError:
            raise Refusal("--mail-to must be one e-mail address.") from None
    found = examine(app, [QUEUE, *ERRANDS], options.mail_to)
    rows = [(name, finding.state, finding.found, finding.advice) for name, finding in found]
    if options.format == "table":
        _print_lines(rows)
    else:
        print_rows(("check", "state", "found", "advice"), rows, options.format)
    if failures := dict.fromkeys(name for name, state, *_ in rows if state == "failed"):
        raise Refusal(f"Failed: {', '.join(failures)}.")


def _print_lines(rows: Sequence[tuple[str, str, str, str]]) -> None:
    """Advice goes beneath its finding: side by side, they would not fit a terminal."""
    for name, state, found, advice in rows:
        print(f"{state:<9}{name:<14}{found}" + f"\n{'':<23}{advice}" * bool(advice), flush=True)
