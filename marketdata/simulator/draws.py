"""Random numbers that depend on a name alone, so that any day can be drawn without the days before it."""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]
T = TypeVar("T")


def _digest(name: Sequence[object]) -> bytes:
    return hashlib.sha256("|".join(map(str, name)).encode()).digest()


def uniforms(*name: object) -> Floats:
    """Eight numbers from 0 up to 1."""
    return np.frombuffer(_digest(name), dtype=">u4").astype(np.float64) / 2**32


def generator(*name: object) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(int.from_bytes(_digest(name), "big")))


def pick(rng: np.random.Generator, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]
