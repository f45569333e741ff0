import csv
from datetime import UTC, date, datetime
from pathlib import Path

import openpyxl
import pytest

from calculations.calendars import Calendar
from calculations.errors import Refusal
from tests.backtests.conftest import WITHOUT_3Y, of_tenor, restless
from tests.desk import SWAP, events
from tests.market import ADJUSTED, CURVE, MONDAY, SONIA, TUESDAY, WEDNESDAY, quotes, ticks

DAYS = f"--from {MONDAY} --to {WEDNESDAY}"


def opens(day, hour=10):
    return datetime(day.year, day.month, day.day, hour, 58, tzinfo=UTC)


def joined(contents):
    return b"".join([contents[0], *(each.partition(b"\n")[2] for each in contents[1:])])


@pytest.fixture
def files(fixbook):
    Path("mon.csv").write_bytes(restless(opens(MONDAY)))
    Path("rest.csv").write_bytes(
        joined([quotes(opens(day), WITHOUT_3Y | {"2Y": "4.020"}) for day in (TUESDAY, WEDNESDAY)])
    )
    return "mon.csv rest.csv"


@pytest.mark.parametrize("workers", [1, 3])
def test_it_equals_calc_given_the_days_before_as_history(files, backtest, fixbook, small_parts, workers):
    rows = backtest(f"{SONIA} {DAYS} {files} mon.csv --seed ab --workers {workers}")
    lines = ["date,tenor,value,level", "2026-01-02,1Y,1,1"]
    for day in (MONDAY, TUESDAY, WEDNESDAY):
        Path("h.csv").write_text("\n".join([*lines, ""]))
        calculated = fixbook(f"calc {SONIA} --date {day} {files} --history h.csv --seed ab --format csv").out
        lines += [
            f"{day},{tenor},{value},{level}" for tenor, value, level, _ in [*csv.reader(calculated.splitlines())][1:]
        ]
    assert [",".join(list(row.values())[:4]) for row in rows] == lines[2:]
    assert [level for _, level in of_tenor(rows)] == ["1", "3", "none"]


@pytest.mark.parametrize("command", [f"calc {SONIA} --date {WEDNESDAY}", f"backtest {SONIA} {DAYS} --workers 1"])
def test_a_mapping_and_a_price_unit_describe_the_market_data_and_not_the_history(fixbook, command):
    Path("q.csv").write_bytes(quotes(opens(WEDNESDAY), dict.fromkeys(WITHOUT_3Y, "400")))
    Path("m.json").write_text('{"mapping": "venue-a 1", "date_order": "month-first"}')
    Path("h.csv").write_text("Date,2Y,3Y,4Y\n03/03/2026,4.0,4.1,4.0\n02/03/2026,4.0,4.1,4.0\n")
    line = f"{command} q.csv --history h.csv --price-unit bp --format csv"
    with pytest.raises(Refusal, match=r"(?s)h\.csv.*--date-order"):
        fixbook(f"{line} --mapping m.json")
    done = fixbook(f"{line} --date-order day-first")
    assert "3Y,4.100,3," in done.out and "h.csv: read 6 values as a wide table" in done.err


def test_a_derived_benchmark_takes_its_underlyings_files_or_values(backtest):
    Path("q.csv").write_bytes(quotes(opens(MONDAY), CURVE))
    Path("h.csv").write_text(f"date,tenor,value,level\n{MONDAY},2Y,4.000,1\n")
    for given in ("q.csv", "--history h.csv"):
        assert of_tenor(backtest(f"{ADJUSTED} {DAYS} {given}"), "2Y") == [("4.237", "derived"), *[("", "none")] * 2]


def test_a_swap_spread_takes_files_of_yields_and_its_swap_rates_as_history(backtest):
    Path("own.toml").write_text(
        f'key = "own"\nengine = "swap-spread"\nunderlying = "{SONIA}"\nyield_series = "gilts"\ntenors = ["3Y"]\n'
    )
    Path("y.csv").write_text(f"Date,3 Yr\n{MONDAY},4.125\n{WEDNESDAY},4.2\n")
    Path("h.csv").write_text(f"Date,3Y\n{MONDAY},4.3\n{TUESDAY},4.3\n")
    rows = backtest(f"own.toml {DAYS} y.csv --source gilts --history h.csv")
    assert of_tenor(rows, columns=("value", "note")) == [("17.500", ""), ("", "no input"), ("", "")]


def test_usd_follows_the_libor_swap_to_june_2023_and_then_the_sofr_swap(backtest):
    days = list(Calendar("US-SOFR").business_days(date(2023, 5, 25), date(2023, 8, 4)))
    Path("t.csv").write_bytes(joined([ticks(opens(day, 14), {"2Y": f"4.{n:03}"}) for n, day in enumerate(days)]))

    def swaps(key):
        rows = backtest(f"{key} --from {days[0]} --to {days[-1]} t.csv")
        found = of_tenor(rows, "2Y", ("date", "value", "swap"))
        return {day: (value, "LIBOR" in swap, "SOFR" in swap) for day, value, swap in found}

    daily = swaps("usd-swap-index")
    assert (daily["2023-06-30"], daily["2023-07-03"]) == (("4.024", True, False), ("4.025", False, True))
    assert "30/360), from 2023-05-25 to 2023-06-30" in backtest.said and "from 2023-07-03 to" in backtest.said
    monthly = swaps("usd-swap-index-monthly")
    assert [monthly[day] for day in ("2023-06-23", "2023-06-30", "2023-07-03", "2023-08-01")] == [
        ("", True, False),
        ("4.014", True, False),
        ("4.015", True, True),
        ("4.035", False, True),
    ]


def test_a_screen_keeps_its_mids_over_a_quiet_day_and_its_files_are_checked(backtest):
    Path("a.csv").write_bytes(events("09:00,trade,t,10Y,,2.500,200,client-a,client-b", day=MONDAY))
    assert of_tenor(backtest(f"{SWAP} {DAYS} a.csv"), "10Y") == [("2.500", "desk")] * 3
    Path("b.csv").write_bytes(events("09:00,withdraw,nothing"))
    with pytest.raises(Refusal, match=r"b\.csv, row 2"):
        backtest(f"{SWAP} {DAYS} a.csv b.csv")


def test_a_workbook_compares_with_a_series_and_has_charts(files, fixbook):
    Path("=s.csv").write_text(f"Date,1 Yr,2 Yr,9 Yr\n{MONDAY},4.01,4.0,5\n{TUESDAY},4.0,4.0,5\n")
    fixbook(f"backtest {SONIA} {DAYS} {files} --against =s.csv --out b.xlsx --workers 1")
    book = openpyxl.load_workbook("b.xlsx")
    assert "Back-test" in book["About"]["A1"].value and len(book["Charts"]._charts) == 2
    assert [row[1:] for row in book.worksheets[4].values if row[2] != "9Y"][1:] == [
        (str(MONDAY), "1Y", 4.01, "imported", 4, 1, -1, "back-test"),
        (str(MONDAY), "2Y", 4, "imported", 4, 1, 0, "back-test"),
        (str(TUESDAY), "1Y", 4, "imported", 4, 1, 0, "back-test"),
        (str(TUESDAY), "2Y", 4, "imported", 4.02, 1, 2, "back-test"),
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize("kind", ["", "--sweep blocks=6", "--against 1.0"])
def test_a_period_with_nothing_in_it_still_gives_a_workbook(files, fixbook, kind):
    said = fixbook(f"backtest {SONIA} --from 2026-03-07 --to 2026-03-09 {files} {kind} --out b.xlsx --workers 1").err
    assert "no row falls in a window" in said and "About" in openpyxl.load_workbook("b.xlsx")


def test_a_benchmark_of_ones_own_and_a_moved_window(backtest):
    Path("own.toml").write_text('key = "own"\nengine = "tick-average"\ntenors = ["2Y"]\neffective_from = 2030-01-01\n')
    Path("t.csv").write_bytes(joined([ticks(opens(MONDAY, hour), {"2Y": str(hour)}) for hour in (9, 10)]))
    rows = backtest(f"own.toml {DAYS} t.csv --set window_end=10:00:00 --against in-force")
    assert of_tenor(rows, "2Y", ("value_before", "value_after", "difference_bp")) == [("10.000", "9.000", "-100")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("bad.csv --workers 2", r"bad\.csv, row 2"),
        ("gone.csv --workers 2", r"gone\.csv: No such file"),
        ("--against gone.csv", r"gone\.csv: No such file"),
        (
            "--set standard_market_sise=3",
            "no parameter standard_market_sise to set. Names include standard_market_size",
        ),
        ("--set standard_market_size.11Y=3", "11Y, which is not among the tenors"),
        ("--set blocks=x0.3", "blocks=x0.3: blocks should be a valid integer"),
        ("--set calendar=x2", "Only a number can be multiplied"),
        ("--set blocks.1Y=2", "not a table"),
        ("--set level_2_market_size=2", "That table is empty"),
        ("--set engine=desk-mid", "no parameter engine"),
        ("--against series", "name its file"),
        ("--set blocks", "is not a parameter and a value"),
        ("--sweep blocks=,", "A sweep takes 1 to 20 values"),
        ("--sweep blocks=12 --against 1.0", "Choose one"),
        ("--robustness", "on one day"),
        ("--draws 3", "is for --robustness"),
        ("--out b.pdf", r"must end in \.xlsx"),
        ("--from 2026-04-01", "after its end"),
        ("--from 1999-04-01", "at most 25 years"),
        ("--from 2026-03-01 --to 2026-03-01 --robustness", "it is a Sunday"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(files, backtest, options, cause):
    Path("bad.csv").write_bytes(quotes(opens(MONDAY), CURVE).replace(b"bid", b"either", 1))
    with pytest.raises(Refusal, match=cause):
        backtest(f"{SONIA} {DAYS} {files} {options}")
