"""Run in an installation: each argument is a command, or one of the steps below, all in one process."""

import sys
import time
from importlib import import_module
from itertools import count

from fixbook import cli
from fixbook.startup import django_running


def write_for_ever():
    from django.utils import timezone

    from audit.checkpoints import make_checkpoint
    from tests.market import FRIDAY, SONIA, Market

    for size in count(1):
        Market().ingest(SONIA, Market().file(SONIA, FRIDAY, size=size), at=timezone.now())
        print(make_checkpoint(timezone.now()).size, flush=True)
        time.sleep(0.3)


def start_an_installation():
    from django.core.management import call_command

    call_command("migrate", "contenttypes", verbosity=0)


def say_what_the_role_can_do():
    from audit import triggers

    print(f"Can drop: {triggers.role_can_drop()}. Weaknesses: {triggers.weaknesses()}.")


if __name__ == "__main__":
    steps = sys.argv[1:]
    if steps[0] == "as_a_later_release":
        import_module("fixbook.settings").INSTALLED_APPS.append("tests.backups.later")
        del steps[0]
    with django_running():
        for name, *arguments in map(str.split, steps):
            globals()[name]() if name in globals() else cli._run_command(name, arguments)
