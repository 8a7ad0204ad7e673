"""The applications of §2.2, over every orientation."""

from collections import Counter
from itertools import combinations
from random import Random

import networkx as nx
import pytest
from covers import minimum_cover
from harness import Run, script
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import seeded, sparse_updates

from orientnet import Update
from orientnet.coordinator.adversaries.slots import Slots
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.nodes.catalogue import BUILT_IN_ORIENTATIONS
from orientnet.reproduce.optima import maximum_matching
from orientnet.run.runner import Runner
from orientnet.run.sources import Source

# Each with the rare paths that its random runs must reach.
APPLICATIONS = {
    "labels": {"cascade"},
    "representation": {"adjacent_splices", "stale_pointers"},
    "matching": {"adjacent_splices", "stale_pointers", "lost_race"},
    "matching-three-halves": {"adjacent_splices", "mark_replaced", "augmented"},
    "matching-epsilon": {"adjacent_splices", "mark_replaced", "augmented"},
    "vertex-cover": {"adjacent_splices", "stale_pointers", "mark_replaced", "lost_race"},
}
EACH = pytest.mark.parametrize("protocol", APPLICATIONS)


@EACH
def test_any_updates_in_any_delivery_order_pass_the_full_checks(protocol):
    @settings(seeded, max_examples=12)
    @given(
        sparse_updates(hubs=5),
        st.integers(0, 99),
        st.sampled_from(["anti-reset", "tight", "reset", "shed"]),
    )
    def holds(updates, shuffle, orient):
        options = {"delta": 4, "peel": 4, "epsilon": 0.5 if "epsilon" in protocol else 9}
        if orient == "shed":
            options |= {"delta": 7, "peel": 2}
        Run(
            updates, protocol=protocol, orient=orient, shuffle=shuffle, check="full", **options
        ).passed()

    holds()


def crowding(view, rng):
    """Keeps a few hubs nearly full, and cuts matched edges, in a union of two forests."""
    slots = Slots(view)
    while True:
        vertex = rng.randrange(1, view.n)
        lower = rng.randrange(min(vertex, 3) if rng.random() < 0.6 else vertex)
        yield from slots.toggle(vertex, lower, rng, downwards=0.3)
        if rng.random() < 0.2 and view.mate(lower) is not None:
            yield from slots.cut(lower, view.mate(lower))
        if rng.random() < 0.02 and view.has_vertex(vertex):
            yield from slots.remove(vertex)


@EACH
def test_random_runs_reach_the_races_and_survive_them(protocol):
    reached, updates = set(), 350 if protocol == "matching" else 200  # Its splices are the rarest.
    for seed, orient in enumerate(BUILT_IN_ORIENTATIONS):
        for adversary, n in (crowding, 12), (crowding, 60), ("pressure", 30):
            options = {"n": n, "updates": updates, "delta": 5, "peel": 4, "epsilon": 9}
            if orient == "truncated":
                options["delta"] = 8
            elif orient == "shed":
                options |= {"delta": 7, "peel": 2}
            elif adversary == "pressure":
                options["delta"] = 4
            if protocol == "vertex-cover" and n == 12:
                options["epsilon"] = 0.5
            options |= {"protocol": protocol, "orient": orient, "seed": seed, "shuffle": seed}
            reached.update(Run(adversary=adversary, **options).passed().summary.notes)
    assert APPLICATIONS[protocol] <= reached


@pytest.mark.parametrize("shuffle", range(4))
def test_both_ends_of_a_deleted_edge_court_one_vertex(shuffle):
    for edges in ("+ x u; + x v", "+ u x; + v x"):
        result = Run(f"+ u v; {edges}; - u v", protocol="matching", shuffle=shuffle).passed()
        assert result.count("lost_race") == 1
        assert result.output("x")["mate"] in ("u", "v")


@pytest.mark.parametrize("shuffle", range(4))
def test_edges_flip_while_their_tail_is_being_matched(shuffle):
    taken = "; ".join(f"+ {leaf} mate{leaf}; + root {leaf}" for leaf in range(4))
    options = {"delta": 4, "peel": 4, "shuffle": shuffle, "check": "full", "record": True}
    result = Run(f"{taken}; + root last", protocol="matching", **options).passed()
    kinds = {send["kind"] for send in result.events("send") if send["update"] == 9}
    assert {"accept", "take", "leave"} <= kinds
    assert result.output("root")["mate"] == "last"


def star_then_changes(leaves):
    """A star, then deletions of the hub's marked and matched edges, and new edges both ways."""
    updates = [Update.insert("hub", leaf) for leaf in range(leaves)]
    return [*updates, *script("- hub 0; - hub 1; - hub 50; + x hub; - x hub; + 0 hub; - 2")]


@EACH
def test_neither_state_nor_messages_grow_with_a_hubs_degree(protocol):
    small, large = (
        Run(star_then_changes(leaves), protocol=protocol, alpha=1).passed().summary
        for leaves in (208, 420)
    )
    assert small.peak_state_words == large.peak_state_words
    assert small.max_messages == large.max_messages


@EACH
def test_checking_an_update_does_not_read_a_hubs_neighbours(protocol):
    """The hub ends up free among matched neighbours, which a plain check would scan."""
    reads = Counter()

    class Counted(list):
        def __getitem__(self, index):
            reads["now"] += 1
            return super().__getitem__(index)

    def cost(leaves):
        runner = Runner(Source(Settings(protocol=protocol, alpha=1, runtime="inline")))
        world = runner.coordinator.world
        world.outputs, world.witnesses = Counted(), Counted()

        def updates():
            for leaf in range(leaves):
                yield from script(f"+ {leaf} mate{leaf}; + {leaf} hub")
            reads.clear()
            yield from script("+ x hub; - x hub; - hub 0; - 5 mate5; - 5 hub")
            reads["measured"] = reads["now"]

        assert runner.run(updates=updates()).ok
        return reads["measured"]

    assert 0 < cost(120) == cost(60)


def test_a_query_streams_all_neighbours_and_a_deleted_vertex_wakes_alone():
    moves = "+ a hub; + hub b; + c hub; + d hub; - c hub; ? hub; - hub"
    result = Run(moves, protocol="representation", record=True).passed()
    assert result.world.named(result.events("quiet")[-2]["answer"]) == ["b", "d", "a"]
    first = [r for r in result.records if r.get("update") == 7 and r.get("round") == 1]
    assert {r.get("src", r.get("vertex")) for r in first} == {result.world.ids["hub"]}
    assert [result.output(name) for name in "abcd"] == [{"out": []}] * 4


def test_adjacency_is_decided_from_two_labels():
    result = Run("+ a b; + c a; ? b a; ? a c; ? b c", protocol="labels", record=True).passed()
    assert [record["answer"] for record in result.events("quiet")[2:]] == [True, True, False]
    assert result.output("c")["label"] == [None, "a"]


def test_the_exact_solvers_agree_with_brute_force():
    for seed in range(30):
        edges = list(nx.gnm_random_graph(9, 4 + seed // 2, seed=seed).edges)
        subsets = (set(s) for size in range(10) for s in combinations(range(9), size))
        assert minimum_cover(edges) == len(next(s for s in subsets if all(s & {*e} for e in edges)))
        assert maximum_matching(edges) == len(nx.max_weight_matching(nx.Graph(edges)))


def hub_forest(rng, hubs=4, n=220):
    """A shuffled tree whose hubs have some 40 neighbours, then the deletion of a tenth of it."""
    edges = [(hub, hub - 1) for hub in range(1, hubs)]
    edges += [(v, rng.randrange(hubs if rng.random() < 0.75 else v)) for v in range(hubs, n)]
    rng.shuffle(edges)
    updates = [Update.insert(*rng.sample(edge, 2)) for edge in edges]
    return updates + [Update.delete(*edge) for edge in rng.sample(edges, n // 10)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("protocol", "epsilon", "ratio"),
    [
        ("matching-three-halves", 0.5, 2.0),
        ("matching-three-halves", 0.2, 1.7),
        ("matching-epsilon", 0.5, 1.5),
        ("vertex-cover", 0.5, 2.5),
        ("vertex-cover", 0.1, 2.1),
    ],
)
def test_approximation_ratios_hold_where_the_sparsifier_drops_edges(protocol, epsilon, ratio, seed):
    result = Run(hub_forest(Random(seed)), protocol=protocol, alpha=1, epsilon=epsilon).passed()
    world, sizes = result.world, result.summary.extra
    kept = sum(len(world.outputs[vertex]["sparsifier"]) for vertex in world.neighbours) // 2
    assert kept < world.edge_count
    if protocol == "vertex-cover":
        assert sizes["cover_size"] <= ratio * minimum_cover(world.edges())
    else:
        assert ratio * sizes["matching_size"] >= maximum_matching(world.edges())


def test_matching_epsilon_augments_along_long_paths_and_around_odd_cycles():
    result = Run(adversary="planar", protocol="matching-epsilon", epsilon=0.3, alpha=3, n=30)
    summary = result.passed().summary
    assert summary.model == "LOCAL"
    assert summary.notes["augmented"]["max"] >= 7
    assert 1.3 * summary.extra["matching_size"] >= maximum_matching(result.world.edges())


def test_a_hopeless_epsilon_gets_a_warning():
    def notices(epsilon):
        return Coordinator(Settings(protocol="matching-epsilon", epsilon=epsilon)).blueprint.notices

    assert notices(0.5) == []
    assert "will not finish" in notices(0.05)[0]
