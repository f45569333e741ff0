import pytest

from benchmarks.catalogue import reference_families
from fixbook.demo.setting_up import SHORT_HISTORY
from tests.servers import wait_for

pytestmark = pytest.mark.installation


def test_the_demo_has_a_history_and_publishes_while_one_watches(installation):
    with installation.served("demo"):
        assert "Simulated data" in installation.get("/")
        assert installation.published("demo-live") == []
        keys = [benchmark.key for family in reference_families() for benchmark in family.benchmarks]
        rows = {key: installation.published(key) for key in keys}
        assert min(len({row["date"] for row in found}) for key, found in rows.items() if key not in SHORT_HISTORY) >= 70
        assert {row["level"] for found in rows.values() for row in found} >= {"1", "2", "3", "derived", "none"}
        assert "secondary" in {row["source"] for row in rows["eur-swap-index"]}
        assert "delayed" in installation.get("/benchmarks/gbp-sonia-1100/")
        assert "differs" not in installation.run("replay", "--from", rows["eur-estr-1100"][0]["date"])

        live = wait_for(lambda: installation.published("demo-live"), "the live fixing", 120)
        assert [row["level"] for row in live] == ["1"] * 4
        assert "Live demo" not in installation.get("/notices/?kind=late").partition("<tbody>")[2]
    assert "demo-live-2" in installation.run("demo", "--no-serve")
