import pytest

from treefold_trees.formats.treebank import load_treebank

_RATES = pytest.StashKey[dict]()


@pytest.fixture(scope="session")
def sentences(golden):
    """The golden sentences as tokens, three times over: about one batch."""
    return [tree.words for tree in load_treebank([golden / "treebank.mrg"])[0]] * 3


@pytest.fixture
def throughput(benchmark, request):
    """`throughput(work, sentences)` benchmarks `work()` and records its tokens a second."""

    def run(work, sentences):
        result = benchmark(work)
        if benchmark.stats:
            rate = round(sum(map(len, sentences)) / benchmark.stats.stats.min)
            benchmark.extra_info["tokens_per_second"] = rate
            request.config.stash.setdefault(_RATES, {})[request.node.nodeid] = rate
        return result

    return run


def pytest_terminal_summary(terminalreporter, config):
    if rates := config.stash.get(_RATES, None):
        terminalreporter.section("tokens a second, in the fastest round")
        for name, rate in rates.items():
            terminalreporter.line(f"{rate:>12,}  {name.rpartition('/')[2]}")
