from datetime import date

import pytest

from calculations.seeds import commitment, seed_of, snapshot_offset_ms

# The expected figures come from sha256sum and openssl, as they would for an outsider who checks a fixing.


def test_the_commitment_is_the_digest_of_the_secret():
    assert commitment(b"abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


@pytest.mark.parametrize("digests", [["61" * 32, "62" * 32], ["62" * 32, "61" * 32]])
def test_the_seed_hashes_the_secret_and_the_sorted_digests_as_bytes(digests):
    assert seed_of(b"s" * 32, digests).hex() == "8afdf6c26ff00eaf2c943953e945ec3cb1ee37f6b8f563e79b8d8327428214b5"


@pytest.mark.parametrize(
    ("key", "day", "level", "block", "offset"),
    [
        ("eur-euribor-1100", 2, 1, 0, 611),
        ("eur-euribor-1100", 2, 1, 23, 2077),
        ("eur-euribor-1100", 2, 2, 0, 4372),
        ("eur-euribor-1100", 3, 1, 0, 1780),
        ("eur-euribor-1200", 2, 1, 0, 2583),
    ],
)
def test_an_offset_depends_on_benchmark_date_level_and_block(key, day, level, block, offset):
    seed = bytes.fromhex("00112233445566778899aabbccddeeff")
    assert snapshot_offset_ms(seed, key, date(2026, 11, day), level, block, 5000) == offset
