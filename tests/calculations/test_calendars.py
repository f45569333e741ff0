from datetime import date

import pytest

from calculations.calendars import Calendar
from calculations.errors import Refusal
from tests.calculations.shared_files import shared_rows


@pytest.mark.parametrize(
    ("name", "file", "column"),
    [
        ("TARGET", "estr_2021_2026.csv", "DATE"),
        ("London", "sonia_2021_2026.csv", "DATE"),
        ("US-SOFR", "sofr_2021_2026.csv", "DATE"),
        ("Zurich", "saron_to_2021.csv", "Date"),
    ],
)
def test_business_days_are_the_days_on_which_the_overnight_rate_was_published(name, file, column):
    published = sorted(date.fromisoformat(row[column]) for row in shared_rows(f"data/calendars/{file}"))
    assert len(published) > 1200
    assert list(Calendar(name).business_days(published[0], published[-1])) == published


@pytest.mark.parametrize(
    ("day", "open_in"),
    [
        ("2023-04-07", set()),  # a Good Friday on which US government bonds traded
        ("2026-04-03", set()),
        ("2026-04-06", {"US-SOFR"}),
        ("2026-05-01", {"London", "US-SOFR"}),
        ("2026-05-14", {"TARGET", "London", "US-SOFR"}),
        ("2026-06-19", {"TARGET", "London", "Zurich"}),
        ("2022-09-19", {"TARGET", "Zurich", "US-SOFR"}),
        ("2026-06-20", set()),
    ],
)
def test_each_calendar_has_its_own_holidays(day, open_in):
    names = ("TARGET", "London", "Zurich", "US-SOFR", "Every day")
    assert {name for name in names if Calendar(name).is_business_day(date.fromisoformat(day))} == {
        *open_in,
        "Every day",
    }


def test_closures_and_openings_lie_on_top_and_a_closure_wins():
    calendar = Calendar(
        "TARGET",
        closures=frozenset({date(2026, 4, 2), date(2026, 4, 4)}),
        openings=frozenset({date(2026, 4, 3), date(2026, 4, 4)}),
    )
    assert [day.day for day in calendar.business_days(date(2026, 4, 1), date(2026, 4, 7))] == [1, 3, 7]
    assert calendar.days_before(date(2026, 4, 7), 2) == (date(2026, 4, 3), date(2026, 4, 1))
    calendar.require_business_day(date(2026, 4, 3))


def test_earlier_days_skip_easter_and_come_nearest_first():
    assert Calendar("TARGET").days_before(date(2026, 4, 8), 3) == (date(2026, 4, 7), date(2026, 4, 2), date(2026, 4, 1))
    assert Calendar("TARGET").days_before(date(2026, 4, 8), 0) == ()


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        (date(2026, 4, 2), "2026-04-02 is not a business day in the TARGET calendar: the administrator closed it"),
        (date(2026, 4, 3), "it is a holiday"),
        (date(2026, 4, 4), "it is a Saturday"),
        (date(1949, 12, 30), "outside the calendars"),
        (date(2199, 1, 2), "outside the calendars"),
    ],
)
def test_a_day_that_is_no_business_day_is_refused_with_the_cause(day, cause):
    with pytest.raises(Refusal, match=cause):
        Calendar("TARGET", closures=frozenset({date(2026, 4, 2)})).require_business_day(day)
