"""The flipping game (§3.1) and, with `--delta`, the Δ-flipping game (§3.3).

`= u x` sets u's value, and `? u` answers a function of the values of u and its neighbours. The
invariant: the head of every edge holds the current value of its tail. So a change has to go along
out-edges and a query has to fetch along them, and either one resets the vertex while it is at it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from orientnet.nodes.core.guarantees import AnswersAggregate
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.local.game_edges import GameEdges


class Value(Message):
    value: int


class Ask(Message):
    """Send me your value; the edge stays mine."""


class FlippingGame(Node):
    removes_own_edges = True

    def __init__(self) -> None:
        self.edges = self.use(GameEdges)
        self.value = 0
        self.heard: dict[VertexId, int] = {}
        """Each neighbour's value when last heard. Those of in-neighbours are current."""

    @staticmethod
    def function(values: list[int]) -> Any:
        """The answer, from a vertex's own value and then its neighbours', in no fixed order."""
        return sum(values)

    def threshold(self) -> int:
        return self.params.delta if self.params.delta_given else 0

    def on_gain(self, other: VertexId) -> None:
        self.send(other, Value(self.value))

    def on_delete(self, other: VertexId) -> None:
        self.heard.pop(other, None)

    def on_set(self, value: int) -> None:
        self.value = value
        # After a reset the vertex is nobody's in-neighbour, so nobody needs the new value.
        if not self.edges.reset_above(self.threshold()):
            self.send_all(self.edges.out, Value(value))

    def on_query(self) -> None:
        if not self.edges.out:
            self._answer()
            return
        if not self.edges.reset_above(self.threshold()):
            self.send_all(self.edges.out, Ask())
        self.set_timer(2)

    def on_timer(self) -> None:
        self._answer()

    def _answer(self) -> None:
        self.answer(self.function([self.value, *self.heard.values()]))

    @on(Ask)
    def _on_ask(self, src: VertexId, message: Ask) -> None:
        self.send(src, Value(self.value))

    @on(Value)
    def _on_value(self, src: VertexId, message: Value) -> None:
        self.heard[src] = message.value

    def guarantees(self) -> Iterable[object]:
        return (AnswersAggregate(self.function),)

    def parameters(self) -> Mapping[str, int]:
        return {"delta": self.params.delta} if self.params.delta_given else {}
