from argparse import ArgumentParser, Namespace

from fixbook.commands.arguments import port
from fixbook.serving import listen, serve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=port, default=8000, help="default: 8000")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: 127.0.0.1")


def run(options: Namespace) -> None:
    serve(listen(options.host, options.port))
