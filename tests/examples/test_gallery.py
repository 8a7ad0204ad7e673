"""The gallery's protocols agree with networkx, and their own checks can fail."""

import math
from random import Random

import networkx as nx
import pytest
from gallery import GALLERY, example, outputs, run

from orientnet import CheckFailed, Network, RuleBroken, Update
from orientnet.coordinator.adversaries.graphs import make_graph

families = pytest.mark.parametrize("family", ["ring", "tree", "geometric", "power-law"])
UNKIND = {"delay": 4, "shuffle": 1}


def graph_of(family, weights=None):
    graph, rng = make_graph(family, 40, seed=1), Random(2)
    graph.add_node(40)
    for _, _, data in graph.edges(data=True) if weights else ():
        data.setdefault("weight", rng.choice(weights))
    return graph


def churned(protocol, seed, **options):
    """A network and its graph after each of many changes, which often break it into pieces."""
    rng, graph = Random(seed), nx.Graph()

    def change():
        u, v, luck = *rng.sample(range(12), 2), rng.random()
        if luck < 0.08 and u in graph:
            graph.remove_node(u)
            return rng.choice((Update.delete, Update.cut))(u)
        if graph.has_edge(u, v) and luck < 0.7:
            graph.remove_edge(u, v)
            return rng.choice((Update.delete, Update.cut))(u, v)
        make = Update.reweigh if graph.has_edge(u, v) else Update.insert
        graph.add_edge(u, v, weight=rng.choice((0, 0.1, 0.7, 1, 5)))
        return make(u, v, graph[u][v]["weight"])

    with Network(protocol=GALLERY[protocol], runtime="inline", seed=seed, **options) as network:
        for _ in range(80):
            changes = [change() for _ in range(rng.choice((1, 1, 5)))]
            network.apply(changes[0] if len(changes) == 1 else Update.batch(changes))
            yield network, graph


@families
def test_luby_finds_a_maximal_independent_set_in_few_rounds(family):
    graph = graph_of(family)
    result = run("Luby", graph)
    members = {v for v, member in outputs(result, "member").items() if member}
    assert nx.is_dominating_set(graph, members) and not graph.subgraph(members).edges
    assert result.summary.updates == 1 and result.summary.rounds <= 2 * math.log2(len(graph))


def test_lubys_set_follows_the_seed():
    first, again, other = (
        outputs(run("Luby", graph_of("grid"), seed=seed), "member") for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("options", [{}, UNKIND], ids=["kind", "unkind"])
def test_random_ranks_keep_the_greedy_set(options):
    for network, graph in churned("RandomRank", 3, **options):
        order = sorted(graph, key=lambda v: network.output(v)["rank"])
        colours = nx.greedy_color(graph, lambda *_, order=order: order)
        assert all(network.output(v)["member"] == (colours[v] == 0) for v in graph)


def test_random_ranks_give_one_set_however_the_edges_and_messages_come():
    graph = graph_of("geometric")
    at_once = run("RandomRank", graph, batch="all", **UNKIND)
    assert outputs(at_once, "member") == outputs(run("RandomRank", graph), "member")


@families
def test_the_levels_are_those_of_peeling_and_the_colours_are_few(family):
    graph = graph_of(family)
    alpha = max(nx.core_number(graph).values())
    result, limit = run("LevelColouring", graph, epsilon=0.1), int(2.1 * alpha)
    levels, rest = {}, graph.copy()
    while rest:
        low = [v for v, degree in rest.degree if degree <= limit]
        levels |= dict.fromkeys(low, 1 + max(levels.values(), default=0))
        rest.remove_nodes_from(low)
    assert outputs(result, "level") == levels
    assert outputs(run("HPartition", graph, epsilon=0.1), "level") == levels
    colours = outputs(result, "colour")
    assert all(colours[u] != colours[v] for u, v in graph.edges) and max(colours.values()) <= limit


@families
def test_distances_are_dijkstras(family):
    graph = graph_of(family, weights=(0, 1, 2.5, 9))
    result = run("BellmanFord", graph, params={"source": "7"})
    true = dict.fromkeys(graph, math.inf) | nx.single_source_dijkstra_path_length(graph, 7)
    assert outputs(result, "distance") == pytest.approx(true)
    assert result.summary.rounds <= len(graph) + 1


@pytest.mark.parametrize("options", [{}, UNKIND], ids=["kind", "unkind"])
def test_distances_follow_deletions_crashes_and_new_weights(options):
    for network, graph in churned("BellmanFord", 4, **options):
        true = nx.single_source_dijkstra_path_length(graph, 0) if 0 in graph else {}
        for v in graph:
            assert network.output(v)["distance"] == pytest.approx(true.get(v, math.inf))


@families
@pytest.mark.parametrize("options", [{}, UNKIND], ids=["kind", "unkind"])
def test_the_tree_weighs_as_much_as_kruskals(family, options):
    graph = graph_of(family, weights=(-1, 1, 1, 2.5))
    arcs = [
        (u, v) for u, vs in outputs(run("Boruvka", graph, **options), "tree").items() for v in vs
    ]
    tree, best = graph.edge_subgraph(arcs), nx.minimum_spanning_tree(graph)
    assert nx.is_forest(tree) and tree.size() == best.size()
    assert tree.size("weight") == pytest.approx(best.size("weight"))


@pytest.mark.parametrize("options", [{}, UNKIND], ids=["kind", "unkind"])
def test_each_component_has_one_leader_and_a_breadth_first_tree(options):
    most = 0
    for network, graph in churned("Leader", 5, **options):
        most = max(most, nx.number_connected_components(graph))
        for component in nx.connected_components(graph):
            (leader,) = {network.output(v)["leader"] for v in component}
            depths = {v: network.output(v)["depth"] for v in component}
            assert depths == nx.single_source_shortest_path_length(graph, leader)
    assert most > 2


@pytest.mark.parametrize("options", [{}, {"loss": 0.5}, {"loss": 0.3, **UNKIND}], ids=str)
def test_the_reliable_flood_reaches_its_whole_component(options):
    graph = graph_of("grid")
    updates = [*graph.edges, Update.insert(40), Update.set(3, 7), Update.set(9, -1), (41, 0)]
    result = run("ReliableFlood", updates, **options)
    assert outputs(result, "value") == dict.fromkeys([*range(40), 41], -1) | {40: None}
    assert bool(result.summary.as_dict().get("lost")) == bool(options)


def test_a_flood_that_loses_everything_never_settles():
    with pytest.raises(RuleBroken, match="loss"):
        run("ReliableFlood", [(0, 1), Update.set(0, 1)], loss=1, max_rounds=50)


@families
@pytest.mark.parametrize("shuffle", [None, 3])
def test_the_synchroniser_gives_lubys_own_result_under_delay(family, shuffle):
    graph = graph_of(family)
    kind, late = run("Luby", graph), run("PatientLuby", graph, delay=5, shuffle=shuffle)
    assert outputs(late, "member") == outputs(kind, "member")


def test_without_the_synchroniser_delay_breaks_luby():
    run("HastyLuby", graph_of("random"))
    with pytest.raises(CheckFailed, match="both in the set"):
        run("HastyLuby", graph_of("random"), delay=5)


def test_the_synchroniser_keeps_round_numbers_round_ends_and_constants():
    class Levels(example("Synchronised"), example("HPartition")):
        pass

    class Distances(example("Synchronised"), example("BellmanFord")):
        pass

    tree = nx.balanced_tree(3, 3)
    levels = outputs(run(Levels, tree, **UNKIND), "level")
    assert levels == outputs(run("HPartition", tree), "level") and max(levels.values()) == 4
    graph, params = graph_of("grid", weights=(1, 2)), {"source": "9"}
    late, kind = (
        run(Distances, graph, params=params, **UNKIND),
        run("BellmanFord", graph, params=params),
    )
    assert dict(late.graph.nodes(data=True)) == dict(kind.graph.nodes(data=True))


def test_a_layer_that_has_a_name_of_its_own_keeps_it():
    class Named(example("Luby")):
        name: str = "luby"

        def output(self):
            return super().output() | {"name": self.name}

    assert outputs(run(Named, [(0, 1)], params={"name": "mine"}), "name") == {0: "mine", 1: "mine"}


def lying(name, lie):
    """The protocol, with `lie(self)` laid over its output."""

    class Liar(example(name)):
        def output(self):
            return super().output() | lie(self)

    return Liar


TRIANGLE = [Update.insert(0, 1, 1), Update.insert(1, 2, 2), Update.insert(0, 2, 3)]
LIES = [
    ("HPartition", lambda v: {"level": None}, "has no level"),
    ("HPartition", lambda v: {"level": 1}, "3 neighbours at its level or above"),
    ("Leader", lambda v: {"leader": v.id, "depth": 0}, "follow two leaders"),
    ("Leader", lambda v: {"depth": 1}, "at depth 1"),
    ("Boruvka", lambda v: {"tree": [u for u in v.tree if u > v.id]}, "none back"),
    ("Boruvka", lambda v: {"tree": []}, "no spanning forest"),
    ("Boruvka", lambda v: {"tree": [u for u in v.edges if 3 not in (u, v.id)]}, "no spanning"),
    ("Boruvka", lambda v: {"tree": [u for u in v.edges if 0 in (u, v.id)]}, "the lightest weighs"),
    ("ReliableFlood", lambda v: {"value": int(v.id)}, "has 0, but"),
    ("ReliableFlood", lambda v: {"value": None}, "did not keep"),
]


@pytest.mark.parametrize(("name", "lie", "text"), LIES, ids=[each[2] for each in LIES])
def test_each_clause_of_the_examples_own_checks_can_fail(name, lie, text):
    updates = [*TRIANGLE, Update.insert(0, 3, 1), Update.set(0, 5)]
    run(name, updates, alpha=1)
    with pytest.raises(CheckFailed, match=text):
        run(lying(name, lie), updates, alpha=1)
