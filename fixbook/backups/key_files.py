"""FIXBOOK_HOME/keys, read and replaced as a whole."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from django.conf import settings

from audit.files import flush_folder
from calculations.errors import Refusal

CHECKPOINT, SIGNER, VERIFIERS = "log-checkpoint", "log-signing-key", "log-verifiers"
OF_THE_LOG = (CHECKPOINT, SIGNER, VERIFIERS)


def folder() -> Path:
    return Path(settings.FIXBOOK_HOME) / "keys"


def read() -> dict[str, bytes]:
    """In order of name, so the signing key is read before the verifiers, which a rotation writes first."""
    try:
        paths = [path for path in sorted(folder().glob("*")) if not path.name.startswith((".", "tmp"))]  # no drafts
        return {path.name: path.read_bytes() for path in paths if path.is_file()}
    except OSError as error:
        raise Refusal(f"{error.filename}: {error.strerror}.") from None


def replace(keys: Mapping[str, bytes]) -> None:
    """In such an order that, wherever this is cut short, a second restore takes what is left."""
    try:
        folder().mkdir(mode=0o700, exist_ok=True)
        for name in (CHECKPOINT, SIGNER, *(read().keys() - keys.keys())):
            (folder() / name).unlink(missing_ok=True)
        for name in sorted(keys, reverse=True):
            with tempfile.NamedTemporaryFile(dir=folder(), delete=False) as draft:
                draft.write(keys[name])
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(folder() / name)
        flush_folder(folder())
    except OSError as error:
        raise Refusal(f"{folder()}: {error.strerror}.") from None
