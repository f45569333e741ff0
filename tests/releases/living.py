"""Three simulated days in a small installation, which leave something of each stored format."""

from contextlib import redirect_stdout
from datetime import UTC, datetime, timedelta

import time_machine
from django.conf import settings

from audit import checkpoints, keys, log
from backtests import services as backtests
from backtests import working
from backtests.files import Given
from backtests.questions import Question
from benchmarks.catalogue import read_own_benchmark, reference_families
from benchmarks.rulebook import Rulebook
from calculations.engines import ENGINES
from fixbook import actions, cli
from fixbook.backups import key_files
from fixbook.demo.accounts import create_accounts
from fixbook.demo.cases import changes, conduct, consultations, inputs, judgement, lifecycle, meetings, registers
from fixbook.demo.history import THIN_KEY
from fixbook.installation import load_families, migrate
from fixbook.models import Demo
from fixings import holds
from fixings.clock import stopped_at
from fixings.deliveries import deliveries_for
from fixings.models import Publication
from governance.errors import amending
from governance.errors import services as errors
from marketdata.sources import register_source
from tests.desk import Desk
from tests.market import CURVE, MONDAY, SET_UP, SONIA, TICKS, TUESDAY, WEDNESDAY, Market
from tests.releases import running

END = datetime(2026, 3, 4, 20, tzinfo=UTC)
_OWN = {"monthly-average": "business_days_before = [0, 1]", "swap-spread": 'yield_series = "gilts"'}


def live_and_write(folder):
    migrate()
    with time_machine.travel(END):
        users = _set_up()
        running.add_vendor(users, SET_UP)
        _publish(users)
        checkpoints.rotate_key("The yearly change.", END)
        running.dispose_of_an_old_file(users, END)
        _govern(users)
        running.run_the_service(users, END)
        engines = {each.determination.run.methodology.engine.name for each in Publication.objects.exclude(value="")}
        assert engines == ENGINES.keys(), f"No value is published by {ENGINES.keys() - engines}"
        _write(folder)


def _set_up():
    with log.changing():
        log.record(actions.DEMO_STARTED, Demo.objects.create(seed=1, started_at=SET_UP), None, SET_UP)
    own = []
    for engine, terms in _OWN.items():
        (path := settings.FIXBOOK_HOME / "own.toml").write_text(
            f'key = "own-{engine}"\nengine = "{engine}"\nunderlying = "{SONIA}"\ncalendar = "London"\n'
            f'timezone = "Europe/London"\ntenors = ["5Y"]\n{terms}\n'
        )
        own.append(read_own_benchmark(path))
    load_families([*reference_families(), judgement.family(MONDAY), *own], SET_UP)
    register_source("gilts", "Gilts", "yields", None, SET_UP)
    return create_accounts(SET_UP)


def _publish(users):
    market, desk, operator, compliance = Market(), Desk(users), users["operator"], users["compliance"]
    market.ingest("own-swap-spread", b"date,source,tenor,value\n2026-03-02,gilts,5Y,4.4125\n")
    for day in (MONDAY, TUESDAY):
        market.live_day(TICKS, day)
        market.live_day(THIN_KEY, day, {"30Y": "2.900", "50Y": "2.700"})
    desk.trade_on_monday()
    desk.type("10y bid 2.505 200m", "09:00")
    desk.run_to("18:31")

    held = market.hold()
    at = market.times(SONIA, TUESDAY).publish_at + timedelta(minutes=1)
    proposal = holds.propose(held, "release", "The move agrees with other markets.", operator, at)
    holds.decide(proposal, True, "Checked against the rest of the curve.", compliance, stopped_at(at))
    market.tick(SONIA, at)

    at += timedelta(minutes=30)
    wrong = deliveries_for(market.fixing(SONIA, TUESDAY))[0]
    said = {"title": "3Y came with an offset", "description": "A corrected file has been sent."}
    case = errors.report(benchmark=wrong.benchmark, fixing_date=TUESDAY, **said, by=operator, at=at)
    corrected = [("corrected.csv", market.file(SONIA, TUESDAY, CURVE))]
    amending.correct_input(case, corrected=corrected, leave_out=[wrong], reason="It replaces it.", by=operator, at=at)
    errors.recalculate(case, by=operator, at=at)
    said = {"grounds": "It agrees with the venue's records.", "public_reason": "A feed carried a wrong offset."}
    errors.propose(case, outcome="republish", **said, by=operator, at=at)
    errors.approve(case, reason="Checked against the venue's records.", by=compliance, at=at)

    market.calculate(THIN_KEY, WEDNESDAY, {"30Y": "2.905"})
    for at, judge in judgement.earlier(users, END):
        judge(at)
    market.tick(THIN_KEY, market.times(THIN_KEY, WEDNESDAY).publish_at)


def _govern(users):
    question = Question((SONIA,), MONDAY, TUESDAY, "00" * 32, sweep="standard_market_size=x0.5,x7")
    working.work(backtests.request(question, Given(), users["oc-member"], END).pk, stopped_at(END), cores=1)
    for part in (inputs, changes, consultations, lifecycle, conduct, registers, meetings):
        part.create(users, END)


def _write(folder):
    def run(name, *arguments):
        cli._run_command(name, list(map(str, arguments)))

    day = (SONIA, "--date", TUESDAY, "--out")
    run("evidence", *day, folder / "pack.zip")
    run("evidence", *day, folder / "receipt.json", "--receipt", "3Y")
    run("report", "audit-export", "--from", MONDAY, "--to", WEDNESDAY, "--out", folder / "audit-export.zip")
    (folder / "exports").mkdir()
    for key in Rulebook().benchmarks:
        if Publication.objects.filter(benchmark__key=key).exists():
            with (folder / "exports" / f"{key}.csv").open("w", encoding="utf-8") as file, redirect_stdout(file):
                run("export", key)
    (folder / "checkpoint.txt").write_text(checkpoints.make_checkpoint(END).note, "utf-8")
    (folder / "verifiers.txt").write_text("".join(f"{each}\n" for each in keys.verifiers()))
    run("verify")
    for name in key_files.read().keys() - {key_files.CHECKPOINT, key_files.VERIFIERS}:
        (key_files.folder() / name).unlink()  # they are secret
    run("backup", folder / "backup.tar.gz")
    (folder / "backup.tar.gz").chmod(0o644)
