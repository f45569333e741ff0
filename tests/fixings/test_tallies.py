from collections import Counter
from datetime import date
from itertools import combinations_with_replacement

from django.db import transaction

from benchmarks.models import Family
from fixings import tallies
from fixings.models import Publication
from governance.oversight.figures import Figures
from governance.oversight.periods import Period
from tests.governance.errors.cases import Errors
from tests.market import EURIBOR, MONDAY, SONIA, TICKS, TUESDAY

ENDS = [date(2026, 2, 28), date(2026, 3, 1), MONDAY, TUESDAY, date(2026, 3, 31), date(2026, 4, 1), date(2026, 4, 30)]


def in_months(counts):
    months = Counter()
    for (day, kind), count in counts.items():
        months[day.month, kind] += count
    return months


def assert_as_recorded(ends=(ENDS[0], ENDS[-1])):
    every = list(Family.objects.values_list("pk", flat=True))
    for first, last in combinations_with_replacement(ends, 2):
        for families in (every, every[:1]):
            direct = Publication.objects.filter(benchmark__family__in=families, fixing_date__range=(first, last))
            kept = tallies.by_month(families, first, last)
            assert in_months(kept) == in_months(tallies.by_day(direct))
            assert kept.total() == direct.count()


def test_kept_counts_follow_the_records_over_any_span(market):
    assert_as_recorded()
    market.live_day(TICKS, MONDAY, {"1Y": "2.000"})
    assert_as_recorded()
    later = market.times(SONIA, date(2026, 3, 31)).window_start
    Family.objects.get(key="waterfall").benchmarks.update(scheduled_from=later)
    for day in (date(2026, 3, 31), date(2026, 4, 1)):
        market.live_day(EURIBOR, day)
        assert_as_recorded()
    assert_as_recorded(ENDS)


def test_counts_of_what_is_no_longer_on_record_are_dropped(market):
    with transaction.atomic():
        market.live_day(EURIBOR, MONDAY)
        assert_as_recorded()
        transaction.set_rollback(True)
    market.live_day(EURIBOR, MONDAY, {"1Y": "4.000"})  # as many values, and on SQLite with the same ids
    assert_as_recorded()


def test_a_long_period_counts_a_corrected_value_once(market, staff):
    def panels(first, last):
        found = Figures(list(Family.objects.all()), Period(first, last)).panels()
        return [(each.headline, each.method, {name: sum(row) for name, row in each.series.items()}) for each in found]

    market.live_day(SONIA, MONDAY)
    long = date(2020, 1, 1), date(2029, 12, 31)
    before, errors = panels(*long), Errors(market, staff)
    errors.republished(errors.corrected({"6Y": "4.400", "3Y": "4.150"}))
    assert before != panels(*long) == panels(date(2026, 3, 1), date(2026, 8, 31))
    assert panels(*long)[1][2]["Level 1"] == Publication.objects.current().filter(level="1").count()
