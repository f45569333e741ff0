import pytest

from tests.governance.errors.cases import Errors


@pytest.fixture
def errors(market, staff):
    return Errors(market, staff)
