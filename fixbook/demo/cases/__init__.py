"""One case of each workflow, at an interesting step, made through the services."""

from collections.abc import Mapping
from datetime import datetime

from fixbook.demo.cases import (
    backtests,
    changes,
    conduct,
    consultations,
    desk,
    disruptions,
    distribution,
    errors,
    inputs,
    judgement,
    lifecycle,
    meetings,
    registers,
    retention,
)
from fixbook.demo.history import Event
from people.models import User


def earlier_cases(users: Mapping[str, User], now: datetime) -> list[Event]:
    """Those that have to happen on their own day, as the history is lived through."""
    return [*errors.earlier(users, now), *judgement.earlier(users, now)]


def create_cases(users: Mapping[str, User], now: datetime) -> None:
    # Meetings come last, as their agendas are fed by the rest.
    for part in (
        distribution,
        inputs,
        backtests,
        changes,
        consultations,
        lifecycle,
        errors,
        disruptions,
        desk,
        conduct,
        registers,
        retention,
        meetings,
    ):
        part.create(users, now)
