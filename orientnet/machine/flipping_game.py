"""The flipping game of §3.1, and the Δ-flipping game of §3.3."""

from collections.abc import Callable
from typing import Any

from orientnet.machine.orientation import Orientation, V, require_at_least


class FlippingGame(Orientation[V]):
    """Queries over a vertex's neighbourhood, where each vertex holds its in-neighbours' values.

    Setting or querying a vertex resets it, if its out-degree exceeds `delta`; the default 0 is the
    basic game. A query returns `function` of the list of the vertex's own value and then its
    neighbours', in no fixed order. Values start at 0.

    `resets` counts the resets asked for, the paper's r. `cost` is its c(R, σ): one for each edge
    update, and the out-degree of the vertex for each `set` and `query`.
    """

    def __init__(self, delta: int = 0, function: Callable[[list[Any]], Any] = sum):
        require_at_least("delta", delta, 0)
        super().__init__()
        self.delta = delta
        self.function = function
        self.resets = 0
        self._scanned = 0
        self._value: dict[V, Any] = {}
        self._heard: dict[V, dict[V, Any]] = {}

    @property
    def cost(self) -> int:
        return self.updates + self._scanned

    def set(self, u: V, value: Any) -> None:
        self._value[u] = value
        for head in self._scan(u):
            self._heard[head][u] = value
        self.reset(u)

    def query(self, u: V) -> Any:
        values = [self._value.get(w, 0) for w in (u, *self._scan(u))]
        values.extend(self._heard.get(u, {}).values())
        self.reset(u)
        return self.function(values)

    def reset(self, u: V) -> None:
        """Flip all of u's out-edges, if it has more than `delta`."""
        self.resets += 1
        if self.outdegree(u) > self.delta:
            self._reset(u)

    def _scan(self, u: V) -> list[V]:
        self._scanned += self.outdegree(u)
        return self.out_neighbours(u)

    def _link(self, tail: V, head: V) -> None:
        super()._link(tail, head)
        self._heard.setdefault(head, {})[tail] = self._value.get(tail, 0)

    def _unlink(self, tail: V, head: V) -> None:
        super()._unlink(tail, head)
        del self._heard[head][tail]
