"""Work that takes a while is given a clock, not a moment, so that its records carry the time of each step."""

from collections.abc import Callable
from datetime import datetime

Clock = Callable[[], datetime]


def stopped_at(moment: datetime) -> Clock:
    return lambda: moment
