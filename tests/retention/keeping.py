from datetime import UTC, datetime

from django.core.files.storage import default_storage

from fixings.models import Run
from marketdata.disposed import places_of
from retention.services import disposals, holds
from tests.market import SONIA

LATER = datetime(2031, 6, 2, 12, tzinfo=UTC)


def files_of(day):
    return places_of(Run.objects.get(benchmark__key=SONIA, fixing_date=day, revision=1).inputs)


def stored(places):
    return [place for place in places if default_storage.exists(place)]


class Keeping:
    """Two people in compliance, over five years on."""

    def __init__(self, staff):
        self.first, self.second = ({"by": staff[name], "at": LATER} for name in ("compliance", "compliance-2"))

    def fates(self, at=LATER):
        return {each.place: each.kept for each in disposals.survey(5, at, people=False).files}

    def why(self, day, at=LATER):
        (why,) = {self.fates(at)[place] for place in files_of(day)}
        return why

    def proposed(self, **kinds):
        disposal = disposals.preview(found=disposals.survey(5, LATER, **kinds), **self.first)
        disposals.propose(disposal, reason="The licence has ended.", **self.first)
        return disposal

    def approved(self, **kinds):
        disposals.approve(disposal := self.proposed(**kinds), reason="Agreed.", **self.second)
        return disposal

    def dispose(self):
        self.approved()
        disposals.remove_files(LATER)

    def hold(self, scope, **named):
        return holds.place(scope=scope, reason="A zebra lawsuit.", **named, **self.first)

    def lift(self, hold):
        holds.propose_lifting(hold, reason="The zebra settled.", **self.first)
        holds.lift(hold, reason="So it did.", **self.second)
