"""What orders to delay, suspend and resume come to on a day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from benchmarks.models import Interruption


@dataclass(frozen=True)
class Standing:
    suspended: bool = False
    given_up: bool = False  # suspended, and publication has resumed from a later day: that is final
    delayed_to: datetime | None = None


def standing_on(day: date, oldest_first: Iterable[Interruption]) -> Standing:
    suspended, delayed_to = False, None
    for order in oldest_first:
        if order.kind == Interruption.Kind.DELAY and order.day == day:
            delayed_to = order.publish_at
        elif order.kind == Interruption.Kind.SUSPEND and order.day <= day:
            suspended = True
        elif order.kind == Interruption.Kind.RESUME:
            if suspended and day < order.day:
                return Standing(suspended=True, given_up=True)
            suspended = False
    return Standing(suspended, False, delayed_to)
