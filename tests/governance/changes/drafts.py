"""Takes a change through its steps, each as its usual role."""

from datetime import UTC, date, datetime

from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from fixbook.demo.accounts import vote_through
from governance.changes import approving, drafting
from tests.market import MONDAY, SONIA

NOW = datetime(2026, 3, 4, 18, tzinfo=UTC)
IN_A_WEEK = date(2026, 3, 11)


class Drafts:
    def __init__(self, staff):
        self.staff = staff
        self.operator = {"by": staff["operator"], "at": NOW}

    def details(self, day=IN_A_WEEK, **more):
        return {"title": "A <new> size", "summary": "Bigger.", "rationale": "Depth.", "effective_from": day} | more

    def propose(self, day=IN_A_WEEK, **more):
        family = Benchmark.objects.get(key=SONIA).family
        return drafting.propose(family=family, **self.details(day, **more), **self.operator)

    def edit(self, change, sizes=None, key=SONIA, **parameters):
        rules = change.version.rules[key] | parameters
        if sizes:
            rules["standard_market_size"] = rules["standard_market_size"] | sizes
        drafting.edit_parameters(change, key=key, rules=rules, **self.operator)
        return change

    def assess(self, change, first=MONDAY):
        drafting.assess_impact(change, first_day=first, last_day=NOW.date(), **self.operator)
        return change

    def classify(self, change, material=False, consult=False, **more):
        by = self.staff["compliance"]
        approving.classify(change, material=material, reason="Judged.", consult=consult, by=by, at=NOW, **more)
        return change

    def put(self, change):
        approving.put(self.classify(self.assess(change)), **self.operator)
        return change

    def deciding(self, sizes=None, day=IN_A_WEEK, **more):
        return self.put(self.edit(self.propose(day, **more), sizes or {"3Y": "600"}))

    def approved(self, *arguments, bodies=99, **more):
        change = self.deciding(*arguments, **more)
        vote_through(change, NOW, bodies)
        return change


def size_on(day, tenor="3Y"):
    rulebook = Rulebook()
    return str(rulebook.nearest_methodology(rulebook.benchmark(SONIA), day).parameters.standard_market_size[tenor])
