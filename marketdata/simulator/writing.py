"""Whole numbers of ticks and lots as exact text, and lines as a file."""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from marketdata.simulator.draws import Whole


def decimal_texts(counts: Whole, step: Decimal) -> list[str]:
    """Each count times the step. Few are distinct, so each of those is formatted once."""
    distinct, codes = np.unique(counts, return_inverse=True)
    texts: list[str] = np.array([f"{count * step:f}" for count in distinct.tolist()], dtype=object)[codes].tolist()
    return texts


def csv_file(header: str, lines: Iterable[str]) -> bytes:
    return "\n".join((header, *lines, "")).encode()
