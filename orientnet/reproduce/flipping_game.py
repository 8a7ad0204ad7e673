"""§3: the flipping game, its reductions and its two applications."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import log2, sqrt
from random import Random

from orientnet.coordinator.adversaries.lower_bounds import almost_perfect_tree
from orientnet.machine.anti_reset import AntiReset
from orientnet.machine.brodal_fagerberg import BrodalFagerberg
from orientnet.machine.flipping_game import FlippingGame
from orientnet.machine.local_adjacency import LocalAdjacency
from orientnet.machine.local_matching import LocalMatching
from orientnet.machine.orientation import Orientation
from orientnet.reproduce.claim import Claim, Experiment, Reading
from orientnet.reproduce.runs import (
    ALPHA,
    UPDATES_PER_VERTEX,
    EdgeUpdate,
    insertions,
    messages_per_update,
    record,
    replay,
    rival_outdegree,
    simulate,
)
from orientnet.transport.ops import Op

_VISITS = "After each edge update, both its ends are queried."
COMPETITIVE = Claim(
    "12",
    "Observation 3.1",
    "The flipping game costs at most twice any rival of its family",
    "game's cost / rival's cost",
    f"2, on planar. {_VISITS} The offline optimum knows the future, and no rival can beat it.",
)
_RIVAL = "The rival is a fixed Δ-orientation with Δ = α, so f = 0."
BASIC_FLIPS = Claim(
    "13a",
    "Lemma 3.3",
    "The flipping game makes at most t + f + 2Δr flips",
    "flips / (t + f + 2Δr)",
    f"1. {_RIVAL} {_VISITS}",
)
BOUNDED_FLIPS = Claim(
    "13b",
    "Lemma 3.4",
    "The Δ′-game makes at most (t + f)(Δ′ + 1)/(Δ′ + 1 − 2Δ) flips",
    "flips / that bound",
    f"1, at Δ′ = 2Δ and 3Δ − 1. {_RIVAL} {_VISITS}",
)
REDUCTION = Claim(
    "13c",
    "Lemma 3.2",
    "Brodal–Fagerberg, played as a flipping game, makes at most kt/(1 − k/(Δ + 1)) flips",
    "flips / t",
    "2k, which is the bound at Δ = 2k − 1. With f = 0, Lemma 3.3 gives k = 2α for every r.",
)
_MATCHING_BOUND = "α + √(α log₂ n)"
MATCHING_TIME = Claim(
    "14a",
    "Theorem 3.5",
    "Local matching on one machine: O(α + √(α log n)) amortised time",
    "(updates + flips) an update",
    f"{_MATCHING_BOUND}.",
)
MATCHING_MESSAGES = Claim(
    "14b",
    "Theorem 3.5",
    "Local matching: O(α + √(α log n)) amortised messages",
    "messages an update",
    f"{_MATCHING_BOUND}.",
)
LOCAL_ROUNDS = Claim(
    "14c",
    "Theorem 3.5, §1.4",
    "The local protocols take constant rounds",
    "rounds in the longest update",
    "16, for operations of every kind.",
)
LOCAL_HOPS = Claim(
    "14d",
    "§1.4",
    "The local protocols wake only vertices near the operation",
    "hops to the farthest vertex woken",
    "2 hops from the operation's endpoints.",
)
COMPARISONS = Claim(
    "15a",
    "Theorem 3.6",
    "Adjacency in O(log α + log log n) amortised comparisons",
    "comparisons an operation",
    "4(log₂ α + log₂ log₂ n): two searches, an insertion and a flip. After each edge update, "
    "one of its ends is tested against an end of an earlier one. In full lists, every query is "
    "between two vertices of out-degree Δ = α⌈log₂ n⌉, where a plain scan would exceed the bound.",
)
ADJACENCY_FLIPS = Claim(
    "15b",
    "Theorem 3.6",
    "The adjacency structure makes O(1) amortised flips",
    "flips an edge update",
    "3, which Lemma 3.4 gives here: these graphs have an α-orientation that never flips.",
)

_ADVERSARIES = ("pressure", "hubs", "planar")


def _played(delta: int, updates: Sequence[EdgeUpdate]) -> FlippingGame[int]:
    game = FlippingGame[int](delta)
    for update in updates:
        replay(game, [update])
        for end in update[1:]:
            game.query(end)
    return game


def _orientation_cost(rival: Orientation[int], updates: Sequence[EdgeUpdate]) -> int:
    scanned = 0
    for update in updates:
        replay(rival, [update])
        scanned += sum(map(rival.outdegree, update[1:]))
    return rival.updates + rival.flips + scanned


def optimal_cost(updates: Sequence[EdgeUpdate]) -> int:
    """The least cost in the family, edge by edge.

    Two queries in a row at the two ends of an edge cost at least 1, as it points away from one of
    them or is flipped. It is best to pay at the second: the edge may then be flipped for nothing,
    to point at whichever end is queried next.
    """
    cost = len(updates)
    # The end that each edge must point at, to have cost nothing since it was last paid for.
    head: defaultdict[int, dict[int, int | None]] = defaultdict(dict)
    for op, u, v in updates:
        if op is Op.INSERT_EDGE:
            head[u][v] = head[v][u] = None
        else:
            del head[u][v], head[v][u]
        for end in u, v:
            for other, wanted in head[end].items():
                cost += wanted == other
                head[end][other] = head[other][end] = None if wanted == other else end
    return cost


def against_rivals(n: int) -> Iterator[Reading]:
    updates = record("planar", n)
    cost = _played(0, updates).cost
    for rival, rival_cost in (
        ("offline optimum", optimal_cost(updates)),
        ("never flip", _orientation_cost(Orientation(), updates)),
        ("Brodal–Fagerberg", _orientation_cost(BrodalFagerberg(2 * ALPHA), updates)),
        ("anti-reset", _orientation_cost(AntiReset(ALPHA), updates)),
        ("Δ-game, Δ = 2α", _played(2 * ALPHA, updates).cost),
    ):
        yield COMPETITIVE.reading(rival, n, cost / rival_cost, 2)


def _cascade_by_game(delta: int, updates: Sequence[EdgeUpdate]) -> int:
    game = FlippingGame[int]()
    for update in updates:
        replay(game, [update])
        suspects = [update[1]]
        while suspects:
            if game.outdegree(u := suspects.pop()) > delta:
                suspects += game.out_neighbours(u)
                game.reset(u)
    return game.flips


def reductions(n: int) -> Iterator[Reading]:
    for adversary in _ADVERSARIES:
        updates = record(adversary, n)
        t, delta = len(updates), rival_outdegree(updates)
        game = _played(0, updates)
        yield BASIC_FLIPS.reading(adversary, n, game.flips / (t + 2 * delta * game.resets), 1)
        for threshold in 2 * delta, 3 * delta - 1:
            flips = _played(threshold, updates).flips
            bound = t * (threshold + 1) / (threshold + 1 - 2 * delta)
            yield BOUNDED_FLIPS.reading(f"{adversary}, Δ′ = {threshold}", n, flips / bound, 1)
        k = 2 * delta
        yield REDUCTION.reading(adversary, n, _cascade_by_game(2 * k - 1, updates) / t, 2 * k)


def local_protocols(n: int) -> Iterator[Reading]:
    bound = ALPHA + sqrt(ALPHA * log2(n))
    for protocol, adversary in (
        ("local-matching", "unmatch"),
        ("local-matching", "planar"),
        ("flipping-game", "vertex-churn"),
        ("local-adjacency", "hubs"),
    ):
        summary = simulate(adversary, n, protocol=protocol)
        series = f"{protocol}, {adversary}"
        yield LOCAL_ROUNDS.reading(series, n, summary.max_rounds, 16)
        yield LOCAL_HOPS.reading(series, n, summary.extra["farthest_woken"], 2)
        if protocol == "local-matching":
            yield MATCHING_MESSAGES.reading(adversary, n, messages_per_update(summary), bound)
            graph = replay(LocalMatching[int](), record(adversary, n, protocol=protocol))
            yield MATCHING_TIME.reading(adversary, n, 1 + graph.flips / graph.updates, bound)


def _comparisons_in_full_lists(n: int) -> float:
    graph, rng = LocalAdjacency[int](ALPHA, n), Random(0)
    edges = almost_perfect_tree(n, graph.delta)[:-1]
    replay(graph, insertions(edges))
    full = sorted({tail for tail, _ in edges})
    for _ in range(UPDATES_PER_VERTEX * n):
        graph.adjacent(*rng.sample(full, 2))
    return graph.comparisons / graph.operations


def adjacency(n: int) -> Iterator[Reading]:
    bound = 4 * (log2(ALPHA) + log2(log2(n)))
    yield COMPARISONS.reading("full lists", n, _comparisons_in_full_lists(n), bound)
    for adversary in _ADVERSARIES:
        graph, rng, updates = LocalAdjacency[int](ALPHA, n), Random(0), record(adversary, n)
        for index, update in enumerate(updates):
            replay(graph, [update])
            graph.adjacent(rng.choice(update[1:]), rng.choice(updates[rng.randint(0, index)][1:]))
        yield COMPARISONS.reading(adversary, n, graph.comparisons / graph.operations, bound)
        yield ADJACENCY_FLIPS.reading(adversary, n, graph.flips / len(updates), 3)


EXPERIMENTS = (
    Experiment(against_rivals, (COMPETITIVE,)),
    Experiment(reductions, (BASIC_FLIPS, BOUNDED_FLIPS, REDUCTION)),
    Experiment(
        local_protocols,
        (MATCHING_TIME, MATCHING_MESSAGES, LOCAL_ROUNDS, LOCAL_HOPS),
        quick=(64, 128, 256),
    ),
    Experiment(adjacency, (COMPARISONS, ADJACENCY_FLIPS)),
)
