"""Arrays of exact whole numbers: int64 where that cannot overflow, and else Python's own, which take the same code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from calculations.rounding import WORKING_DECIMALS
from calculations.rows import Column

Wholes = NDArray[Any]
Indices = NDArray[np.intp]

INT64_LIMIT = 2**63


def holding(bound: int, numbers: Wholes) -> Wholes:
    """The numbers in a type that holds any result up to the bound in size."""
    return numbers.astype(np.int64 if bound < INT64_LIMIT else object, copy=False)


def largest(numbers: Wholes) -> int:
    """In size, and at least 1, so that a product of these bounds each of its factors."""
    return int(np.abs(numbers).max(initial=1))


def parsed(column: Column, rows: Indices, least_decimals: int = 0) -> tuple[Wholes, Indices, int]:
    """The values that the rows have, in units of their last decimal; each row's place among them; and the decimals."""
    present, places = renumbered(column.codes.take(rows), len(column.values))
    texts = [column.values[code] for code in present.tolist()]
    array = np.array(texts, dtype=bytes)
    points, lengths = np.strings.find(array, b"."), np.strings.str_len(array)
    own = np.where(points < 0, 0, lengths - points - 1)
    decimals = int(own.max(initial=least_decimals))
    bound = 10 ** (int(np.where(points < 0, lengths, points).max(initial=0)) + decimals)
    digits = np.array([int(text.replace(".", "")) for text in texts], dtype=object)
    return holding(bound, digits) * 10 ** holding(bound, decimals - own), places, decimals


def renumbered(codes: NDArray[np.integer], span: int) -> tuple[Indices, Indices]:
    """As `np.unique` with its inverse, for codes below `span`. It sorts only where they are sparse."""
    if span > 16 * len(codes):
        return np.unique(codes.astype(np.intp), return_inverse=True)
    present = np.bincount(codes, minlength=span) > 0
    return np.flatnonzero(present), (present.cumsum() - 1).take(codes)


def ranks(numbers: Wholes) -> Indices:
    return np.unique(numbers, return_inverse=True)[1]


def running(numbers: Wholes) -> Wholes:
    """The sum before each number, and then that of all."""
    sums = np.zeros(len(numbers) + 1, dtype=numbers.dtype)
    np.cumsum(numbers, out=sums[1:])
    return sums


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """The indices of each range in turn."""
    before = running(lengths)
    indices: Indices = np.repeat(starts - before[:-1], lengths) + np.arange(before[-1])
    return indices


def run_edges(first: NDArray[Any], *others: NDArray[Any]) -> Indices:
    """Where each run of rows that are equal in all the arrays starts, and then their length."""
    is_edge = np.ones(len(first) + 1, dtype=bool)
    np.not_equal(first[1:], first[:-1], out=is_edge[1:-1])
    for other in others:
        is_edge[1:-1] |= other[1:] != other[:-1]
    return np.flatnonzero(is_edge)


def ratio_texts(numerators: Wholes, denominators: Wholes) -> list[str]:
    """`ratio_text` of each pair."""
    one = 10**WORKING_DECIMALS
    bound = 2 * (largest(numerators) * one + largest(denominators))
    numerators, denominators = holding(bound, numerators), holding(bound, denominators)
    units = (2 * one * np.abs(numerators) + denominators) // (2 * denominators)
    signs = np.where((numerators < 0) & (units > 0), "-", "").tolist()
    # With a 1 before them, the decimals need no padding.
    parts = zip(signs, (units // one).tolist(), map(str, (units % one + one).tolist()), strict=True)
    return [f"{sign}{whole}.{rest[1:]}" for sign, whole, rest in parts]
