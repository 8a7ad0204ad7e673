"""`tight` keeps the optimum out-degree, as an exact flow computation finds it."""

from itertools import combinations, product

import pytest
from harness import Run, shared_file
from hypothesis import given
from hypothesis import strategies as st
from strategies import seeded, sparse_updates

from orientnet import Update
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.formats import open_input
from orientnet.reproduce.optima import optimum_outdegree
from orientnet.run.runner import Runner
from orientnet.run.sources import Source


@seeded
@given(st.lists(st.sampled_from(list(combinations(range(6), 2))), max_size=11, unique=True))
def test_the_flow_computation_agrees_with_trying_every_orientation(edges):
    best = min(max(map(tails.count, range(6))) for tails in product(*edges))
    assert optimum_outdegree(edges) == best


@pytest.mark.parametrize("slack", [0, 0.5])
def test_no_out_degree_exceeds_the_optimum_of_the_densest_graph_so_far(slack):
    raised = []

    @seeded
    @given(sparse_updates(n=10, alpha=5), st.integers(0, 99))
    def holds(updates, shuffle):
        settings = Settings(orient="tight", slack=slack, shuffle=shuffle, runtime="inline")
        runner, optimum = Runner(Source(settings, updates)), 1
        world = runner.coordinator.world

        def watch(update, change):
            nonlocal optimum
            if change is not None and change.before:
                most = max((len(world.out(vertex)) for vertex in world.neighbours), default=0)
                if most > optimum:  # Otherwise this orientation shows that it has not risen.
                    optimum = max(optimum, optimum_outdegree(world.edges()))
                limit = int(optimum * (1 + slack))
                assert most <= limit
                assert change.peak[0] <= limit + 1

        summary = runner.run(watch=watch)
        assert summary.ok
        raised.append(summary.notes.get("cap_raised", {}).get("max", 0))

    holds()
    assert max(raised) >= 3


def test_a_search_along_a_long_path_takes_linear_rounds():
    paths = [Update.insert(f"{side}{i}", f"{side}{i + 1}") for side in "ab" for i in range(1100)]
    summary = Run([*paths, Update.insert("a0", "b0")], orient="tight").passed().summary
    assert summary.settled_outdegree == 1
    assert 1100 < summary.max_rounds < 8 * 1100


def test_slack_buys_fewer_messages():
    clique = [Update.insert(u, v) for v in range(40) for u in range(v)]
    exact, loose = (Run(clique, orient="tight", slack=s).passed().summary for s in (0, 0.5))
    assert exact.settled_outdegree == 20
    assert loose.messages < 0.8 * exact.messages


# file: the optimum at its densest, and the messages an update to stay under.
# The Digg stream and CollegeMsg take too long here; benchmarks/costs.py runs them.
REAL = {
    "as20000102.txt": (9, 2.6),
    "power.graph": (4, 9),
    "out.unicodelang": (4, None),
    "Kdl.graphml": (2, None),
    "flights-airport.csv": (21, None),
    "Haggle4-Cam-Imote.csv": (5, None),
}


@pytest.mark.parametrize("name", REAL)
def test_real_graphs_get_their_optimum(name):
    optimum, messages = REAL[name]
    with open_input(str(shared_file(f"real/{name}"))) as source:
        result = Run(source, orient="tight", check="off").passed()
    summary = result.summary
    assert summary.notes["cap_raised"]["max"] == optimum
    assert optimum_outdegree(result.world.edges()) <= summary.settled_outdegree <= optimum
    assert summary.peak_outdegree <= optimum + 1
    assert messages is None or summary.messages < messages * summary.updates
