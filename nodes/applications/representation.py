"""The complete representation (§2.2.2): out-neighbours at the vertex, in-neighbours in a list.

A vertex reaches its in-neighbours one at a time, from the end of the list leftwards. That answers
`? u`, and lets a deleted vertex take its own edges down.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from orientnet.nodes.applications.siblings import Siblings
from orientnet.nodes.core.guarantees import AnswersNeighbours
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.core.orientation import Orientation


class Visit(Message):
    """Who is to your left in my list?"""


class Next(Message):
    sibling: VertexId | None


class Farewell(Message):
    """I am being deleted: drop your edge to me."""


class Representation(Node):
    removes_own_edges = True

    def __init__(self) -> None:
        self.orientation: Orientation = self.use(self.params.orientation)
        self.in_neighbours = self.use(Siblings, self.orientation, "all")

    def on_gain(self, other: VertexId) -> None:
        self.in_neighbours.join(other)

    def on_lose(self, other: VertexId) -> None:
        self.in_neighbours.leave(other)

    def on_query(self) -> None:
        for other in sorted(self.orientation.out):
            self.answer(other)
        self._visit(self.in_neighbours.end)

    def _visit(self, member: VertexId | None) -> None:
        if member is not None:
            self.answer(member)
            self.send(member, Visit())

    @on(Visit)
    def _on_visit(self, src: VertexId, message: Visit) -> None:
        self.send(src, Next(self.in_neighbours.left_of(src)))

    @on(Next)
    def _on_next(self, src: VertexId, message: Next) -> None:
        self._visit(message.sibling)

    @staticmethod
    def read_query(parts: Sequence[Any]) -> Any:
        return list(parts)

    def on_remove(self) -> None:
        for other in sorted(self.orientation.out):
            self.orientation.on_delete(other)
        self.on_timer()

    def on_timer(self) -> None:
        """Dismiss the end of the list. It has been spliced out by the third round from now."""
        if self.in_neighbours.end is not None:
            self.send(self.in_neighbours.end, Farewell())
            self.set_timer(3)

    @on(Farewell)
    def _on_farewell(self, src: VertexId, message: Farewell) -> None:
        self.orientation.on_delete(src)

    def memory_bound(self) -> int:
        return 0

    def guarantees(self) -> Iterable[object]:
        return [AnswersNeighbours()]
