from datetime import date
from decimal import Decimal

import pytest

from calculations.errors import Refusal
from calculations.results import EarlierValue, Level
from marketdata.reading import Hints, read_history

HEADER = "date,tenor,value,level\n"
DAY = date(2026, 3, 2)


def test_values_keep_their_decimals_and_agreeing_repeats_are_one():
    lines = ["1Y,2.500,1", "12M,2.5,1", "2Y,-0.010,Derived", "3Y,,none", "4Y,1e1,3"]
    history = read_history("h.csv", (HEADER + "".join(f"{DAY},{line}\n" for line in lines)).encode())
    assert history == {
        (DAY, "1Y"): EarlierValue(Decimal("2.5"), Level.ONE),
        (DAY, "2Y"): EarlierValue(Decimal("-0.01"), Level.DERIVED),
        (DAY, "3Y"): EarlierValue(None, Level.NONE),
        (DAY, "4Y"): EarlierValue(Decimal(10), Level.THREE),
    }
    assert [str(earlier.value) for earlier in history.values()] == ["2.500", "-0.010", "None", "10"]


def test_an_export_reads_back():
    content = (
        "date,tenor,value,level,source,version,revision,judgement,escalation,seed,published_at\r\n"
        f'{DAY},1Y,2.505,2,d2c-a;d2c-b,1.0,1,"Held, then\r\nreleased",,00ff,2026-03-02T10:15:00Z\r\n'
    )
    assert read_history("h.csv", content.encode()) == {(DAY, "1Y"): EarlierValue(Decimal("2.505"), Level.TWO)}


def test_the_tenor_may_be_a_hint():
    assert list(read_history("h.csv", f"date,value,level\n{DAY},1,1\n".encode(), Hints(tenor="5y"))) == [(DAY, "5Y")]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("12M,2.6,1", "1Y on 2026-03-02 is 2.6 (Level 1) here, but 2.5 (Level 1) in an earlier row"),
        ("1Y,2.5,2", "1Y on 2026-03-02 is 2.5 (Level 2) here, but 2.5 (Level 1) in an earlier row"),
        ("1Y,,none", "1Y on 2026-03-02 is No Publication here, but 2.5 (Level 1) in an earlier row"),
        ("2Y,,1", "value is empty, which only the level none allows"),
        ("2Y,0,none", "level none is No Publication, but there is a value of 0"),
        ("2Y,nan,1", "value 'nan' is not a finite number"),
        ("2Y,1,4", "level '4' is not one of 1, 2, 3, derived, desk, judgement, none"),
    ],
)
def test_a_doubtful_row_is_refused(cells, cause):
    with pytest.raises(Refusal) as caught:
        read_history("h.csv", f"{HEADER}{DAY},1Y,2.5,1\n{DAY},{cells}\n".encode())
    assert str(caught.value) == f"h.csv, row 3: {cause}."
