"""§1.4 and §2.1.3: what is wrong with resets, and with any bounded orientation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import ceil, log2

import networkx as nx

from orientnet.coordinator.adversaries.lower_bounds import (
    Edge,
    almost_perfect_tree,
    nested_cycles,
    two_trees,
)
from orientnet.coordinator.errors import InputError
from orientnet.machine.anti_reset import AntiReset
from orientnet.machine.brodal_fagerberg import BrodalFagerberg
from orientnet.reproduce.claim import Claim, Experiment, Reading
from orientnet.reproduce.runs import insertions, record, replay, simulate

FORESTS = Claim(
    "5",
    "Lemma 2.3",
    "Brodal–Fagerberg stays within Δ + 1 on forests",
    "peak out-degree",
    "Δ + 1 with Δ = 2 and α = 1.",
)
BLOWUP = Claim(
    "6a",
    "Lemma 2.5",
    "Brodal–Fagerberg reaches Ω(n/Δ) at arboricity 2",
    "peak out-degree",
    "n/(2Δ) with Δ = 10, on blowup-tree.",
    at_least=True,
    linear_in_n=True,
)
BLOWUP_LIMIT = Claim(
    "6b",
    "Remark on Lemma 2.5",
    "Brodal–Fagerberg never exceeds Δ + 2αn/Δ",
    "peak out-degree",
    "Δ + 2αn/Δ with Δ = 10, on blowup-tree.",
    linear_in_n=True,
)
LARGEST_FIRST = Claim(
    "7a",
    "Lemma 2.6",
    "Largest first stays within 4α⌈log(n/α)⌉ + Δ",
    "peak out-degree",
    "4α⌈log₂(n/α)⌉ + Δ with Δ = 2α.",
)
LOG_BLOWUP = Claim(
    "7b",
    "Corollary 2.13",
    "Both adjustments together still reach log n",
    "peak out-degree",
    "log₂ n on G_i with Δ = 2. That is below 2α, and the cascade is cut off after as many resets "
    "as there are edges.",
    at_least=True,
)
FOLD_BLOWUP = Claim(
    "7c",
    "End of §2.1.3",
    "Largest first reaches Ω(α log(n/α))",
    "peak out-degree",
    "(α/2) log₂(n/α) with Δ = 2α, on blowup-cycles. The paper says that this survives its second "
    "adjustment too; our graph does not, so that adjustment is left out.",
    at_least=True,
)
FAR_FLIPS = Claim(
    "8",
    "Figure 1",
    "Some insertions force flips at distance Ω(log n)",
    "hops to the farthest flipped edge",
    "log₂ n − 3 with Δ = 2, on far-flips. An edge's distance is that of its nearer end.",
    at_least=True,
)


def _order(edges: Sequence[Edge]) -> int:
    return len({vertex for edge in edges for vertex in edge})


def on_forests(n: int) -> Iterator[Reading]:
    for adversary in "pressure", "random", "far-flips":
        updates = record(adversary, n, orient="reset", alpha=1, delta=2)
        peak = replay(BrodalFagerberg[int](2), updates).peak_outdegree
        yield FORESTS.reading(adversary, n, peak, 3)


def on_the_tree(n: int) -> Iterator[Reading]:
    delta = 10
    edges = insertions(almost_perfect_tree(n, delta))
    for series, peak in (
        ("one machine", replay(BrodalFagerberg[int](delta), edges).peak_outdegree),
        ("--orient reset", simulate("blowup-tree", n, orient="reset", delta=delta).peak_outdegree),
    ):
        yield BLOWUP.reading(series, n, peak, n / (2 * delta))
        yield BLOWUP_LIMIT.reading(series, n, peak, delta + 2 * 2 * n / delta)


def with_largest_first(n: int) -> Iterator[Reading]:
    cycles = [("cycles", alpha, nested_cycles(n, 2 * alpha, alpha // 2)) for alpha in (2, 4, 6)]
    for shape, alpha, edges in (*cycles, ("tree", 2, almost_perfect_tree(n, 4))):
        graph = replay(BrodalFagerberg[int](2 * alpha, largest_first=True), insertions(edges))
        peak, order, series = graph.peak_outdegree, _order(edges), f"{shape}, α = {alpha}"
        limit = 4 * alpha * ceil(log2(order / alpha)) + graph.delta
        yield LARGEST_FIRST.reading(series, order, peak, limit)
        if shape == "cycles":
            yield FOLD_BLOWUP.reading(series, order, peak, alpha / 2 * log2(order / alpha))

    edges = nested_cycles(n, 2)
    graph = BrodalFagerberg[int](2, largest_first=True, from_lower=True)
    with suppress(InputError):  # The peak comes long before the cascade is cut off.
        replay(graph, insertions(edges))
    yield LOG_BLOWUP.reading("G_i", _order(edges), graph.peak_outdegree, log2(_order(edges)))


def far_flips(n: int) -> Iterator[Reading]:
    edges = two_trees(n, 2)
    order = _order(edges)
    distance = nx.multi_source_dijkstra_path_length(nx.Graph(edges), set(edges[-1]))
    for series, graph in (
        ("Brodal–Fagerberg", BrodalFagerberg[int](2)),
        ("anti-reset", AntiReset[int](1, delta=2)),
    ):
        flipped = set(replay(graph, insertions(edges)).edges()).difference(edges)
        farthest = max((min(distance[u], distance[v]) for u, v in flipped), default=0)
        yield FAR_FLIPS.reading(series, order, farthest, log2(order) - 3)


_SIZES = (256, 1024, 4096), (16384, 32768)  # One cascade each, so these can afford more.
EXPERIMENTS = (
    Experiment(on_forests, (FORESTS,)),
    Experiment(on_the_tree, (BLOWUP, BLOWUP_LIMIT), *_SIZES),
    Experiment(with_largest_first, (LARGEST_FIRST, LOG_BLOWUP, FOLD_BLOWUP), *_SIZES),
    Experiment(far_flips, (FAR_FLIPS,), *_SIZES),
)
