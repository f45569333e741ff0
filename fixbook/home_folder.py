"""The folder of the embedded database, stored input, drop folders and keys."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from calculations.errors import Refusal


def home_folder() -> Path:
    home = Path(os.environ.get("FIXBOOK_HOME") or user_data_path("fixbook", appauthor=False)).expanduser().absolute()
    try:
        home.mkdir(parents=True, exist_ok=True)
        (home / "keys").mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal(f"FIXBOOK_HOME ({home}) cannot be used: {error.strerror}.") from None
    return home


def secret_key(home: Path) -> str:
    """Made on first use. A link appears whole or not at all, so processes that start together agree."""
    path = home / "keys" / "web-secret"
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, path)
                except FileExistsError:
                    return path.read_text().strip()
        return path.read_text().strip()
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None
