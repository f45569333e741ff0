from argparse import ArgumentParser, Namespace

from django.utils import timezone

from marketdata.models import Source
from marketdata.sources import register_source


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("key", metavar="KEY", help="as it appears in the files' venue or source column")
    parser.add_argument("--kind", required=True, choices=Source.Kind.values)
    parser.add_argument("--name", help="default: the key")


def run(options: Namespace) -> None:
    source = register_source(options.key.lower(), options.name or options.key, options.kind, None, timezone.now())
    print(f"Registered {source}.")
