"""The log's signing key, the public half of each key that it has had, and the last checkpoint. They are files: whoever
can rewrite the database must not be able to sign for it, to say whose signatures count, or to hide what was signed."""

import secrets
from pathlib import Path

from django.conf import settings

from audit.files import written_whole
from audit.notes import Signer, Verifier
from calculations.errors import Refusal


class NoKey(Refusal):
    pass


def _path(name: str) -> Path:
    return Path(settings.FIXBOOK_HOME) / "keys" / name


def _read(name: str) -> str:
    try:
        return _path(name).read_text("utf-8", errors="replace")
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise NoKey(f"{_path(name)}: {error.strerror}.") from None


def _write(name: str, text: str) -> None:
    """Whole or not at all, and for its owner alone."""
    try:
        _path(name).parent.mkdir(mode=0o700, exist_ok=True)
        with written_whole(_path(name)) as stream:
            stream.write(text.encode())
    except OSError as error:
        raise NoKey(f"{_path(name)}: {error.strerror}.") from None


def verifiers() -> list[Verifier]:
    """Oldest first."""
    return [Verifier.of(line) for line in _read("log-verifiers").split()]


def signer() -> Signer | None:
    text = _read("log-signing-key")
    return Signer.of(text) if text else None


def last_checkpoint() -> str:
    return _read("log-checkpoint")


def keep_checkpoint(note: str) -> None:
    """Once it is committed. Of two at once the earlier may be kept, which holds as well and covers a little less."""
    _write("log-checkpoint", note)


def new_signer(name: str = "") -> Signer:
    """Call under the write lock. It replaces the last, whose private half is then gone."""
    made = Signer(name or settings.LOG_NAME or f"fixbook/{secrets.token_hex(8)}", secrets.token_bytes(32))
    _write("log-verifiers", "".join(f"{each}\n" for each in (*verifiers(), made.verifier)))
    _write("log-signing-key", f"{made.private_text()}\n")
    return made
