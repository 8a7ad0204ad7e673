"""Adversaries are seeded, keep the promise, and make the graphs that they say."""

import networkx as nx
import pytest
from harness import Run

from orientnet import InputError, Node, Op, Update
from orientnet.coordinator.config.settings import Settings
from orientnet.run.runner import Runner
from orientnet.run.sources import Source

RANDOM = ["pressure", "random", "hubs", "planar", "vertex-churn", "unmatch"]


def graphs(adversary, **options):
    """The graph after every tenth update."""
    runner = Runner(Source(Settings(runtime="inline", check="off", **options), adversary=adversary))
    coordinator, seen = runner.coordinator, []

    def watch(update, change):
        assert change is not None, f"{update} was skipped"
        if change.number % 10 == 0:
            seen.append(nx.Graph(coordinator.world.edges()))

    assert runner.run(watch=watch).ok
    return seen


@pytest.mark.parametrize("alpha", [1, 3])
@pytest.mark.parametrize("adversary", [*RANDOM, "chain"])
def test_the_degeneracy_and_so_the_arboricity_stays_within_alpha(adversary, alpha):
    seen = graphs(adversary, n=50, alpha=alpha, delta=4 * alpha, protocol="matching")
    assert 0 < max(core for graph in seen for core in nx.core_number(graph).values()) <= alpha


@pytest.mark.parametrize("adversary", RANDOM)
def test_the_seed_decides_the_updates(adversary):
    first, again, other = (
        Run(adversary=adversary, n=50, updates=200, seed=seed, record=True).events("update")
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("n", [2, 3, 7])
@pytest.mark.parametrize("adversary", RANDOM)
def test_they_work_on_tiny_graphs_and_with_a_protocol_that_outputs_nothing(adversary, n):
    summary = Run(adversary=adversary, protocol=Node, n=n, updates=100).passed().summary
    assert (summary.updates, summary.skipped) == (100, {})
    assert summary.vertices <= n


def test_planar_graphs_are_planar():
    assert all(nx.is_planar(graph) for graph in graphs("planar", n=60, alpha=3))


def test_hubs_have_a_degree_near_n():
    assert Run(adversary="hubs", n=200).summary.peak_degree > 180


def test_vertices_come_and_go():
    ops = {
        record["op"] for record in Run(adversary="vertex-churn", n=50, record=True).events("update")
    }
    assert {Op.INSERT_VERTEX, Op.DELETE_VERTEX} <= ops


def test_unmatch_deletes_matched_edges_at_hubs():
    runner = Runner(Source(Settings("matching", n=100, runtime="inline"), adversary="unmatch"))
    world, degrees = runner.coordinator.world, []

    def watch(update, change):
        if change.op is Op.DELETE_EDGE and change.before.get(change.u, {}).get("mate") == change.v:
            degrees.append(max(len(world.neighbours[end]) for end in (change.u, change.v)))

    runner.run(watch=watch)
    assert len(degrees) > 200
    assert sum(degree >= 10 for degree in degrees) > 50


def test_queries_are_mixed_in_only_for_protocols_that_take_them():
    def ops(protocol):
        result = Run(adversary="random", protocol=protocol, n=30, record=True).passed()
        return {record["op"] for record in result.events("update")} - {"insert_edge", "delete_edge"}

    assert (ops("orientation"), ops("labels"), ops("representation")) == (
        set(),
        {"adjacent"},
        {"query"},
    )


def test_a_users_adversary_sees_each_update_settled():
    def fill(view, rng):
        while view.out_degree("root") < 3:
            yield Update.insert("root", view.degree("root"))
        assert view.output("root") == {"out": [0, 1, 2]}

    assert Run(adversary=fill).passed().summary.updates == 3


def test_a_users_adversary_that_goes_wrong_is_bad_input():
    error = Run(adversary=lambda view, rng: [("a", "b")]).error
    assert isinstance(error, InputError)
    assert "is no update" in str(error)
    assert "1 // 0" in Run(adversary=lambda view, rng: 1 // 0).error.traceback
