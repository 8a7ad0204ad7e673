"""The paper's orientation (§2.1.2), and its truncated form."""

from collections import Counter
from math import log2
from random import Random

import networkx as nx
import pytest
from harness import DATA, Run
from hypothesis import given
from hypothesis import strategies as st
from strategies import seeded, sparse_updates

from orientnet import InputError, Update
from orientnet.coordinator.formats import open_input
from orientnet.reproduce.inputs import closing_run
from orientnet.reproduce.truncation import worst_case

BOTH = pytest.mark.parametrize("orient", ["anti-reset", "truncated"])
SMALL = {"orient": "truncated", "alpha": 2, "delta": 8, "peel": 4}


def updates(triples):
    return [Update(*triple) for triple in triples]


def edges(pairs):
    return [Update.insert(u, v) for u, v in pairs]


@pytest.mark.parametrize(
    ("orient", "delta"), [("anti-reset", 2), ("anti-reset", 3), ("truncated", 4)]
)
def test_any_updates_in_any_delivery_order_keep_an_orientation(orient, delta):
    cascades = []

    @seeded
    @given(sparse_updates(n=16, alpha=1, hubs=3), st.integers(0, 99))
    def holds(moves, shuffle):
        options = {"alpha": 1, "delta": delta, "peel": 2, "shuffle": shuffle, "check": "full"}
        cascades.append(Run(moves, orient=orient, **options).passed().summary.cascades)

    holds()
    assert sum(cascades) >= 10


@BOTH
@pytest.mark.parametrize("seed", range(2))
def test_in_every_round_each_edge_has_an_owner_and_nobody_has_over_delta_plus_one(orient, seed):
    options = {"n": 120, "delta": 8, "peel": 4, "seed": seed, "shuffle": seed, "record": True}
    run = Run(adversary="pressure", orient=orient, **options).passed()
    assert run.summary.notes["cascade_layers"]["max"] >= 2
    out, live, moment = {}, set(), None
    for record in run.records:
        now = record.get("update"), record.get("round")
        if now != moment and moment and moment[1] is not None:
            assert all(v in out[u] or u in out[v] for u, v in live)
        moment = now
        if record["event"] == "update":
            live ^= {frozenset((record["u"], record["v"]))}
        elif record["event"] == "output":
            out[record["vertex"]] = record["value"]["out"]
            assert len(record["value"]["out"]) <= 9


def test_the_default_run_has_many_cascades_and_some_deep_ones():
    summary = Run(adversary="pressure", runtime="tasks").passed().summary
    assert summary.cascades >= 20
    assert summary.notes["cascade_layers"]["max"] >= 4
    assert (summary.vertices, summary.updates, summary.peak_outdegree) == (1000, 10_000, 31)
    assert summary.messages <= 8 * summary.flips


@BOTH
def test_state_does_not_grow_with_a_hubs_degree(orient):
    small, large = (
        Run(edges(("hub", leaf) for leaf in range(n)), orient=orient).passed().summary
        for n in (500, 2000)
    )
    assert small.peak_state_words == large.peak_state_words
    assert large.peak_degree == 2000


def test_a_hub_that_is_pinged_by_many_keeps_k_plus_one_pings():
    def fan(tails):
        spine = [(tail, tail + 1) for tail in range(1, tails)]
        rest = [(tail, head) for tail in range(1, tails + 1) for head in ("hub", f"leaf{tail}")]
        root = [(0, f"own{i}") for i in range(6)] + [(0, 1)]
        return Run(edges(spine + rest + root), delta=6, peel=4).passed().summary

    few, many = fan(20), fan(400)
    assert many.notes["cascade_layers"]["max"] == 400
    assert few.peak_state_words == many.peak_state_words


def test_a_coloured_vertex_acts_even_if_nobody_pings_it():
    with open_input(str(DATA / "stall.updates")) as source:
        summary = Run(source, alpha=2, delta=30).passed().summary
    assert summary.cascades == 1
    assert summary.max_rounds < 30


@BOTH
def test_a_graph_that_is_too_dense_is_an_input_error(orient):
    clique = edges((u, (u + step) % 41) for step in range(1, 21) for u in range(41))
    error = Run(clique, alpha=1, orient=orient).error
    assert isinstance(error, InputError)
    assert "arboricity exceeds α = 1" in str(error)
    assert "--alpha" in str(error)


def test_unsafe_parameters_are_refused_and_merely_small_ones_noticed():
    with pytest.raises(InputError, match="Δ ≥ k ≥ 2α"):
        Run("+ a b", delta=3)
    with pytest.raises(InputError, match=r"Δ ≥ k \+ 2α"):
        Run("+ a b", delta=5, peel=4, orient="truncated")


def test_truncation_takes_the_same_few_rounds_on_any_chain():
    def rounds(orient, n):
        return Run(adversary="chain", orient=orient, n=n).passed().summary.max_rounds

    assert rounds("truncated", 500) == rounds("truncated", 2000) < 30
    assert rounds("anti-reset", 2000) > 250


@pytest.mark.parametrize("adversary", ["pressure", "hubs", "unmatch"])
def test_truncation_costs_few_extra_messages(adversary):
    plain, cut = (
        Run(adversary=adversary, orient=orient, n=200).passed().summary
        for orient in ("anti-reset", "truncated")
    )
    assert cut.cascades > 0
    assert cut.messages <= 1.5 * plain.messages
    assert cut.max_rounds <= 6 * log2(200)


def closing_graph(links):
    """A tree that stops at depth i, with a run of vertices that close one after another.

    With α = 2, k = 4 and Δ = 8, a vertex is heavy from out-degree 5 and closes at 5 closed heads.
    Each link has four heavy children at depth i, and an edge to the link before it.
    """
    depth = next(i for i in range(3, 20) if 6 * links + 2 * i < 2 ** (i - 1))
    pairs, layer = [], ["root"]
    for level in range(1, depth):
        size = 2 ** (level - 1) + (level == 1)  # Just enough to keep the exploration going.
        below = [f"{level}.{i}" for i in range(size)]
        pairs += [(layer[i % len(layer)], vertex) for i, vertex in enumerate(below)]
        layer = below
    run = layer[:links]
    pairs += [(link, f"{link}/{i}") for link in run for i in range(4)]
    pairs += [(run[0], "extra"), *zip(run[1:], run, strict=False)]
    degrees = Counter(tail for tail, _ in pairs)
    for vertex in [head for _, head in pairs]:
        pairs += [(vertex, f"{vertex}+{i}") for i in range(degrees[vertex], 5)]
        degrees[vertex] = 5
    return edges([*pairs, *(("root", f"root+{i}") for i in range(degrees["root"], 9))])


@pytest.mark.parametrize("shuffle", [None, 1, 2])
def test_a_vertex_with_too_many_closed_heads_closes_too(shuffle):
    run = Run(closing_graph(3), orient="truncated", delta=8, peel=4, shuffle=shuffle).passed()
    assert (run.count("closed"), run.count("single_path")) == (3, 0)
    assert len(run.output("root")["out"]) <= 4


@pytest.mark.parametrize("shuffle", [None, 1])
def test_a_long_run_of_closings_is_cut_off_by_flipping_one_path(shuffle):
    run = Run(updates(closing_run(12, 30)), shuffle=shuffle, **SMALL).passed()
    assert (run.count("single_path"), run.summary.flips) == (1, 1)
    assert 12 < run.count("closed") < 30


@pytest.mark.parametrize("shuffle", [None, 1])
def test_as_many_closings_as_layers_end_between_two_sweeps(shuffle):
    run = Run(updates(closing_run(12, 12)), shuffle=shuffle, record=True, **SMALL).passed()
    assert (run.count("closed"), run.count("single_path")) == (12, 0)
    root = run.world.find(0)
    sweeps = {s["round"] for s in run.events("send") if (s["kind"], s["src"]) == ("sweep", root)}
    assert len(sweeps) == 2


def test_the_closing_graph_takes_logarithmic_rounds_and_took_more_in_format_1():
    def ratio(links, **options):
        summary = Run(closing_graph(links), check="off", **SMALL, **options).passed().summary
        return summary.max_rounds / log2(summary.vertices)

    assert max(ratio(links) for links in (3, 12, 60)) <= 11 < ratio(3, log_version=1)
    assert ratio(12, log_version=1) > 22


@pytest.mark.parametrize("seed", range(12))
def test_waves_and_closings_survive_cross_edges_in_any_delivery_order(seed):
    """Edges between heavy vertices make replies cross, and shift where the tree stops."""
    rng = Random(seed)
    *built, last = closing_run(6, rng.randint(2, 7))
    graph = nx.DiGraph((u, v) for _, u, v in built)
    heavy = [v for v in graph if graph.out_degree(v) >= 5]
    extra = []
    for tail in rng.sample(heavy, 10):  # One more edge each, to a lower number, is one more forest.
        head = rng.choice(heavy)
        linked = graph.has_edge(tail, head) or graph.has_edge(head, tail)
        if head < tail and not linked and graph.out_degree(tail) < 8:
            extra.append(Update.insert(tail, head))
    run = Run([*updates(built), *extra, *updates([last])], shuffle=seed, **SMALL).passed()
    assert run.summary.notes["truncated"]["max"] == 6
    assert run.count("closed") > 0
    assert run.summary.max_rounds <= worst_case(run.summary.vertices, 2, 4)
