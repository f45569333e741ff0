"""Whether a file with no final line end stops in the middle of its last cell. CSV has no end mark to settle it."""

import re

import numpy as np

from calculations.rows import Column

# The rows for each distinct value, or in all, that it takes to call something the file's habit.
_HABIT = 10
_DECIMAL = re.compile(r"[+-]?[0-9]*(?:\.([0-9]*))?")


def ends_mid_cell(column: Column) -> bool:
    """The column is the file's last, as written. True if its last cell is shorter than the rest lead one to expect."""
    code, earlier = int(column.codes[-1]), column.codes[:-1]
    if len(earlier) < _HABIT or np.any(earlier == code):
        return False
    last = column.values[code]
    others = [value for value in column.values if value != last]
    if len(earlier) >= _HABIT * len(others) and any(other.startswith(last) for other in others):
        return True
    decimals, *more = {_decimals(other) for other in others if other} or {-1}
    return not more and bool(last) and 0 <= _decimals(last) < decimals


def _decimals(text: str) -> int:
    match = _DECIMAL.fullmatch(text.strip())
    return len(match[1] or "") if match else -1
