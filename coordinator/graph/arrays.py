"""Edges as the rows of a numpy array. Only large inputs import this."""

from array import array

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]

_WORTH_A_PASS = 200
"""Peeling goes on while a pass takes one edge in so many. Along a path it takes only two."""


def as_rows(ends: "array[int]") -> Numbers:
    return np.array(ends, np.int64).reshape(-1, 2)


def firsts(edges: Numbers) -> Numbers:
    """In order, the rows that are no loop and that repeat no earlier edge, either way round."""
    u, v = edges.astype(np.uint64).T
    rows = _first_places(np.minimum(u, v) << np.uint64(32) | np.maximum(u, v))
    found: Numbers = rows[u[rows] != v[rows]]
    return found


def renumbered(edges: Numbers) -> tuple[Numbers, Numbers]:
    """The vertices in the order of their first appearance, and the edges by places in that."""
    vertices, first, places = np.unique(edges.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first)
    return vertices[order], np.argsort(order)[places].reshape(-1, 2)


def by_vertex(edges: Numbers, vertices: int) -> tuple[Numbers, Numbers]:
    """The places of all ends in `edges.ravel()`, by vertex and then by row; and the degrees."""
    ends = edges.ravel()
    order = np.sort(ends << 32 | np.arange(len(ends))) & 0xFFFF_FFFF  # Quicker than `argsort`.
    return order, np.bincount(ends, minlength=vertices)


def peeled(ends: "array[int]") -> tuple[int, int, list[int]]:
    """The largest degree, some k, and the ends of the edges that are left of a quick peeling.

    The degeneracy is the larger of k and that of what is left.
    """
    edges = as_rows(ends)
    u, v = edges[firsts(edges)].T
    largest = k = before = 0
    while len(u) and (not before or _WORTH_A_PASS * (before - len(u)) > before):
        before, degrees = len(u), np.bincount(np.concatenate((u, v)))
        present = degrees[degrees > 0]
        largest = max(largest, int(present.max()))
        k = max(k, int(present.min()), len(u) // len(present) + 1)
        stays = degrees > k
        kept = stays[u] & stays[v]
        u, v = u[kept], v[kept]
    return largest, k, renumbered(np.stack((u, v), axis=1))[1].ravel().tolist()


def _first_places(keys: NDArray[np.uint64]) -> Numbers:
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():  # As in most files, and several times as quick to see.
        return np.arange(len(keys))
    return np.sort(np.unique(keys, return_index=True)[1])
