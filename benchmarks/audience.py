"""Whose eyes a page or an answer is for. A family may keep its values from the public for a while."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from django.db.models import Q, QuerySet

from benchmarks.models import Family, Notice
from people.models import User


@dataclass(frozen=True)
class Audience:
    at: datetime
    live_in: frozenset[str] = frozenset()  # families' keys, or an empty one for all

    @classmethod
    def of(cls, user: Any, at: datetime) -> Self:
        """Staff see their own families' values as they are published."""
        return cls(
            at, frozenset(grant.family_key for grant in user.current_grants) if isinstance(user, User) else frozenset()
        )

    def is_live(self, family: Family) -> bool:
        return not self.live_in.isdisjoint(("", family.key))

    def sees_up_to(self, family: Family) -> datetime:
        return self.at if self.is_live(family) else self.at - family.public_delay

    def may_see(self, public_at: str, family_key: str) -> Q:
        """Of records, by the names of those two fields."""
        if "" in self.live_in:
            return Q()
        public = Q(**{public_at: None}) | Q(**{f"{public_at}__lte": self.at})
        # Even an empty list of families would join their table to every row.
        return public | Q(**{f"{family_key}__in": self.live_in}) if self.live_in else public

    def notices(self) -> QuerySet[Notice]:
        return Notice.objects.filter(self.may_see("public_at", "family__key"))
