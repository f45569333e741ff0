import pytest
import time_machine

from benchmarks.models import Benchmark
from governance.complaints import services
from tests.market import SET_UP, SONIA

MARK = "zebra"


@pytest.fixture
def complaint(staff):
    """Every word that the complainant gave has the mark in it."""
    with time_machine.travel(SET_UP):
        yield services.lodge(
            name=f"{MARK} name",
            organisation=f"{MARK} firm",
            email=f"{MARK}@example.org",
            subject=f"{MARK} <subject>",
            text=f"{MARK} text",
            benchmark=Benchmark.objects.get(key=SONIA),
            attachments=[(f"{MARK}.html", f"<b>{MARK}</b>".encode())],
            by=None,
            at=SET_UP,
        )


@pytest.fixture
def advance(complaint, staff):
    def to(state, investigator="secretary"):
        compliance = {"by": staff["compliance"], "at": SET_UP}
        for step, given in (
            (services.acknowledge, {"message": f"{MARK} received"} | compliance),
            (services.appoint, {"investigator": staff[investigator], "brief": f"{MARK} brief"} | compliance),
            (
                services.record_findings,
                {"upheld": "no", "findings": f"{MARK} found", "by": staff[investigator], "at": SET_UP},
            ),
            (services.tell_outcome, {"message": f"{MARK} outcome"} | compliance),
        ):
            if complaint.state != state and step.is_open(complaint):
                step(complaint, **given)
        return complaint

    return to
