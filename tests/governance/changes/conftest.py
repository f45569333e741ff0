import pytest
import time_machine

from tests.governance.changes.drafts import NOW, Drafts


@pytest.fixture
def drafts(staff):
    with time_machine.travel(NOW):
        yield Drafts(staff)
