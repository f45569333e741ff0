from datetime import UTC, datetime
from decimal import Decimal

import pytest

from audit import keys
from audit.notes import Signer
from fixbook.offline import Refusal, Value, backtest, verify_pack
from tests.market import CURVE, MONDAY, SONIA, TUESDAY, quotes


def test_backtest_gives_exact_values_or_refuses(tmp_path):
    (tmp_path / "q.csv").write_bytes(quotes(datetime(2026, 3, 2, 10, 58, tzinfo=UTC), CURVE))
    assert [each for each in backtest(SONIA, MONDAY, TUESDAY, [tmp_path / "q.csv"]) if each.tenor == "3Y"] == [
        Value(date=MONDAY, tenor="3Y", value=Decimal("4.100"), level="1"),
        Value(date=TUESDAY, tenor="3Y", value=None, level="none"),
    ]
    with pytest.raises(Refusal, match=r"gone\.csv: No such file"):
        backtest(SONIA, MONDAY, MONDAY, str(tmp_path / "gone.csv"))


@pytest.mark.once
def test_verify_pack_needs_the_administrators_key(market, fixbook):
    market.live_day(SONIA, MONDAY)
    fixbook(f"evidence {SONIA} --date {MONDAY} --out pack.zip")
    other = str(Signer("other", bytes(32)).verifier)
    assert verify_pack("pack.zip", f"{other}\n{keys.verifiers()[-1]}\n")[-1] == "That is the key that you gave."
    for wrong in (other, "no key", " "):
        with pytest.raises(Refusal):
            verify_pack("pack.zip", wrong)
