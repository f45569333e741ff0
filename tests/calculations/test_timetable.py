from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.instants import moment_of, nanoseconds, utc_text


def timetable(day, **stated):
    return WaterfallParameters(standard_market_size={"5Y": 10}, **stated).timetable(date.fromisoformat(day))


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ("2026-03-06", [10, 11, 16]),
        ("2026-03-09", [10, 11, 15]),
        ("2026-03-27", [10, 11, 15]),
        ("2026-03-30", [9, 10, 15]),
        ("2026-10-23", [9, 10, 15]),
        ("2026-10-26", [10, 11, 15]),
        ("2026-10-30", [10, 11, 15]),
        ("2026-11-02", [10, 11, 16]),
    ],
)
def test_eleven_o_clock_follows_each_zone_s_own_clock_change(day, hours):
    ends = [timetable(day, timezone=zone).window_end for zone in ("Europe/Berlin", "Europe/London", "America/New_York")]
    assert [end.isoformat() for end in ends] == [f"{day}T{hour:02}:00:00+00:00" for hour in hours]


def test_the_moments_of_an_ordinary_day():
    assert {name: f"{moment:%H:%M:%S}" for name, moment in vars(timetable("2026-06-01")).items()} == {
        "input_from": "10:53:00",
        "window_start": "10:58:00",
        "input_until": "11:00:00",
        "window_end": "11:00:00",
        "calculate_at": "11:05:00",
        "publish_at": "11:15:00",
        "late_after": "11:16:00",
    }


@pytest.mark.parametrize(
    ("day", "zone", "local", "utc"),
    [
        ("2026-03-29", "Europe/Berlin", "03:01:00", "01:01"),  # the window spans the change
        ("2026-03-29", "Europe/Berlin", "02:30:00", "01:30"),  # a time that the clocks skip
        ("2026-10-25", "Europe/Berlin", "02:55:00", "00:55"),  # the first of two
        ("2026-03-08", "America/New_York", "03:01:00", "07:01"),
        ("2026-11-01", "America/New_York", "01:55:00", "05:55"),
    ],
)
def test_lengths_of_time_hold_during_a_clock_change(day, zone, local, utc):
    times = timetable(day, timezone=zone, window_end=local)
    end = datetime.fromisoformat(f"{day}T{utc}Z")
    assert (times.window_start, times.window_end) == (end - timedelta(minutes=2), end)
    assert times.publish_at == end + timedelta(minutes=15)


def test_an_instant_keeps_its_microseconds_in_any_zone():
    moment = datetime(2026, 11, 2, 11, 0, 0, 999_999, ZoneInfo("Europe/Berlin"))
    assert nanoseconds(moment) == 1_793_613_600_999_999_000
    assert moment_of(1_793_613_600_999_999_999) == moment.astimezone(UTC)
    assert utc_text(moment) == "2026-11-02T10:00:00.999999Z"
