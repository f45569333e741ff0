"""Django's cache, which holds only rate limits and used codes.

It is in the database, so every process shares it and it outlasts Redis. Django's own database cache would unpickle
what it reads, and so let whoever can write to the database run code beside the signing key.
"""

from datetime import datetime, timedelta
from typing import Any

from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fixbook.access.models import Tally

_FOR_EVER = 10**9


class TallyCache(BaseCache):
    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)

    def _stored(self, key: Any, version: int | None) -> str:
        """A key may have a client's address in it, or a code."""
        return salted_hmac("tally-1", self.make_key(key, version), algorithm="sha256").hexdigest()

    def _live(self, key: Any, version: int | None) -> QuerySet[Tally]:
        return Tally.objects.filter(key=self._stored(key, version), expires_at__gt=timezone.now())

    def _expiry(self, timeout: Any) -> datetime:
        seconds = self.default_timeout if timeout is DEFAULT_TIMEOUT else timeout
        return timezone.now() + timedelta(seconds=_FOR_EVER if seconds is None else seconds)

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        Tally.objects.filter(expires_at__lte=timezone.now()).delete()
        fields = {"value": value, "expires_at": self._expiry(timeout)}
        return Tally.objects.get_or_create(key=self._stored(key, version), defaults=fields)[1]

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        return tally.value if (tally := self._live(key, version).first()) else default

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        fields = {"value": value, "expires_at": self._expiry(timeout)}
        Tally.objects.update_or_create(key=self._stored(key, version), defaults=fields)

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        with transaction.atomic():
            if (tally := Tally.objects.select_for_update().filter(key=self._stored(key, version)).first()) is None:
                raise ValueError(f"There is no tally {key}")
            tally.value += delta
            tally.save()
        return int(tally.value)

    def delete(self, key: Any, version: int | None = None) -> bool:
        return bool(Tally.objects.filter(key=self._stored(key, version)).delete()[0])

    def clear(self) -> None:
        Tally.objects.all().delete()
