"""The local maximal matching of §3.4."""

from orientnet.machine.orientation import Orientation, V


class LocalMatching(Orientation[V]):
    """A maximal matching in O(α + √(α log n)) amortised time, with no need to know α.

    Each vertex lists its free in-neighbours. One that becomes matched or free is reset, so that it
    stands in nobody's list and its own list covers all its neighbours. An update touches nothing
    more than two hops from its ends. The running time is in proportion to `updates` + `flips`, and
    `resets` counts the resets.
    """

    def __init__(self) -> None:
        super().__init__()
        self.resets = 0
        self._mate: dict[V, V] = {}
        self._free_in: dict[V, dict[V, None]] = {}

    def mate(self, u: V) -> V | None:
        return self._mate.get(u)

    def matching(self) -> list[tuple[V, V]]:
        """The matched edges, each once."""
        return [(u, v) for u, v in self._mate.items() if v in self._out.get(u, ())]

    def insert(self, u: V, v: V) -> None:
        super().insert(u, v)
        if u not in self._mate and v not in self._mate:
            self._match(u, v)

    def delete(self, u: V, v: V) -> None:
        super().delete(u, v)
        if u in self._mate and self._mate[u] == v:
            del self._mate[u], self._mate[v]
            self._search(u)
            self._search(v)

    def _search(self, u: V) -> None:
        self._status_changed(u)
        if free := self._free_in.get(u):
            self._match(u, free.popitem()[0])

    def _match(self, u: V, v: V) -> None:
        self._mate[u], self._mate[v] = v, u
        self._status_changed(u)
        self._status_changed(v)

    def _status_changed(self, u: V) -> None:
        self.resets += 1
        self._reset(u)

    def _link(self, tail: V, head: V) -> None:
        super()._link(tail, head)
        if tail not in self._mate:
            self._free_in.setdefault(head, {})[tail] = None

    def _unlink(self, tail: V, head: V) -> None:
        super()._unlink(tail, head)
        self._free_in.get(head, {}).pop(tail, None)
