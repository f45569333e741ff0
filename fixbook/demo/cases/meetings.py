from collections.abc import Mapping
from datetime import datetime

from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    pass
