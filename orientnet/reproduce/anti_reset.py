"""§2.1.1 and §2.1.2: the anti-reset orientation, on one machine and distributed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import log2
from typing import Any

from orientnet.coordinator.log.writer import Recorder
from orientnet.coordinator.world import Change, World
from orientnet.machine.anti_reset import AntiReset
from orientnet.reproduce.claim import Claim, Experiment, Reading
from orientnet.reproduce.runs import (
    ALPHA,
    EdgeUpdate,
    edge_updates,
    messages_per_update,
    record,
    replay,
    rival_outdegree,
    rounds_per_update,
    simulate,
    state_words,
)

MACHINE_OUTDEGREE = Claim(
    "1a",
    "§2.1.1",
    "Anti-reset on one machine: out-degree at most Δ + 1 at all times",
    "peak out-degree",
    "Δ + 1 with Δ = 12α, measured after every flip.",
)
OUTDEGREE = Claim(
    "1b",
    "Theorem 2.2",
    "Distributed anti-reset: out-degree at most Δ + 1 at all times",
    "peak out-degree",
    "Δ + 1 with Δ = 15α, measured after every round.",
)
_RIVAL = "t is the number of updates, and the rival a fixed 2α-orientation, so f = 0."
MACHINE_FLIPS = Claim(
    "2a",
    "§2.1.1",
    "Anti-reset on one machine: at most 3(t + f) flips",
    "flips / (t + f)",
    f"3, where {_RIVAL}",
)
FLIPS = Claim(
    "2b",
    "§2.1.2",
    "Distributed anti-reset: at most 3(t + f) flips",
    "flips / (t + f)",
    f"3, where {_RIVAL} At Δ = 15α the proof gives only about 10.",
)
TIME = Claim(
    "2c",
    "Lemma 2.1",
    "Anti-reset on one machine: time linear in the flips",
    "edges coloured / flips",
    "5, from the proof.",
)
MESSAGES = Claim(
    "3a", "Theorem 2.2", "O(log n) amortised messages", "messages an update", "log₂ n."
)
ROUNDS = Claim("3b", "Theorem 2.2", "O(log n) amortised rounds", "rounds an update", "log₂ n.")
CASCADE = Claim(
    "3c",
    "§2.1.2",
    "A cascade's messages are linear in its size",
    "messages / edges of G_u, worst cascade",
    "7: two for each edge to explore, two for the tree, two for all pings and one to flip.",
)
DECAY = Claim(
    "3d",
    "§2.1.2",
    "A cascade's messages decay geometrically by phase",
    "pings / pings a phase earlier, worst",
    "1/2, from the proof, for every phase of every cascade.",
)
PHASES = Claim(
    "3e",
    "§2.1.2",
    "Peeling ends within log |N_u| phases",
    "phases / log₂ |N_u|, worst cascade",
    "1, as stated.",
)
STATE = Claim(
    "4",
    "Theorem 2.2",
    "State is O(Δ), whatever the degree",
    "peak words at a vertex",
    "6(Δ + 1), as measured by the runtime. Under hubs the largest degree is nearly n.",
)

_ADVERSARIES = ("pressure", "hubs", "blowup-tree", "blowup-cycles")


def _rival_cost(updates: Sequence[EdgeUpdate]) -> int:
    """t + f."""
    assert rival_outdegree(updates) <= 2 * ALPHA, "the thresholds were chosen for δ = 2α"
    return len(updates)


def on_one_machine(n: int) -> Iterator[Reading]:
    for adversary in _ADVERSARIES:
        graph = AntiReset[int](ALPHA)
        updates = record(adversary, n, delta=graph.delta, peel=graph.peel)
        replay(graph, updates)
        yield MACHINE_OUTDEGREE.reading(adversary, n, graph.peak_outdegree, graph.delta + 1)
        yield MACHINE_FLIPS.reading(adversary, n, graph.flips / _rival_cost(updates), 3)
        yield TIME.reading(adversary, n, graph.coloured / graph.flips, 5)


class _Cascades:
    """Sizes up each cascade from outside: G_u from the outputs before it, pings from the log."""

    def __init__(self) -> None:
        self.updates: list[EdgeUpdate] = []
        self.pings_by_round: Counter[int] = Counter()
        self.worst = dict.fromkeys((CASCADE, DECAY, PHASES), 0.0)

    def emit(self, event: str, **keys: Any) -> None:
        if event == "send" and keys["kind"] == "ping":
            self.pings_by_round[keys["round"]] += 1

    def watch(self, world: World, change: Change) -> None:
        self.updates += edge_updates(world, change)
        if not change.messages:
            return
        pings = list(self.pings_by_round.values())
        self.pings_by_round.clear()
        vertices, edges = self._size(world, change)
        for claim, value in (
            (CASCADE, change.messages / edges),
            (DECAY, max((later / earlier for earlier, later in pairwise(pings)), default=0)),
            (PHASES, len(pings) / log2(vertices)),
        ):
            self.worst[claim] = max(self.worst[claim], value)

    @staticmethod
    def _size(world: World, change: Change) -> tuple[int, int]:
        reached, waiting, edges = {change.u}, [change.u], 0
        while waiting:
            vertex = waiting.pop()
            out = {*change.before.get(vertex, world.outputs[vertex]).get("out", ())}
            if vertex == change.u:
                out.add(change.v)
            if len(out) > world.params.delta - world.params.peel:
                edges += len(out)
                waiting += out - reached
                reached |= out
        return len(reached), edges


def distributed(n: int) -> Iterator[Reading]:
    for adversary in _ADVERSARIES:
        cascades = _Cascades()
        summary = simulate(adversary, n, cascades.watch, Recorder(cascades.emit))
        limit = 15 * ALPHA + 1
        yield OUTDEGREE.reading(adversary, n, summary.peak_outdegree, limit)
        yield FLIPS.reading(adversary, n, summary.flips / _rival_cost(cascades.updates), 3)
        yield MESSAGES.reading(adversary, n, messages_per_update(summary), log2(n))
        yield ROUNDS.reading(adversary, n, rounds_per_update(summary), log2(n))
        yield STATE.reading(adversary, n, state_words(summary), 6 * limit)
        for claim, bound in (CASCADE, 7), (DECAY, 1 / 2), (PHASES, 1):
            yield claim.reading(adversary, n, cascades.worst[claim], bound)


EXPERIMENTS = (
    Experiment(on_one_machine, (MACHINE_OUTDEGREE, MACHINE_FLIPS, TIME)),
    Experiment(distributed, (OUTDEGREE, FLIPS, MESSAGES, ROUNDS, CASCADE, DECAY, PHASES, STATE)),
)
