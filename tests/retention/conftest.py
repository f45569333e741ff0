import pytest

from tests.market import MONDAY, SONIA, TUESDAY
from tests.remembering import remembered
from tests.retention.keeping import Keeping


@pytest.fixture
def keeping(market, staff):
    """Monday and Tuesday are published, from a file each."""

    def set_up():
        market.live_day(SONIA, MONDAY)
        market.live_day(SONIA, TUESDAY)

    remembered(set_up)
    return Keeping(staff)
