"""What orders to delay, close, suspend and resume come to on a day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from benchmarks.models import Interruption


@dataclass(frozen=True)
class Standing:
    suspended: bool = False
    given_up: bool = False  # suspended, and publication has resumed from a later day: that is final
    delayed_to: datetime | None = None
    closed: bool = False  # for the whole day
    closes_at: datetime | None = None


_LASTING = frozenset((Interruption.Kind.SUSPEND.value, Interruption.Kind.RESUME.value))


def standing_on(day: date, oldest_first: Iterable[Interruption]) -> Standing:
    suspended, delayed_to, closes_at = False, None, None
    for order in oldest_first:
        if order.day != day and order.kind not in _LASTING:
            continue
        if order.kind == Interruption.Kind.DELAY and order.day == day:
            delayed_to = order.moment
        elif order.kind == Interruption.Kind.CLOSE and order.day == day:
            return Standing(suspended=True, given_up=True, closed=True)
        elif order.kind == Interruption.Kind.CLOSE_EARLY and order.day == day:
            closes_at = order.moment
        elif order.kind == Interruption.Kind.SUSPEND and order.day <= day:
            suspended = True
        elif order.kind == Interruption.Kind.RESUME:
            if suspended and day < order.day:
                return Standing(suspended=True, given_up=True)
            suspended = False
    return Standing(suspended, False, delayed_to, closes_at=closes_at)
