"""Signs the state of the log. Anyone who keeps a checkpoint can later show that the log has only grown."""

import logging
from datetime import datetime

from django.db import transaction

from audit import keys, log, merkle, tree
from audit.actions import register
from audit.models import Checkpoint, LogEntry, SigningKey
from audit.notes import BadNote, Head, Signer, Verifier, open_checkpoint, sign, split_note
from calculations.errors import Refusal

KEY_ADOPTED = register("key.adopted", "Signing key taken into use")
CHECKPOINT_MISSED = register("checkpoint.missed", "Published without a checkpoint")
KEPT = "the checkpoint in FIXBOOK_HOME/keys/log-checkpoint"
_logger = logging.getLogger(__name__)


def latest() -> Checkpoint | None:
    return Checkpoint.objects.order_by("size").last()


def current_signer() -> Signer:
    """Call under the write lock. Only a log that has never been signed gets a key by itself."""
    if signer := keys.signer():
        _require_not_replaced(signer)
        return signer
    if SigningKey.objects.exists():
        raise keys.NoKey(
            "The log's signing key is missing from FIXBOOK_HOME/keys. Restore it, or `fixbook rotate-key`."
        )
    return keys.new_signer()


def _require_not_replaced(signer: Signer) -> None:
    adopted = list(SigningKey.objects.order_by("pk").values_list("verifier", flat=True))
    if str(signer.verifier) in adopted[:-1]:
        raise keys.NoKey(
            "This machine's signing key has been replaced. Copy FIXBOOK_HOME/keys from the machine on which "
            "`fixbook rotate-key` was run."
        )


def make_checkpoint(at: datetime) -> Checkpoint:
    """Of the whole log. Safe to repeat."""
    with log.changing():
        signer = current_signer()
        _adopt(signer, at)
        return _sign(at, signer)


def _adopt(signer: Signer, at: datetime, reason: str = "") -> bool:
    """Says whether the log had yet to record the key."""
    key, is_new = SigningKey.objects.get_or_create(verifier=str(signer.verifier), defaults={"adopted_at": at})
    if is_new:
        log.record(KEY_ADOPTED, key, None, at, reason, facts={"key": key.verifier})
    return is_new


def _sign(at: datetime, *signers: Signer) -> Checkpoint:
    size, last = log.length(), latest()
    head = Head(signers[0].verifier.name, size, tree.root(size))
    _require_growth(last, head)
    if last and last.size == size:
        return last
    made = Checkpoint.objects.create(size=size, note=sign(str(head), *signers), made_at=at)
    transaction.on_commit(lambda: keys.keep_checkpoint(made.note), robust=True)
    return made


def _require_growth(last: Checkpoint | None, head: Head) -> None:
    """The key must never vouch for two histories, even if the database has lost the checkpoints of one."""
    names = {last.note: "its last checkpoint"} if last else {}
    if kept := keys.last_checkpoint():
        names.setdefault(kept, KEPT)
    for note, name in names.items():
        try:
            before = open_checkpoint(note, keys.verifiers())
        except BadNote as fault:
            raise tree.BrokenLog(f"The log is not signed, since {name} cannot be trusted. {fault}") from None
        proof = tree.consistency_proof(before.size, head.size) if before.size <= head.size else []
        if not merkle.proves_consistency(before.size, head.size, proof, before.root, head.root):
            raise tree.BrokenLog(f"The log does not follow from {name}, so no other is signed. Run `fixbook verify`.")


def checkpoint_publication(entry: LogEntry, at: datetime) -> None:
    """Right after its entry, in its transaction. A publication goes out even if this fails, and the log says so."""
    try:
        signer = current_signer()
        _sign(at, signer)
        if _adopt(signer, at):
            _sign(at, signer)
    except Refusal as refusal:
        _logger.error("A publication has no checkpoint. %s", refusal)
        log.record(CHECKPOINT_MISSED, entry, None, at, str(refusal), title=f"Log entry {entry.position}")


def keep_up(at: datetime) -> None:
    """For the schedule, so that votes and desk events do not wait for the next publication to be signed."""
    last = latest()
    if last is None or last.size != log.length():
        make_checkpoint(at)


def rotate_key(reason: str, at: datetime) -> Checkpoint:
    """The checkpoint that first shows the new key is signed by the old one too, unless that is lost."""
    with log.changing():
        old, last = keys.signer(), latest()
        if old:
            _require_not_replaced(old)
        _require_growth(last, Head("", log.length(), tree.root(log.length())))  # before the old key is gone
        new = keys.new_signer(old.verifier.name if old else Head.of(split_note(last.note)[0]).origin if last else "")
        _adopt(new, at, reason)
        return _sign(at, new, *filter(None, [old]))


def verifier_of(checkpoint: Checkpoint) -> Verifier:
    """The key of its first signature."""
    name, signature = split_note(checkpoint.note)[1][0]
    for text in SigningKey.objects.values_list("verifier", flat=True):
        if (verifier := Verifier.of(text)).name == name and verifier.key_id == signature[:4]:
            return verifier
    raise BadNote("The latest checkpoint is signed by a key that the log does not record.")
