"""Arguments that several commands share."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path

from calculations.calendars import FIRST_DATE, LAST_DATE
from calculations.errors import Refusal
from marketdata.reading import Hints
from marketdata.reading.hints import CHOICES, HELP, instruments_in, option_of


def iso_date(text: str) -> date:
    try:
        day = date.fromisoformat(text.strip()) if re.fullmatch(r"\s*\d{4}-?\d\d-?\d\d\s*", text) else None
    except ValueError:
        day = None
    if day is None:
        raise ArgumentTypeError(f"{text} is not a date such as 2026-03-30")
    if not FIRST_DATE <= day <= LAST_DATE:
        raise ArgumentTypeError(f"{text} is not between {FIRST_DATE} and {LAST_DATE}")
    return day


def hex_seed(text: str) -> bytes:
    try:
        if seed := bytes.fromhex(text):
            return seed
    except ValueError:
        pass
    raise ArgumentTypeError(f"'{text}' is not an even number of hexadecimal digits")


def port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65_536:
        raise ArgumentTypeError(f"{text} is not a port from 1 to 65535")
    return int(text)


def whole_number(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 10_000:
        raise ArgumentTypeError(f"{text} is not a whole number from 1 to 10000")
    return int(text)


def add_format(parser: ArgumentParser, default: str = "table") -> None:
    parser.add_argument("--format", choices=("table", "csv", "json"), default=default, help=f"default: {default}")


def add_period(parser: ArgumentParser) -> None:
    parser.add_argument("--from", dest="first", type=iso_date, metavar="DATE", help="the first fixing date")
    parser.add_argument("--to", dest="last", type=iso_date, metavar="DATE", help="the last fixing date")


def period_of(options: Namespace) -> tuple[date, date]:
    first, last = options.first or FIRST_DATE, options.last or LAST_DATE
    if first > last:
        raise Refusal(f"--from {first} is after --to {last}.")
    return first, last


def add_hints(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what a file does not say itself")
    for name, words in HELP.items():
        is_many = name == "instruments"
        metavar = "CODE=TENOR" if is_many else "|".join(CHOICES.get(name, ())) or None
        action = "append" if is_many else "store"
        group.add_argument(option_of(name), dest=name, action=action, metavar=metavar, help=words)


def hints_of(options: Namespace) -> Hints:
    given = {name: getattr(options, name) for name in HELP}
    given["instruments"] = instruments_in(options.instruments or ())
    return Hints(**given)


def mapped_hints_of(options: Namespace) -> Hints:
    """For a command that has --mapping."""
    hints, path = hints_of(options), options.mapping
    return hints.checked().under(Hints.from_stored(text_of(path), str(path))) if path else hints


def text_of(path: Path) -> str:
    """Of a small file that may have been saved on Windows."""
    try:
        with path.open("rb") as stream:
            content = stream.read(2**20)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return content.decode(encoding, errors="replace").replace("\r\n", "\n").strip() + "\n"
