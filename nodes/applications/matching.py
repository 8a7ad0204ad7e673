"""A maximal matching by lists of free in-neighbours (§2.2.2), and its 2-approximate cover.

A free vertex is in the sibling list of each of its out-neighbours. A vertex that loses its mate
takes the end of its own list, or else polls its out-neighbours, so a hub pays no more than a leaf.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from orientnet.nodes.applications.courtship import Courtship
from orientnet.nodes.applications.siblings import Siblings
from orientnet.nodes.core.guarantees import Cover, MaximalMatching
from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.node import Node
from orientnet.nodes.core.orientation import Orientation


class Matching(Node):
    def __init__(self) -> None:
        self.orientation: Orientation = self.use(self.params.orientation)
        self.free_in = self.use(Siblings, self.orientation, "free")
        self.courtship = self.use(Courtship, self)

    def on_delete(self, other: VertexId) -> None:
        if self.courtship.part_from(other):
            self.courtship.search()

    def on_gain(self, other: VertexId) -> None:
        if self.courtship.is_free():
            self.free_in.join(other)

    def on_lose(self, other: VertexId) -> None:
        self.free_in.leave(other)

    def on_status(self, free: bool) -> None:
        for other in self.orientation.out:
            (self.free_in.join if free else self.free_in.leave)(other)

    def is_eligible(self) -> bool:
        return True

    def favourite(self) -> VertexId | None:
        return self.free_in.end

    def candidates(self) -> Collection[VertexId]:
        return self.orientation.out

    def output(self) -> Mapping[str, Any]:
        return {"cover": self.courtship.mate is not None}

    def memory_bound(self) -> int:
        return 0

    def guarantees(self) -> Iterable[object]:
        return MaximalMatching(), Cover()
