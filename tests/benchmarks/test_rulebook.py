from benchmarks.catalogue import read_own_benchmark
from benchmarks.rulebook import Rulebook
from fixbook.installation import load_families
from tests.market import SET_UP, SONIA, TICKS


def test_around_a_benchmark_it_has_the_families_that_bear_on_it_as_they_now_stand(market, tmp_path):
    def families(key):
        return {each.family_key for each in Rulebook(key).benchmarks.values()}

    assert (families(SONIA), families(TICKS), families("unknown")) == ({"waterfall"}, {"tick"}, {"waterfall", "tick"})
    (tmp_path / "own.toml").write_text(
        f'key = "own"\nengine = "monthly-average"\nunderlying = "{SONIA}"\ntenors = ["2Y"]'
    )
    load_families([read_own_benchmark(tmp_path / "own.toml")], SET_UP)
    assert (families(SONIA), families("own"), families(TICKS)) == ({"waterfall", "own"}, {"waterfall", "own"}, {"tick"})
    rulebook = Rulebook(SONIA)
    assert "own" in [each.key for each in rulebook.derived_from(rulebook.benchmark(SONIA))]
