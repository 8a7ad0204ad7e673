"""The deterministic adjacency structure of §3.4."""

import math
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from sortedcontainers import SortedList

from orientnet.machine.orientation import (
    absent_edge,
    require_at_least,
    require_insertable,
)

K = TypeVar("K", int, str)


class LocalAdjacency(Generic[K]):
    """Adjacency queries and edge updates in O(log α + log log n) amortised comparisons.

    This is the Δ-flipping game with `delta` = α⌈log₂ n⌉, with each vertex's out-neighbours in a
    balanced tree: a `SortedList`, which is a shallow B-tree. `alpha` and `n` only set the speed:
    answers are right on any graph. Vertices are all integers or all strings.

    Every operation first resets both its ends, so only a tree of at most `delta` + 1 is ever
    searched. A vertex with more will be emptied before its next search, so the rest stay unsorted.

    The counters are `operations`, `flips`, and `comparisons` between vertices.
    """

    def __init__(self, alpha: int, n: int):
        require_at_least("alpha", alpha, 1)
        require_at_least("n", n, 2)
        self.delta = alpha * math.ceil(math.log2(n))
        self.operations = 0
        self.flips = 0
        self.comparisons = 0
        self._trees: dict[K, SortedList[_Counted[K]]] = {}
        self._overflow: dict[K, list[K]] = {}

    def insert(self, u: K, v: K) -> None:
        """Insert the edge offered as u → v."""
        require_insertable(u, v, self.adjacent(u, v))
        self._link(u, v)

    def delete(self, u: K, v: K) -> None:
        found = self._find(u, v)
        if found is None:
            raise absent_edge(u, v)
        tail, head = found
        self._trees[tail].remove(self._counted(head))

    def adjacent(self, u: K, v: K) -> bool:
        return self._find(u, v) is not None

    def out_neighbours(self, u: K) -> list[K]:
        return [head.vertex for head in self._trees.get(u, ())] + self._overflow.get(u, [])

    def _find(self, u: K, v: K) -> tuple[K, K] | None:
        """The edge, as its tail and its head."""
        self.operations += 1
        self._reset(u)
        self._reset(v)
        for tail, head in ((u, v), (v, u)):
            if self._counted(head) in self._trees.get(tail, ()):
                return tail, head
        return None

    def _reset(self, u: K) -> None:
        if len(self._trees.get(u, ())) > self.delta:
            heads = self.out_neighbours(u)
            del self._trees[u]
            self._overflow.pop(u, None)
            for head in heads:
                self._link(head, u)
            self.flips += len(heads)

    def _link(self, tail: K, head: K) -> None:
        if tail not in self._trees:
            self._trees[tail] = SortedList()
        if len(self._trees[tail]) <= self.delta:
            self._trees[tail].add(self._counted(head))
        else:
            self._overflow.setdefault(tail, []).append(head)

    def _counted(self, vertex: K) -> "_Counted[K]":
        return _Counted(vertex, self)


@dataclass(slots=True, eq=False)
class _Counted(Generic[K]):
    """A vertex in a tree, which counts each comparison with another."""

    vertex: K
    owner: LocalAdjacency[K]

    def __lt__(self, other: Self) -> bool:
        self.owner.comparisons += 1
        return self.vertex < other.vertex

    def __eq__(self, other: object) -> bool:
        self.owner.comparisons += 1
        return isinstance(other, _Counted) and self.vertex == other.vertex

    def __hash__(self) -> int:
        return hash(self.vertex)
