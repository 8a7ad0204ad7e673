"""Inputs on which a claim's mechanism must act, and its control fails.

Each has about n vertices, numbered from 0, and arboricity 1 unless it says otherwise.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import count, islice, pairwise
from math import isqrt
from random import Random

from orientnet.coordinator.adversaries.lower_bounds import Edge
from orientnet.reproduce.runs import EdgeUpdate, insertions
from orientnet.transport.ops import Op


def order(updates: list[EdgeUpdate]) -> int:
    """The number of vertices."""
    return len({vertex for _, *ends in updates for vertex in ends})


def _tree(size: int, children: int, first: int = 0) -> list[Edge]:
    return [(first + (child - 1) // children, first + child) for child in range(1, size)]


def _with_leaves(edges: list[Edge], outdegree: int) -> list[Edge]:
    """Leaves bring each vertex up to `outdegree`."""
    have = Counter(tail for tail, _ in edges)
    vertices = sorted({vertex for edge in edges for vertex in edge})
    fresh = count(vertices[-1] + 1)
    return edges + [(v, next(fresh)) for v in vertices for _ in range(have[v], outdegree)]


def _set_off(edges: list[Edge], heavy: int, delta: int) -> list[EdgeUpdate]:
    """Make every vertex heavy, and then vertex 0 overfull."""
    edges = _with_leaves(edges, heavy)
    spare = delta + 1 - sum(tail == 0 for tail, _ in edges)
    fresh = count(max(map(max, edges)) + 1)
    return insertions([*edges, *((0, leaf) for leaf in islice(fresh, spare))])


def _toggled(edges: Iterator[Edge]) -> list[EdgeUpdate]:
    return [(op, u, v) for u, v in edges for op in (Op.INSERT_EDGE, Op.DELETE_EDGE)]


def heavy_tree(depth: int) -> list[EdgeUpdate]:
    """For Δ = 4 and k = 2: each heavy vertex has two heavy children, so the layers just double."""
    return _set_off(_tree(2 ** (depth + 1) - 1, 2), 3, 4)


def broom(n: int, children: int, delta: int, handle: int) -> list[EdgeUpdate]:
    """A tree of full vertices, which peels a layer at a time, with a path of `handle` below it."""
    full = n // delta
    size = full - handle
    return _set_off([*_tree(size, children), *pairwise(range(size - 1, full))], delta, delta)


def closing_run(depth: int, links: int) -> list[EdgeUpdate]:
    """For α = 2, Δ = 8 and k = 4: `links` vertices that close one after another.

    A binary tree takes the exploration past `depth` / 2, and paths lead on from it to the links,
    just above `depth`. Each link has four heavy children and an edge to the link before it. The
    first has eight, and a second parent, so it would pass Δ + 1 if it peeled.
    """
    size = 2 ** (depth // 2 + 1) - 1
    edges, fresh = _tree(size, 2), count(size)
    paths = [[size - 1 - link, *islice(fresh, depth // 2 - 1)] for link in range(links)]
    edges += [edge for path in paths for edge in pairwise(path)]
    run = [path[-1] for path in paths]
    edges += [(link, child) for link in (run[0], *run) for child in islice(fresh, 4)]
    edges += [*pairwise(reversed(run)), (paths[-1][-2], run[0])]
    return _set_off(edges, 5, 8)


def seesaw(n: int, length: int) -> list[EdgeUpdate]:
    """Two paths of `length`, joined by random ends and parted again. Each end is a hub of leaves.

    Out-degree 1 takes turning a whole path round, time after time. Out-degree 2 takes no flips.
    """
    rng = Random(0)
    ends = 0, length - 1, length, 2 * length - 1
    edges = [*pairwise(range(length)), *pairwise(range(length, 2 * length))]
    edges += [(ends[leaf % 4], leaf) for leaf in range(2 * length, n)]
    links = ((rng.choice(ends[:2]), rng.choice(ends[2:])) for _ in range(n // 2))
    return insertions(edges) + _toggled(links)


def relinked(n: int, outdegree: int) -> list[EdgeUpdate]:
    """Two binary trees with leaves, joined at random vertices and parted again.

    One end of each link must become the root of its tree, so out-degree 1 takes Θ(log n) flips.
    """
    size, rng = n // (2 * outdegree), Random(0)
    edges = _with_leaves([*_tree(size, 2), *_tree(size, 2, size)], outdegree)
    links = ((rng.randrange(size), size + rng.randrange(size)) for _ in range(n))
    return insertions(edges) + _toggled(links)


def funnel(n: int) -> list[EdgeUpdate]:
    """For Δ = 2: many vertices that point at one hub overflow, one after another."""
    return insertions((v, head) for v in range(1, n - 2, 3) for head in (0, v + 1, v + 2))


def stars(n: int, alpha: int) -> list[EdgeUpdate]:
    """α hubs that are offered an edge to every other vertex, and then lose their first few."""
    edges = [(hub, leaf) for leaf in range(alpha, n) for hub in range(alpha)]
    return insertions(edges) + [(Op.DELETE_EDGE, u, v) for u, v in edges[: n // 16]]


def jilted_hub(n: int) -> list[EdgeUpdate]:
    """A hub whose other neighbours are all matched gains and loses its mate, again and again."""
    edges = [edge for v in range(2, n - 1, 2) for edge in ((v, v + 1), (v, 0))]
    return insertions(edges) + _toggled((1, 0) for _ in range(4 * isqrt(n)))


def augmenting_paths(n: int, length: int) -> list[EdgeUpdate]:
    """Disjoint paths of odd length, each in the order that leaves a greedy matching one short."""
    return insertions(
        (first + place, first + place + 1)
        for first in range(0, n - length, length + 1)
        for place in (*range(1, length, 2), *range(2, length - 1, 2), 0, length - 1)
    )


def wasted_marks(n: int, alpha: int) -> list[EdgeUpdate]:
    """Arboricity α. Half the matched vertices give their first 2α edges to others that have 2α.

    With D = 2α those marks are never returned, and the sparsifier loses half the matching. One hub
    has n/4 more edges, so that it is full at any D.
    """
    pairs, fresh = 3 * n // 4 // (2 * alpha + 3), count()
    busy = list(islice(fresh, pairs + 2 * alpha - 1))
    edges = [(leaf, v) for v in busy for leaf in islice(fresh, 2 * alpha)]
    for place in range(pairs):
        u, leaf = islice(fresh, 2)
        edges += [(u, v) for v in (*busy[place : place + 2 * alpha], leaf)]
    return insertions(edges + [(leaf, busy[0]) for leaf in islice(fresh, n // 4)])


def needless_highs(n: int, alpha: int) -> list[EdgeUpdate]:
    """Arboricity α ≥ 2. Matched vertices of degree 2α − 1 cover all edges of others of degree 2α.

    With D = 2α the cover takes those others too, and is off by 3 − 1/α. A star of n/4 leaves stands
    apart, and is full at any D.
    """
    groups = 3 * n // 4 // (3 * alpha - 1)
    highs = groups * (alpha - 1)
    fresh = count(highs)
    edges = []
    for place in range(groups * alpha):
        v, leaf = islice(fresh, 2)
        first = place * (alpha - 1) // alpha
        edges += [(v, leaf), *((v, (first + step) % highs) for step in range(2 * alpha - 2))]
    hub = next(fresh)
    return insertions(edges + [(leaf, hub) for leaf in islice(fresh, n // 4)])
