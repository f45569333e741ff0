from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

from audit import checkpoints, keys, log, merkle, tree
from audit.models import SigningKey
from audit.notes import open_checkpoint
from monitoring.doctor.findings import Finding, failed, ok, warning

_COPY = "Copy FIXBOOK_HOME/keys from the machine that last signed, or from a backup."
_SECRETS = ("log-signing-key", "web-secret")


def key_files() -> Iterator[Finding]:
    folder, signer = Path(settings.FIXBOOK_HOME) / "keys", keys.signer()
    if signer is None:
        yield failed("The log's signing key is missing.", f"{_COPY} If this is new, run `fixbook init`.")
    elif signer.verifier not in keys.verifiers():
        yield failed("keys/log-verifiers does not list the signing key.", _COPY)
    elif exposed := [name for name in _SECRETS if (folder / name).exists() and (folder / name).stat().st_mode & 0o077]:
        yield failed(f"Others have access to {' and '.join(exposed)}.", "Run `chmod go= FIXBOOK_HOME/keys/*`.")
    elif folder.stat().st_mode & 0o022:
        yield failed("Others can replace the keys.", "Run `chmod go= FIXBOOK_HOME/keys`.")
    else:
        yield ok("The signing key is present, and private.")


def checkpoint() -> Iterator[Finding]:
    # In this order, so that a checkpoint signed meanwhile is not taken for one that the log has lost.
    kept, last, size = keys.last_checkpoint(), checkpoints.latest(), log.length()
    signer, adopted = keys.signer(), SigningKey.objects.order_by("pk").last()
    if last is None or adopted is None:
        yield failed("The log has never been signed.", "Run `fixbook init`.")
    elif signer is None or str(signer.verifier) != adopted.verifier:
        yield failed("This machine does not have the log's current key.", _COPY)
    elif not all(_log_follows(note, size) for note in (last.note, kept) if note):
        advice = "It was rolled back or changed. Run `fixbook verify`, and tell compliance."
        yield failed("The log does not follow from its last checkpoint.", advice)
    elif not kept:
        yield warning("No checkpoint is kept beside the keys, so a rollback would go unseen here.", _COPY)
    else:
        yield ok("The key is the log's current one, and the log follows from its last checkpoint.")


def _log_follows(note: str, size: int) -> bool:
    head = open_checkpoint(note, keys.verifiers())
    return head.size <= size and merkle.proves_consistency(
        head.size, size, tree.consistency_proof(head.size, size), head.root, tree.root(size)
    )
