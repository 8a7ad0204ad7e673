"""§3.1 to §3.3: the flipping game, and its reductions to and from orientations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil
from random import Random

from orientnet.machine.flipping_game import FlippingGame
from orientnet.reproduce.anti_reset import RIVALS
from orientnet.reproduce.claim import Acted, Claim, Control, Experiment, Reading
from orientnet.reproduce.controls import Rooted, TurningAll
from orientnet.reproduce.inputs import relinked, seesaw
from orientnet.reproduce.rivals import Rival, fixed_rival, flipping_rival
from orientnet.reproduce.runs import EdgeUpdate, record, replay
from orientnet.transport.ops import Op

COMPETITIVE = Claim(
    "12",
    "Observation 3.1",
    "The flipping game costs at most twice any rival of its family",
    "game's cost / offline optimum",
    "2. After each edge update, both its ends are queried. The offline optimum knows the future, "
    "and no rival can beat it.",
    "Never flipping.",
)
BASIC_FLIPS = Claim(
    "13a",
    "Lemma 3.3",
    "The flipping game makes at most t + f + 2δr flips",
    "flips / (t + f + 2δr)",
    "1, for t updates, r resets and a rival δ-orientation with f flips. After each update, both "
    f"its ends are reset, and the ends of six earlier ones. {RIVALS}",
    "A reset that turns the in-edges round too.",
)
BOUNDED_FLIPS = Claim(
    "13b",
    "Lemma 3.4",
    "The Δ′-game makes at most (t + f)(Δ′ + 1)/(Δ′ + 1 − 2δ) flips",
    "flips / that bound",
    "1 with Δ′ = 3δ − 1, on the inputs, rivals and resets of 13a.",
    "The basic game, which resets at any out-degree.",
)
REDUCTION = Claim(
    "13c",
    "Lemma 3.2",
    "Brodal–Fagerberg, played as a flipping game, makes at most kt/(1 − k/(Δ + 1)) flips",
    "flips / 2kt",
    "1, as the bound is 2kt at Δ = 2k − 1. Lemma 3.3 gives k = max(1 + f/t, 2δ) for every r, on "
    "the inputs and rivals of 13a.",
    "Keeping out-degree 1, which is below k.",
)

_NEVER = 2**62
_EARLIER = 6


def _queried(game: FlippingGame[int], updates: Sequence[EdgeUpdate]) -> FlippingGame[int]:
    for update in updates:
        replay(game, [update])
        for end in update[1:]:
            game.query(end)
    return game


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


def against_the_optimum(n: int) -> Iterator[Reading]:
    for adversary in "planar", "hubs":
        updates = record(adversary, n)
        game, best = _queried(FlippingGame(), updates), optimal_cost(updates)
        control = None
        if adversary == "hubs":
            control = Control("no flips", _queried(FlippingGame(_NEVER), updates).cost / best)
        acted = Acted("flips", game.flips)
        yield COMPETITIVE.reading(adversary, n, game.cost / best, 2, acted, control)


def _reset_often(game: FlippingGame[int], updates: Sequence[EdgeUpdate]) -> FlippingGame[int]:
    rng = Random(0)
    for index, update in enumerate(updates):
        replay(game, [update])
        for _, u, v in update, *(updates[rng.randint(0, index)] for _ in range(_EARLIER)):
            game.reset(u)
            game.reset(v)
    return game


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


def _contests(n: int) -> Iterator[tuple[str, list[EdgeUpdate], Rival]]:
    for series, updates, rival in (
        ("seesaw", seesaw(n, n // 3), fixed_rival),
        ("relinked trees", relinked(n, 8), flipping_rival),
        ("pressure, α = 3", record("pressure", n, alpha=3), fixed_rival),
    ):
        yield series, updates, rival(updates)


def reductions(n: int) -> Iterator[Reading]:
    for series, updates, rival in _contests(n):
        basic = _reset_often(FlippingGame(), updates)
        allowed = rival.cost + 2 * rival.delta * basic.resets
        turning = rooted = None
        k = max(ceil(rival.cost / rival.updates), 2 * rival.delta)
        if series == "seesaw":
            turning = Control("all edges", _reset_often(TurningAll(), updates).flips / allowed)
            rooted = Control(
                "out-degree 1", replay(Rooted(), updates).flips / (2 * k * len(updates))
            )
        acted = Acted("flips", basic.flips)
        yield BASIC_FLIPS.reading(series, n, basic.flips / allowed, 1, acted, turning)

        threshold = 3 * rival.delta - 1
        flips = _reset_often(FlippingGame(threshold), updates).flips
        allowed = rival.cost * (threshold + 1) // (threshold + 1 - 2 * rival.delta)
        control = Control("basic game", basic.flips / allowed)
        yield BOUNDED_FLIPS.reading(series, n, flips / allowed, 1, Acted("flips", flips), control)

        flips, allowed = _cascade_by_game(2 * k - 1, updates), 2 * k * len(updates)
        yield REDUCTION.reading(series, n, flips / allowed, 1, Acted("flips", flips), rooted)


EXPERIMENTS = (
    Experiment(against_the_optimum, (COMPETITIVE,)),
    Experiment(reductions, (BASIC_FLIPS, BOUNDED_FLIPS, REDUCTION), (512, 1024), (2048, 4096)),
)
