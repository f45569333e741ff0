"""A sweep of the market size, as a committee would ask for before it changes one."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from backtests import services, working
from backtests.files import Given
from backtests.questions import Question
from fixings.clock import stopped_at
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    period = now.date() - timedelta(days=28), now.date()
    question = Question(("gbp-sonia-1100",), *period, "00" * 32, sweep="standard_market_size=x0.5,x3,x5,x6,x7")
    backtest = services.request(question, Given(), users["oc-member"], now)
    working.work(backtest.pk, stopped_at(now), cores=1)
