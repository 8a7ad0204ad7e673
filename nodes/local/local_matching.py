"""A maximal matching in constant rounds, by the flipping game (§3.4).

The invariant: the head of every edge knows whether its tail is free. A vertex that becomes matched
or free resets. It is then nobody's in-neighbour, and the free vertices among those that took its
edges say so, which leaves it with a list of all its free neighbours. A free vertex proposes to
anyone on its list.

Only the two ends of a deleted edge can search at the same time, so each is turned down at most
once. That needs no message of its own: whoever turns a vertex down has just been matched, and so
hands it their edge.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from orientnet.nodes.core.guarantees import Cover, MaximalMatching
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.local.game_edges import GameEdges


class Free(Message):
    """Our edge points at you, and I am free."""


class Propose(Message):
    pass


class Accept(Message):
    pass


class LocalMatching(Node):
    removes_own_edges = True

    def __init__(self) -> None:
        self.edges = self.use(GameEdges)
        self.mate: VertexId | None = None
        self.free_in: set[VertexId] = set()
        self.asked: VertexId | None = None
        self.gained: list[VertexId] = []
        self.status_changed = False

    def on_gain(self, other: VertexId) -> None:
        self.gained.append(other)
        self.free_in.discard(other)
        if other == self.asked:
            self.asked = None

    def on_delete(self, other: VertexId) -> None:
        self.free_in.discard(other)
        if other == self.mate:
            self._become(None)

    @on(Free)
    def _on_free(self, src: VertexId, message: Free) -> None:
        self.free_in.add(src)

    @on(Propose)
    def _on_propose(self, src: VertexId, message: Propose) -> None:
        if self.mate is None:
            self._become(src)
            self.send(src, Accept())

    @on(Accept)
    def _on_accept(self, src: VertexId, message: Accept) -> None:
        self._become(src)

    def _become(self, mate: VertexId | None) -> None:
        self.mate, self.status_changed = mate, True

    def on_round_end(self) -> None:
        # Decided only now, so that a link never carries both a reset and a stale `Free`.
        if self.status_changed:
            self.edges.reset()
        elif self.mate is None:
            self.send_all(self.gained, Free())
        self.gained, self.status_changed = [], False
        if self.mate is None and self.asked is None and self.free_in:
            self.asked = min(self.free_in)
            self.send(self.asked, Propose())

    def output(self) -> Mapping[str, Any]:
        return {"mate": self.mate, "cover": self.mate is not None}

    def guarantees(self) -> Iterable[object]:
        return MaximalMatching(), Cover()
