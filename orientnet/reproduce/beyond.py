"""The two orientations that the paper does not give, and all four side by side."""

from collections.abc import Iterator
from math import log2
from typing import Any

from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change, World
from orientnet.reproduce.claim import Claim, Experiment, Finding, Position, Reading
from orientnet.reproduce.optima import optimum_outdegree
from orientnet.reproduce.runs import ALPHA, messages_per_update, record, simulate

TIGHT_SETTLED = Claim(
    "16a",
    "Not in the paper",
    "tight: after every update, the optimum out-degree of the densest graph so far",
    "largest out-degree between updates",
    "the optimum by maximum flow, computed whenever the largest out-degree sets a record; α = 3.",
)
TIGHT_PEAK = Claim(
    "16b",
    "Not in the paper",
    "tight: at most one above that optimum during an update",
    "peak out-degree",
    "the optimum of 16a, plus 1.",
)
TRUNCATED_OUTDEGREE = Claim(
    "17a",
    "End of §2.1.2",
    "truncated: out-degree at most Δ + 1 at all times",
    "peak out-degree / (Δ + 1)",
    "1, measured after every round.",
)
CHAIN_ROUNDS = Claim(
    "17b",
    "Not in the paper",
    "truncated: under 30 rounds on a chain of any length",
    "rounds in the longest update",
    "29, on chain.",
)
WORST_ROUNDS = Claim(
    "17c",
    "End of §2.1.2, weakened",
    "truncated: O(log² n) rounds in the worst case",
    "rounds in the longest update",
    "(log₂ n)². The paper claims O(log n) and omits the algorithm; this one does not reach that.",
)
OVERHEAD = Claim(
    "17d",
    "Not in the paper",
    "truncated: within 1.5 times the messages of anti-reset",
    "truncated's messages / anti-reset's",
    "1.5, against the same adversary and seed.",
)


class Records:
    """Finds the exact optimum whenever an update leaves a larger out-degree than any before."""

    def __init__(self) -> None:
        self.outdegree = self.optimum = 0
        self.worst = 0, 0
        """The out-degree that stood highest against the optimum of its time, with that optimum."""

    def watch(self, world: World, change: Change) -> None:
        outdegree = max((len(world.out(vertex)) for vertex in change.before), default=0)
        if outdegree > self.outdegree:
            self.outdegree = outdegree
            self.optimum = max(self.optimum, optimum_outdegree(world.edges()))
            if outdegree - self.optimum >= self.worst[0] - self.worst[1]:
                self.worst = outdegree, self.optimum


def side_by_side(size: int) -> Iterator[Finding]:
    alpha = 3
    # Resets blow up only on a tree of well over Δ² vertices, and it takes just one update a vertex.
    sizes = {"pressure": size, "hubs": size, "planar": size, "blowup-tree": 12 * size}
    for adversary, n in sizes.items():
        # One recording for all four, as an adaptive adversary would give each its own graph.
        updates = [Update(*update) for update in record(adversary, n, alpha=alpha)]
        records = Records()
        runs = {"tight": simulate(updates, n, records.watch, orient="tight", alpha=alpha)}
        yield TIGHT_SETTLED.reading(adversary, n, *records.worst)
        yield TIGHT_PEAK.reading(adversary, n, runs["tight"].peak_outdegree, records.optimum + 1)
        for orient in "anti-reset", "truncated", "reset":
            runs[orient] = simulate(updates, n, orient=orient, alpha=alpha, check="off")
        for orient, summary in runs.items():
            cost, peak = messages_per_update(summary), summary.peak_outdegree
            yield Position(adversary, n, orient, cost, peak, records.optimum)


def truncated(n: int) -> Iterator[Reading]:
    # A small Δ makes the trees of far-flips deep, which is the hard case for going layer by layer.
    for adversary, alpha, delta, peel in (
        *((name, ALPHA, 15 * ALPHA, 5 * ALPHA) for name in ("chain", "pressure", "blowup-cycles")),
        ("far-flips", 1, 4, 2),
    ):
        options: dict[str, Any] = {"alpha": alpha, "delta": delta, "peel": peel}
        cut = simulate(adversary, n, orient="truncated", **options)
        whole = simulate(adversary, n, check="off", **options)
        series = f"{adversary}, Δ = {delta}"
        yield TRUNCATED_OUTDEGREE.reading(series, n, cut.peak_outdegree / (delta + 1), 1)
        yield WORST_ROUNDS.reading(series, n, cut.max_rounds, log2(n) ** 2)
        yield OVERHEAD.reading(series, n, cut.messages / whole.messages, 1.5)
        if adversary == "chain":
            yield CHAIN_ROUNDS.reading(adversary, n, cut.max_rounds, 29)


EXPERIMENTS = (
    Experiment(side_by_side, (TIGHT_SETTLED, TIGHT_PEAK), (128, 256), (1024,)),
    Experiment(truncated, (TRUNCATED_OUTDEGREE, CHAIN_ROUNDS, WORST_ROUNDS, OVERHEAD)),
)
