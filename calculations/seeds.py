"""How a secret becomes snapshot times. Anyone can repeat these steps once the secret is public."""

import hashlib
import hmac
from collections.abc import Iterable
from datetime import date


def commitment(secret: bytes) -> str:
    return hashlib.sha256(secret).hexdigest()


def seed_of(secret: bytes, input_digests: Iterable[str]) -> bytes:
    return hashlib.sha256(secret + b"".join(sorted(bytes.fromhex(digest) for digest in input_digests))).digest()


def snapshot_offset_ms(seed: bytes, key: str, fixing_date: date, level: int, block: int, block_ms: int) -> int:
    digest = hmac.digest(seed, f"{key}|{fixing_date.isoformat()}|{level}|{block}".encode(), "sha256")
    return int.from_bytes(digest[:8], "big") % block_ms
