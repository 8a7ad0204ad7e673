"""§2.2: labels, the complete representation, matchings and the vertex cover."""

from collections.abc import Iterator
from math import ceil, log2

from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change, World
from orientnet.reproduce.claim import Claim, Experiment, Reading
from orientnet.reproduce.optima import maximum_matching
from orientnet.reproduce.runs import (
    ALPHA,
    UPDATES_PER_VERTEX,
    messages_per_update,
    rounds_per_update,
    simulate,
    state_words,
)

_SAMPLES = 4

LABEL_SIZE = Claim(
    "9a",
    "Theorem 2.14",
    "Adjacency labels have O(α log n) bits",
    "bits in the longest label",
    "32α⌈log₂ n⌉: room for the vertex's id and its parent in each of 2(Δ + 1) forests.",
)
LABEL_COST = Claim(
    "9b",
    "Theorem 2.14",
    "Labels cost O(log n) amortised messages",
    "messages an update",
    "log₂ n.",
)
MATCHING_MESSAGES = Claim(
    "10a",
    "Theorem 2.15",
    "Maximal matching in O(α + log n) amortised messages",
    "messages an update",
    "α + log₂ n.",
)
MATCHING_ROUNDS = Claim(
    "10b",
    "Theorem 2.15",
    "Maximal matching in O(α + log n) amortised rounds",
    "rounds an update",
    "α + log₂ n.",
)
STATE = Claim(
    "10c",
    "§2.2.2, Theorems 2.14, 2.15",
    "Labels, the complete representation and maximal matching need O(α) words",
    "peak words at a vertex",
    "200α, which is about 13 words for each of Δ = 15α out-edges.",
)
_SAMPLED = f"at {_SAMPLES} moments of each run."
_PATHS = (
    "Paths are built so that a greedy matching is worst, and measured at the end: it "
    "is off by 2 on those of 3 edges, and by 4/3 on those of 7."
)
THREE_HALVES = Claim(
    "11a",
    "Theorem 2.16",
    "A (3/2 + ε)-approximate maximum matching",
    "largest matching / ours",
    f"3/2 + ε with ε = 1/4, {_SAMPLED} {_PATHS}",
)
NEAR_MAXIMUM = Claim(
    "11b",
    "Theorem 2.16",
    "A (1 + ε)-approximate maximum matching",
    "largest matching / ours",
    f"1 + ε with ε = 1/2, or 1/4 on paths, {_SAMPLED} {_PATHS}",
)
COVER = Claim(
    "11c",
    "Theorem 2.17",
    "A (2 + ε)-approximate minimum vertex cover",
    "our cover / largest matching",
    f"2 + ε with ε = 1/4, {_SAMPLED} No cover is smaller than a matching, so this can only "
    "overstate the ratio.",
)
LINEAR_MESSAGES = Claim(
    "11d",
    "Theorems 2.16, 2.17",
    "3/2 + ε and 2 + ε cost O(α/ε + log n) amortised messages",
    "messages an update",
    "α/ε + log₂ n with ε = 1/4.",
)
SEARCH_MESSAGES = Claim(
    "11e",
    "Theorem 2.16",
    "1 + ε costs (α/ε)^O(1/ε) + O(log n) amortised messages",
    "messages an update",
    "(α/ε)^(1/ε) + log₂ n with ε = 1/2.",
)
SEARCH_ROUNDS = Claim(
    "11f",
    "Theorem 2.16",
    "Both matchings take O(1/ε + log n) amortised rounds",
    "rounds an update",
    "3/ε + log₂ n, as the search for 1 + ε follows paths of about 3/ε edges. Both are held to "
    "ε = 1/2.",
)
COVER_ROUNDS = Claim(
    "11g",
    "Theorem 2.17",
    "The cover takes O(log n) amortised rounds",
    "rounds an update",
    "log₂ n.",
)
APPROXIMATE_STATE = Claim(
    "11h",
    "Theorems 2.16, 2.17",
    "The approximations need O(α/ε) words",
    "peak words at a vertex / (α/ε)",
    "100, at the ε of 11a to 11c. State grows with the degree until the sparsifier is full.",
)


class _LongestLabel:
    def __init__(self) -> None:
        self.ids = 0

    def watch(self, world: World, change: Change) -> None:
        for vertex in change.before:
            self.ids = max(self.ids, 1 + len(world.outputs[vertex].get("label", ())))


def exact(n: int) -> Iterator[Reading]:
    longest = _LongestLabel()
    labels = simulate("pressure", n, longest.watch, protocol="labels")
    id_bits = ceil(log2(n))
    yield LABEL_SIZE.reading("pressure", n, longest.ids * id_bits, 32 * ALPHA * id_bits)
    yield LABEL_COST.reading("pressure", n, messages_per_update(labels), log2(n))
    yield STATE.reading("labels, pressure", n, state_words(labels), 200 * ALPHA)

    lists = simulate("pressure", n, protocol="representation")
    yield STATE.reading("representation, pressure", n, state_words(lists), 200 * ALPHA)

    for adversary in "pressure", "unmatch":
        summary = simulate(adversary, n, protocol="matching")
        yield MATCHING_MESSAGES.reading(adversary, n, messages_per_update(summary), ALPHA + log2(n))
        yield MATCHING_ROUNDS.reading(adversary, n, rounds_per_update(summary), ALPHA + log2(n))
        yield STATE.reading(f"matching, {adversary}", n, state_words(summary), 200 * ALPHA)


class _WorstRatio:
    """Compares the cover, or else the matching, with an exact largest matching now and then."""

    def __init__(self, interval: int, is_cover: bool = False) -> None:
        self.interval = interval
        self.is_cover = is_cover
        self.ratio = 0.0

    def watch(self, world: World, change: Change) -> None:
        if change.number % self.interval:
            return
        largest = maximum_matching(world.edges())
        if self.is_cover:
            ratio = sum(world.outputs[vertex]["cover"] for vertex in world.neighbours) / largest
        else:
            ratio = 2 * largest / sum(world.mate(vertex) is not None for vertex in world.neighbours)
        self.ratio = max(self.ratio, ratio)


def ratio_on_paths(protocol: str, n: int, length: int) -> float:
    """The ratio at ε = 1/4 on disjoint paths, each of which ends up an augmenting path."""
    updates = [
        Update.insert(first + place, first + place + 1)
        for first in range(0, n - length, length + 1)
        for place in (*range(1, length, 2), *range(2, length - 1, 2), 0, length - 1)
    ]
    worst = _WorstRatio(len(updates))
    simulate(updates, n, worst.watch, protocol=protocol, epsilon=1 / 4)
    return worst.ratio


def approximate(n: int) -> Iterator[Reading]:
    for protocol, claim, ratio, lengths in (
        ("matching-three-halves", THREE_HALVES, 3 / 2, (3, 7)),
        ("matching-epsilon", NEAR_MAXIMUM, 1, (7, 13)),
    ):
        for length in lengths:
            measured = ratio_on_paths(protocol, n, length)
            yield claim.reading(f"paths of {length} edges", n, measured, ratio + 1 / 4)
    for protocol, claim, ratio, epsilon in (
        ("matching-three-halves", THREE_HALVES, 3 / 2, 1 / 4),
        ("matching-epsilon", NEAR_MAXIMUM, 1, 1 / 2),
        ("vertex-cover", COVER, 2, 1 / 4),
    ):
        for adversary in "unmatch", "planar":
            worst = _WorstRatio(UPDATES_PER_VERTEX * n // _SAMPLES, is_cover=claim is COVER)
            summary = simulate(adversary, n, worst.watch, protocol=protocol, epsilon=epsilon)
            series, spread = f"{protocol}, {adversary}", ALPHA / epsilon
            messages, rounds = messages_per_update(summary), rounds_per_update(summary)
            yield claim.reading(adversary, n, worst.ratio, ratio + epsilon)
            yield APPROXIMATE_STATE.reading(series, n, state_words(summary) / spread, 100)
            if claim is NEAR_MAXIMUM:
                bound = spread ** (1 / epsilon) + log2(n)
                yield SEARCH_MESSAGES.reading(adversary, n, messages, bound)
            else:
                yield LINEAR_MESSAGES.reading(series, n, messages, spread + log2(n))
            if claim is COVER:
                yield COVER_ROUNDS.reading(adversary, n, rounds, log2(n))
            else:
                yield SEARCH_ROUNDS.reading(series, n, rounds, 6 + log2(n))


EXPERIMENTS = (
    Experiment(
        exact,
        (LABEL_SIZE, LABEL_COST, MATCHING_MESSAGES, MATCHING_ROUNDS, STATE),
        quick=(64, 128, 256),
    ),
    Experiment(
        approximate,
        (
            THREE_HALVES,
            NEAR_MAXIMUM,
            COVER,
            LINEAR_MESSAGES,
            SEARCH_MESSAGES,
            SEARCH_ROUNDS,
            COVER_ROUNDS,
            APPROXIMATE_STATE,
        ),
        quick=(32, 64, 128),
        larger=(512, 1024),
    ),
)
