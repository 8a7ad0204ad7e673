"""The edges under the three local protocols of §3, which flip only when the layer above resets.

These protocols bound no memory, so a vertex may know all its neighbours. It uses that for one
thing: to tell them all at once that it is being deleted.
"""

from collections.abc import Iterable

from orientnet.nodes.core.guarantees import Local
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import on
from orientnet.nodes.orientations.reset import Resettable


class Gone(Message):
    """I am being deleted: treat our edge as deleted."""


class GameEdges(Resettable):
    def __init__(self) -> None:
        super().__init__()
        self.neighbours: set[VertexId] = set()

    def reset_above(self, delta: int) -> bool:
        """The Δ-flipping game's move: reset if the out-degree exceeds `delta`, and say so."""
        overfull = len(self.out) > delta
        if overfull:
            self.reset()
        return overfull

    def on_insert(self, other: VertexId, offered: bool) -> None:
        self.neighbours.add(other)
        super().on_insert(other, offered)

    def on_delete(self, other: VertexId) -> None:
        self.neighbours.remove(other)
        super().on_delete(other)

    def on_remove(self) -> None:
        self.send_all(self.neighbours, Gone())
        for other in sorted(self.neighbours):
            self.on_delete(other)

    @on(Gone)
    def _on_gone(self, src: VertexId, message: Gone) -> None:
        self.on_delete(src)
        self.above.on_delete(src)

    def guarantees(self) -> Iterable[object]:
        return *super().guarantees(), Local(hops=2, rounds=16)
