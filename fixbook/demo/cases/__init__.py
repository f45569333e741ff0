"""One case of each workflow, at an interesting step, made through the services."""

from collections.abc import Mapping
from datetime import datetime

from fixbook.demo.cases import (
    changes,
    conduct,
    consultations,
    disruptions,
    errors,
    judgement,
    lifecycle,
    meetings,
    registers,
)
from people.models import User


def create_cases(users: Mapping[str, User], now: datetime) -> None:
    # Meetings come last, as their agendas are fed by the rest.
    for part in (changes, consultations, lifecycle, errors, judgement, disruptions, conduct, registers, meetings):
        part.create(users, now)
