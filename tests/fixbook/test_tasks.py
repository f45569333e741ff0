from unittest.mock import Mock

import pytest

from fixbook import tasks
from marketdata.storage import StorageFailed


@pytest.mark.once
@pytest.mark.parametrize(
    ("task", "steps"),
    [
        (tasks.chores, ["watch", "do_chores", "sweep_strays", "keep_up"]),
        (tasks.distribute, ["vendors.queue_news", "sending.send_due"]),
    ],
    ids=["chores", "distribute"],
)
def test_a_step_that_fails_is_logged_and_the_rest_run(db, monkeypatch, caplog, task, steps):
    *failing, last = steps
    for name in failing:
        monkeypatch.setattr(f"fixbook.tasks.{name}", Mock(side_effect=StorageFailed("It is down.")))
    monkeypatch.setattr(f"fixbook.tasks.{last}", ran := Mock())
    task()
    assert ran.called
    assert caplog.text.count("failed, and will be tried again") == len(failing)
