import pytest
import time_machine

from tests.market import SET_UP


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(SET_UP, tick=False):
        yield
