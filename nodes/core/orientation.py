"""The interface between an orientation and the applications on top of it.

Each edge is stored by one of its ends, its tail. An application reads `out`, hears of changes
through `on_gain` and `on_lose`, and knows nothing of how directions are chosen.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from orientnet.nodes.core.guarantees import AnswersAdjacency, Oriented
from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.node import Node


class Orientation(Node):
    """Keeps each edge as it was offered. Subclasses move edges with `take` and `drop`."""

    def __init__(self) -> None:
        self.out: set[VertexId] = set()

    def out_bound(self) -> int | None:
        """The largest out-degree that this vertex can have in any round, or None."""
        return None

    def scaled_bound(self, per_edge: int, fixed: int) -> int | None:
        """A memory bound for a layer that holds `per_edge` words for each possible out-edge."""
        edges = self.out_bound()
        return None if edges is None else per_edge * edges + fixed

    def take(self, other: VertexId) -> None:
        self.out.add(other)
        self.above.on_gain(other)

    def drop(self, other: VertexId) -> None:
        self.out.remove(other)
        self.above.on_lose(other)

    def on_insert(self, other: VertexId, offered: bool) -> None:
        if offered:
            self.take(other)

    def on_delete(self, other: VertexId) -> None:
        if other in self.out:
            self.drop(other)

    def on_adjacent(self, other: VertexId) -> None:
        self.answer(other in self.out)

    def output(self) -> Mapping[str, Any]:
        return {"out": self.out}

    def guarantees(self) -> Iterable[object]:
        return Oriented(), AnswersAdjacency()
