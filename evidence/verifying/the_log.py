"""One pass over the log: each entry against its own body, the tree, and the checkpoints."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from audit import keys, merkle
from audit.checkpoints import CHECKPOINT_MISSED
from audit.log import FORMAT, digest_of_words
from audit.models import Checkpoint, LogEntry, SigningKey
from audit.notes import BadNote, Head, open_checkpoint
from calculations.errors import Refusal
from calculations.instants import utc_text
from fixings.actions import VALUES_PUBLISHED
from people.models import User
from retention.certificates import ERASED_NOTE, erased_notes

_COLUMNS = (
    *("position", "body", "leaf_hash", "completes", "at", "action", "actor", "subject", "family_key", "benchmark_key"),
    *("note__salt", "note__title", "note__reason", "note__path"),
)


class Differs(Refusal):
    pass


class LogReading:
    def __init__(self) -> None:
        self.entries = self.checkpoints = self.unsigned = 0
        self.labels: set[str] = set()  # of the models that entries are about
        self._verifiers, self._tree = keys.verifiers(), merkle.Frontier()
        self._pseudonyms = {user.pk: user.pseudonym for user in User.objects.all()}
        self._erased = erased_notes()  # the certificates that list them are checked with the records

    def check(self, kept_outside: Mapping[str, str]) -> None:
        """Those are checkpoints from outside the database, each under what to call it."""
        kept = {name: self._open(note, name[0].upper() + name[1:]) for name, note in kept_outside.items()}
        heads = self._heads()
        head, owed = next(heads, None), False
        for row in LogEntry.objects.order_by("position").values_list(*_COLUMNS, named=True).iterator(chunk_size=2000):
            self._check_entry(row)
            # Only the key could have signed for a publication, so a log that was rewritten from before it lacks that.
            if owed and row.action != CHECKPOINT_MISSED.code:
                break
            self.unsigned += owed
            owed = row.action == VALUES_PUBLISHED.code
            if head and head.size == self.entries:
                if head.root != self._tree.root:
                    raise Differs(f"The log's first {head.size:,} entries are not those that their checkpoint signed.")
                head, owed = next(heads, None), False
            for name, each in kept.items():
                if each.size == self.entries and each.root != self._tree.root:
                    raise Differs(f"The log has been rebuilt: its first {each.size:,} entries are not those of {name}.")
            last = row.position
        if owed:
            raise Differs(f"The publication in log entry {last} has no checkpoint, so the log may have been rewritten.")
        for name, missing in (("a checkpoint in the database", head), *kept.items()):
            if missing and (missing.size > self.entries or missing is head):
                raise Differs(
                    f"The log has been rolled back: it has {self.entries:,} entries, and {name} covers "
                    f"{missing.size:,}."
                )

    def _open(self, note: str, name: str) -> Head:
        try:
            return open_checkpoint(note, self._verifiers)
        except BadNote as fault:
            raise Differs(f"{name} does not verify with this installation's keys. {fault}") from None

    def _heads(self) -> Iterator[Head]:
        for key in SigningKey.objects.exclude(verifier__in=[str(each) for each in self._verifiers])[:1]:
            raise Differs(f"The signing key {key} is in the database, but not in FIXBOOK_HOME/keys/log-verifiers.")
        for size, note in Checkpoint.objects.order_by("size").values_list("size", "note").iterator(chunk_size=2000):
            head = self._open(note, f"The stored checkpoint at {size:,} entries")
            if head.size != size:
                raise Differs(f"The checkpoint of {head.size:,} entries is filed as that of {size:,}.")
            self.checkpoints += 1
            yield head

    def _check_entry(self, row: Any) -> None:
        name = f"Log entry {self.entries}"
        if row.position != self.entries:
            raise Differs(f"{name} is missing.")
        leaf = merkle.leaf(row.body.encode())
        if leaf.hex() != row.leaf_hash:
            raise Differs(f"{name} does not match its hash.")
        if b"".join(self._tree.add(leaf)).hex() != row.completes:
            raise Differs(f"{name}, or one shortly before it, does not match the tree.")
        try:
            body = json.loads(row.body)
            said = tuple(body[key] for key in ("format", "position", "at", "action", "subject", "family", "benchmark"))
            actor, note = body["actor"], body["note"]
        except (ValueError, TypeError, KeyError):
            raise Differs(f"{name} is not an entry.") from None
        if said != (FORMAT, row.position, utc_text(row.at), row.action, row.subject, row.family_key, row.benchmark_key):
            raise Differs(f"{name} is filed under another time, action or record than it says.")
        # A restricted entry is filed under no one.
        if actor != self._pseudonyms.get(row.actor) and not (
            row.actor is None and row.action.startswith("restricted.")
        ):
            raise Differs(f"{name} is filed under another person than it says, or that account has been renamed.")
        words = row.note__title, row.note__reason, row.note__path
        is_erased = row.position in self._erased and (row.note__salt, *words) == tuple(ERASED_NOTE.values())
        if not is_erased and (row.note__salt is None or note != digest_of_words(row.note__salt, *words)):
            raise Differs(f"The title, reason or link of log entry {row.position} has been changed or removed.")
        self.labels.add(row.subject.partition(":")[0])
        self.entries += 1
