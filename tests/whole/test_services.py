from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests import servers
from tests.market import MONDAY, SONIA, quotes
from tests.servers import wait_for
from tests.whole.installation import Installation

pytestmark = pytest.mark.installation


def add_imminent_benchmark(installation, tmp_path, seconds):
    closes = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=seconds)
    (tmp_path / "soon.toml").write_text(
        f'key = "soon"\nengine = "waterfall"\ncalendar = "Every day"\nwindow_end = "{closes:%T}"\n'
        "blocks = 6\nblock_seconds = 1\ngrace_seconds = 2\npublication_delay_seconds = 6\n"
        "[standard_market_size]\n1Y = 10\n2Y = 10\n"
    )
    installation.run("init", "--benchmark", tmp_path / "soon.toml")
    return closes


def test_beat_and_worker_publish_a_dropped_file(tmp_path, postgresql_url):
    with servers.redis() as redis_url:
        installation = Installation(tmp_path / "home", DATABASE_URL=postgresql_url, REDIS_URL=redis_url)
        installation.run("init")
        with installation.served(), installation.started("worker"), installation.started("beat"):
            wait_for(lambda: installation.health()["status"] == "ok", "the schedule")
            assert installation.health()["broker"] == "ok"
            closes = add_imminent_benchmark(installation, tmp_path, 25)
            content = quotes(closes - timedelta(seconds=10), {"1Y": "-0.125"})
            (installation.home / "drop" / "soon" / "quotes.csv").write_bytes(content)

            rows = wait_for(lambda: installation.published("soon"), "the publication")
            assert [(row["tenor"], row["value"], row["level"]) for row in rows] == [
                ("1Y", "-0.125", "1"),
                ("2Y", "", "none"),
            ]
            assert datetime.fromisoformat(rows[0]["published_at"]) >= closes + timedelta(seconds=6)
            assert "before the window opened." in installation.get(f"/benchmarks/soon/{closes:%F}/")
            assert "No notice has been issued" in installation.get("/notices/")

            backtest = (
                f"backtest soon --from {closes:%F} --to {closes:%F} --robustness --draws 120 --format csv".split()
            )
            assert installation.run(*backtest) == installation.run(*backtest, "--workers", 1) != ""
            on_queue = installation.run("shell", "-v0", "-c", "print(*Backtest.objects.values_list('stage'))")
            assert on_queue == "('finished',)\n"
    assert "same" in installation.run("replay")
    with installation.served():
        assert installation.health()["broker"] == "down"


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_runs_started_at_once_happen_once_and_writers_leave_no_gap_or_fork(request, tmp_path, database):
    url = request.getfixturevalue("postgresql_url") if database == "postgresql" else ""
    installation = Installation(tmp_path / "home", DATABASE_URL=url)
    installation.run("init", "--catalogue")
    (tmp_path / "q.csv").write_bytes(quotes(datetime(2026, 3, 2, 10, 58, tzinfo=UTC), {"1Y": "4.000"}))
    installation.run("ingest", SONIA, tmp_path / "q.csv")
    with ThreadPoolExecutor(4) as pool:
        done = list(pool.map(lambda _: installation.attempt("fix", SONIA, "--date", MONDAY), range(4)))
    assert [each.returncode for each in done] == [0] * 4
    assert sum(f"{SONIA} for {MONDAY} was run" in each.stderr for each in done) == 1
    assert len({each.stdout for each in done}) == 1
    assert installation.run("replay").count("same") == 2

    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(installation.run_module, "tests.whole.busy_writer") for _ in range(3)]
        assert "agree" in installation.run("verify")
        (tmp_path / "kept").write_text(min(each.result() for each in writers))
    assert "only grown" in installation.run("verify", "--checkpoint", tmp_path / "kept")
    assert installation.run("report", "notices", "--format=csv").count("One of many") == 150


def test_refusals_exit_1_with_no_traceback(installation, tmp_path):
    def refused(*arguments, **variables):
        done = Installation(installation.home, **variables).attempt(*arguments)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False)
        return done.stderr

    assert "Run `fixbook init` first" in refused("export", SONIA)
    assert "required: --date" in refused("calc", SONIA)
    assert "Use `fixbook add-user`" in refused("createsuperuser")
    assert "Unknown command" in refused("publish")
    assert "The database failed" in refused("init", DATABASE_URL=f"postgresql://127.0.0.1:{servers.spare_port()}/x")
    installation.run("init", "--catalogue")
    installation.run("fix", SONIA, "--date", MONDAY)
    assert "holds real records" in refused("demo", "--no-serve")


def test_calc_sets_up_no_installation(installation, tmp_path):
    (tmp_path / "q.csv").write_bytes(quotes(datetime(2026, 3, 2, 10, 58, tzinfo=UTC), {"1Y": "4.000"}))
    assert "1Y,4.000,1,venue-a" in installation.run("calc", SONIA, tmp_path / "q.csv", "--date", MONDAY, "--format=csv")
    assert not installation.home.exists()
