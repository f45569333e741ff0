"""Run in an empty installation, with a release's folder: restores it, and checks that all of it can still be read."""

import re
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from fixbook import cli
from fixbook.startup import django_running


def run(name, *arguments):
    with redirect_stdout(StringIO()) as printed:
        cli._run_command(name, list(map(str, arguments)))
    return printed.getvalue()


def pages():
    from django.apps import apps
    from django.urls import reverse

    from fixings.models import DeskDay, Determination

    yield from map(reverse, ("home", "board", "log", "governance", "backtests", "mappings", "imports", "notices"))
    for model in apps.get_models():
        if hasattr(model, "get_absolute_url") and model._meta.app_label not in ("auth", "socialaccount"):
            yield from (each.get_absolute_url() for each in model._default_manager.order_by("-pk")[:1])
    values = Determination.objects.filter(publication__value__gt="")
    yield from {(each.run.benchmark_id, each.held): each.get_absolute_url() for each in values}.values()
    yield from (reverse("screen-csv", args=[day.benchmark.key, day.fixing_date]) for day in DeskDay.objects.all())


def open_pages():
    from django.test import Client

    from people.models import User

    readers = {name: Client(SERVER_NAME="127.0.0.1") for name in ("compliance", "compliance-2", "oc-chair", "admin")}
    for name, client in readers.items():
        client.force_login(User.objects.get(username=name))
    paths = sorted(set(pages()) - {""})
    for path in paths:
        assert any(client.get(path).status_code == 200 for client in readers.values()), path
    return len(paths)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    with django_running():
        assert "agree" in run("restore", folder / "backup.tar.gz")
        kept = {path.stem: path.read_text("utf-8") for path in folder.glob("exports/*.csv")}
        assert len(kept) >= 6
        for key, rows in kept.items():
            assert run("export", key).splitlines() == rows.splitlines(), key
        assert len(re.findall(r"\bsame\b", run("replay", "--workers", 1))) >= len(kept)
        run("rotate-key")  # the signing key is not kept
        assert open_pages() > 25
        assert "has only grown" in run("verify", "--checkpoint", folder / "checkpoint.txt")
