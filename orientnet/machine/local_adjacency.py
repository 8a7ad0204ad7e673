"""The deterministic adjacency structure of §3.4."""

import math
from bisect import bisect_left
from typing import Generic, TypeVar

from orientnet.coordinator.machine.orientation import (
    absent_edge,
    require_at_least,
    require_insertable,
)

K = TypeVar("K", int, str)


class LocalAdjacency(Generic[K]):
    """Adjacency queries and edge updates in O(log α + log log n) amortised comparisons.

    This is the Δ-flipping game with `delta` = α⌈log₂ n⌉, on sorted out-lists. `alpha` and `n` only
    set the speed: answers are right on any graph. Vertices are all integers or all strings.

    Every operation first resets both its ends, so only a list of at most `delta` + 1 is ever
    searched. A longer one will be emptied before it is next searched, and is left unsorted.

    The counters are `operations`, `flips`, and `comparisons` between vertices.
    """

    def __init__(self, alpha: int, n: int):
        require_at_least("alpha", alpha, 1)
        require_at_least("n", n, 2)
        self.delta = alpha * math.ceil(math.log2(n))
        self.operations = 0
        self.flips = 0
        self.comparisons = 0
        self._out: dict[K, list[K]] = {}

    def insert(self, u: K, v: K) -> None:
        """Insert the edge offered as u → v."""
        require_insertable(u, v, self.adjacent(u, v))
        self._link(u, v)

    def delete(self, u: K, v: K) -> None:
        found = self._find(u, v)
        if found is None:
            raise absent_edge(u, v)
        heads, place = found
        del heads[place]

    def adjacent(self, u: K, v: K) -> bool:
        return self._find(u, v) is not None

    def out_neighbours(self, u: K) -> list[K]:
        return list(self._out.get(u, ()))

    def _find(self, u: K, v: K) -> tuple[list[K], int] | None:
        """The out-list that holds the edge, and its place there."""
        self.operations += 1
        self._reset(u)
        self._reset(v)
        for tail, head in ((u, v), (v, u)):
            heads = self._out.get(tail, [])
            place = self._place(heads, head)
            if place < len(heads) and self._compared(heads[place]) == head:
                return heads, place
        return None

    def _reset(self, u: K) -> None:
        if len(self._out.get(u, ())) > self.delta:
            for head in self._out.pop(u):
                self._link(head, u)
                self.flips += 1

    def _link(self, tail: K, head: K) -> None:
        heads = self._out.setdefault(tail, [])
        heads.insert(self._place(heads, head) if len(heads) <= self.delta else len(heads), head)

    def _place(self, heads: list[K], head: K) -> int:
        return bisect_left(heads, head, key=self._compared)

    def _compared(self, u: K) -> K:
        self.comparisons += 1
        return u
