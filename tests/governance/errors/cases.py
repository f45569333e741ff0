"""Takes an error through its steps, each as its usual role."""

from datetime import UTC, datetime, time

from benchmarks.models import Benchmark
from fixings.models import Delivery, Run
from fixings.replay import differences
from governance.errors import amending, services
from tests.market import CURVE, MONDAY, SONIA


def noon(day):
    return datetime.combine(day, time(12), UTC)


def all_replay():
    return {str(run): found for run in Run.objects.all() if (found := differences(run))} == {}


class Errors:
    def __init__(self, market, staff):
        self.market, self.staff, self.at = market, staff, noon(MONDAY)

    @property
    def operator(self):
        return {"by": self.staff["operator"], "at": self.at}

    def report(self, key=SONIA, day=MONDAY):
        self.at = max(self.at, noon(day))
        about = {"benchmark": Benchmark.objects.get(key=key), "fixing_date": day}
        return services.report(**about, title="A <wrong> price", description="It is off.", **self.operator)

    def corrected(self, changes, key=SONIA, day=MONDAY, mids=CURVE):
        """A file with these mids replaces those that the run read."""
        case = self.report(key, day)
        read = Delivery.objects.filter(pk__in=[pin["delivery"] for pin in amending.standing_run(case).inputs])
        file = ("resent.csv", self.market.file(key, day, mids | changes))
        amending.correct_input(case, corrected=[file], leave_out=read, reason="Resent.", **self.operator)
        return self.recalculated(case)

    def recalculated(self, case):
        services.recalculate(case, **self.operator)
        return case

    def propose(self, case, outcome="republish"):
        services.propose(case, outcome=outcome, grounds="It is so.", public_reason="A feed failed.", **self.operator)
        return case

    def approve(self, case, by="compliance"):
        services.approve(case, reason="Checked.", by=self.staff[by], at=self.at)
        return case

    def republished(self, case):
        return self.approve(self.propose(case))


def moves(case):
    return {(each.key, each.day[-2:], each.tenor): (each.before, each.after, each.bp) for each in case.shifts}
