"""A bounded-degree sparsifier (§2.2.2): each vertex marks min(degree, D) of its edges.

The sparsifier H is the edges that both ends marked. A mark stays until its edge is deleted. It is
then replaced from the unmarked out-edges, or from a sibling list of the unmarked in-neighbours.
A hub knows its own marks only, so whoever gains an edge asks whether its head has marked it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from orientnet.nodes.applications.siblings import Siblings
from orientnet.nodes.core.guarantees import Sparsified
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.core.orientation import Orientation


class Mark(Message):
    tell_me: bool
    """Reply if you have marked it too. On a new edge both ends speak at once, so neither asks."""


class Ask(Message):
    """Have you marked this edge? Silence says yes."""


class Unmarked(Message):
    pass


class Sparsifier(Node):
    def __init__(self, degree: int) -> None:
        self.degree = degree
        self.orientation: Orientation = self.use(self.params.orientation)
        self.unmarked_in = self.use(Siblings, self.orientation, "unmarked")
        self.marks: set[VertexId] = set()
        self.mutual: set[VertexId] = set()
        """The neighbours in H."""

    def is_full(self) -> bool:
        """Whether the vertex's degree is D or more."""
        return len(self.marks) == self.degree

    def on_insert(self, other: VertexId, offered: bool) -> None:
        if not self.is_full():
            self.marks.add(other)
            self.send(other, Mark(tell_me=False))

    def remove(self, other: VertexId) -> None:
        """Forget a deleted edge. The application calls this, then `refill` when it is ready."""
        self.marks.discard(other)
        self.mutual.discard(other)

    def refill(self) -> VertexId | None:
        """Replace a lost mark. Whether its edge joins H is known two rounds later."""
        if self.is_full():
            return None
        other = min(self.orientation.out - self.marks, default=self.unmarked_in.end)
        if other is not None:
            self.note("mark_replaced")
            self.marks.add(other)
            self.send(other, Mark(tell_me=True))
        return other

    @on(Mark)
    def _on_mark(self, src: VertexId, message: Mark) -> None:
        if src in self.orientation.out:
            self.unmarked_in.leave(src)
        if src in self.marks:
            self.mutual.add(src)
            if message.tell_me:
                self.send(src, Mark(tell_me=False))

    def on_gain(self, other: VertexId) -> None:
        if other not in self.mutual:
            self.send(other, Ask())

    def on_lose(self, other: VertexId) -> None:
        self.unmarked_in.leave(other)

    @on(Ask)
    def _on_ask(self, src: VertexId, message: Ask) -> None:
        if src not in self.marks:
            self.send(src, Unmarked())

    @on(Unmarked)
    def _on_unmarked(self, src: VertexId, message: Unmarked) -> None:
        if src in self.orientation.out:
            self.unmarked_in.join(src)

    def output(self) -> Mapping[str, Any]:
        return {"sparsifier": self.mutual}

    def witness(self) -> Mapping[str, Any]:
        return {"marks": self.marks}

    def memory_bound(self) -> int:
        return 2 * self.degree + 1

    def guarantees(self) -> Iterable[object]:
        return [Sparsified(self.degree)]

    def parameters(self) -> Mapping[str, int | float]:
        return {"epsilon": self.params.epsilon, "sparsifier_degree": self.degree}
