"""§2.1.1 and Theorem 2.2: the anti-reset orientation, on one machine and distributed."""

from collections.abc import Iterator
from math import isqrt, log2

from orientnet.coordinator.adversaries.lower_bounds import almost_perfect_tree
from orientnet.machine.anti_reset import AntiReset
from orientnet.machine.brodal_fagerberg import BrodalFagerberg
from orientnet.reproduce.claim import Acted, Claim, Control, Experiment, Reading
from orientnet.reproduce.controls import OneFlip, Rooted, hoarding
from orientnet.reproduce.inputs import relinked, seesaw, stars
from orientnet.reproduce.rivals import Rival, fixed_rival, flipping_rival
from orientnet.reproduce.runs import (
    ALPHA,
    EdgeUpdate,
    insertions,
    messages_per_update,
    record,
    replay,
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
    "Brodal and Fagerberg's resets, at the same Δ.",
)
OUTDEGREE = Claim(
    "1b",
    "Theorem 2.2",
    "Distributed anti-reset: out-degree at most Δ + 1 at all times",
    "peak out-degree",
    "Δ + 1 with Δ = 15α, measured after every round.",
    "--orient reset, at the same Δ.",
)
RIVALS = (
    "The seesaw is two long paths, joined by random ends and parted again. Relinked trees are two "
    "binary ones, joined at random vertices: there the rival keeps δ = 1 by Θ(log n) flips a link. "
    "Elsewhere it has δ ≤ 2α and f = 0."
)
_OPTIMUM = "Keeping the optimum out-degree, which leaves no slack to pay for flips."
MACHINE_FLIPS = Claim(
    "2a",
    "§2.1.1",
    "Anti-reset on one machine: at most 3(t + f) flips",
    "flips / (t + f)",
    f"3, for t updates and a rival δ-orientation with f flips. {RIVALS}",
    _OPTIMUM,
)
FLIPS = Claim(
    "2b",
    "§2.1.2",
    "Distributed anti-reset: at most 3(t + f) flips",
    "flips / (t + f)",
    "3, with the inputs and rivals of 2a. At Δ = 15α the proof gives only about 10.",
    _OPTIMUM,
)
TIME = Claim(
    "2c",
    "Lemma 2.1",
    "Anti-reset on one machine: time linear in the flips",
    "edges coloured / flips",
    "5, from the proof, on the inputs of 2a.",
    "Colouring the same edges, and flipping only one.",
)
MESSAGES = Claim(
    "3a",
    "Theorem 2.2",
    "O(log n) amortised messages",
    "messages an update",
    "log₂ n, on the inputs of 2a.",
    _OPTIMUM,
)
ROUNDS = Claim(
    "3b",
    "Theorem 2.2",
    "O(log n) amortised rounds",
    "rounds an update",
    "log₂ n, on the inputs of 2a.",
    _OPTIMUM,
)
STATE = Claim(
    "4",
    "Theorem 2.2",
    "State is O(Δ), whatever the degree",
    "peak words at a vertex / (Δ + 1)",
    "6, as measured by the runtime, on α stars of degree near n.",
    "The same protocol, storing every neighbour too.",
)


def outdegree(n: int) -> Iterator[Reading]:
    graph = AntiReset[int](ALPHA)
    tree = insertions(almost_perfect_tree(n, graph.delta))
    replay(graph, tree)
    resets = Control("resets", replay(BrodalFagerberg[int](graph.delta), tree).peak_outdegree)
    acted = Acted("flips", graph.flips)
    yield MACHINE_OUTDEGREE.reading("blowup-tree", n, graph.peak_outdegree, 25, acted, resets)

    ours, theirs = (
        simulate("blowup-tree", n, orient=orient, check="off") for orient in ("anti-reset", "reset")
    )
    acted, resets = Acted("flips", ours.flips), Control("resets", theirs.peak_outdegree)
    yield OUTDEGREE.reading("blowup-tree", n, ours.peak_outdegree, 31, acted, resets)


def _contests(n: int, per_alpha: int) -> Iterator[tuple[str, int, list[EdgeUpdate], Rival]]:
    """Each input with its name, its α and its rival, for Δ = `per_alpha` · α."""
    updates = seesaw(n, 4 * isqrt(n))
    yield "seesaw", 1, updates, fixed_rival(updates)
    updates = relinked(n, per_alpha)
    yield "relinked trees", 1, updates, flipping_rival(updates)
    for alpha in 1, 3:
        updates = record("pressure", n, alpha=alpha, delta=per_alpha * alpha)
        yield f"pressure, α = {alpha}", alpha, updates, fixed_rival(updates)


def on_one_machine(n: int) -> Iterator[Reading]:
    for series, alpha, updates, rival in _contests(n, 12):
        assert rival.delta <= 2 * alpha, "the thresholds were chosen for δ = 2α"
        graph = replay(AntiReset[int](alpha), updates)
        acted, rooted, lazy = Acted("cascades", graph.cascades), None, None
        if series == "seesaw":
            rooted = Control("out-degree 1", replay(Rooted(), updates).flips / rival.cost)
            one = replay(OneFlip(alpha), updates)
            lazy = Control("one flip a cascade", one.coloured / one.flips)
        yield MACHINE_FLIPS.reading(series, n, graph.flips / rival.cost, 3, acted, rooted)
        yield TIME.reading(series, n, graph.coloured / graph.flips, 5, acted, lazy)


def distributed(n: int) -> Iterator[Reading]:
    for series, alpha, updates, rival in _contests(n, 15):
        ours = simulate(updates, n, alpha=alpha)
        tight = simulate(updates, n, orient="tight", check="off") if series == "seesaw" else None
        for claim, figure, bound in (
            (FLIPS, lambda summary, cost=rival.cost: summary.flips / cost, 3),
            (MESSAGES, messages_per_update, log2(n)),
            (ROUNDS, rounds_per_update, log2(n)),
        ):
            control = Control("--orient tight", figure(tight)) if tight else None
            acted = Acted("cascades", ours.cascades)
            yield claim.reading(series, n, figure(ours), bound, acted, control)


def state(n: int) -> Iterator[Reading]:
    for alpha in 1, 3:
        ours, hoard = (
            simulate(stars(n, alpha), n, protocol=protocol, alpha=alpha)
            for protocol in ("orientation", hoarding("orientation"))
        )
        limit, acted = 15 * alpha + 1, Acted("cascades", ours.cascades)
        control = Control("all neighbours", state_words(hoard) / limit)
        yield STATE.reading(f"α = {alpha}", n, state_words(ours) / limit, 6, acted, control)


EXPERIMENTS = (
    Experiment(outdegree, (MACHINE_OUTDEGREE, OUTDEGREE), (2048, 4096), (16384, 32768)),
    Experiment(on_one_machine, (MACHINE_FLIPS, TIME)),
    Experiment(distributed, (FLIPS, MESSAGES, ROUNDS)),
    Experiment(state, (STATE,), larger=(1024, 2048)),
)
