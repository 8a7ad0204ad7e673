"""The distributed anti-reset cascade of §2.1.2: peel the coloured graph, in phases of two rounds.

In a phase's first round each coloured vertex pings along its coloured out-edges. In the second,
a vertex with at most k coloured edges, in and out, anti-resets: it takes the edges that pinged it
and uncolours itself. It then holds at most k edges beyond those that were never coloured, of which
it has at most Δ − k. So no out-degree rises above Δ.

The paper lets a vertex act only if it was pinged. That can stall for ever, so here a coloured
vertex acts whether or not it was. The head takes an edge before the tail drops it, so an edge
always has an owner. A light vertex has no coloured out-edge, and needs no state between pings.
"""

from dataclasses import dataclass
from typing import Protocol

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.core.params import Params, PromiseBroken


class Ping(Message):
    """This edge is coloured, and points at you."""


class Take(Message):
    """The edge is mine now."""


class Decline(Message):
    """I am closed: uncolour this edge and keep it."""


class Peeler(Protocol):
    out: set[VertexId]

    def is_heavy(self) -> bool: ...
    def take(self, other: VertexId) -> None: ...
    def drop(self, other: VertexId) -> None: ...


@dataclass(slots=True)
class Coloured:
    out: set[VertexId]
    phases_left: int
    pinged: bool = False


def phases_needed(vertices: int, params: Params) -> int:
    """Within how many phases a coloured graph of arboricity α is gone.

    Whoever survives a phase has over k coloured edges, and m vertices span at most α(m − 1).
    """
    phases = 1  # One more, in which edges into closed vertices are declined.
    while vertices > 0:
        vertices = 2 * params.alpha * (vertices - 1) // (params.peel + 1)
        phases += 1
    return phases


class Peeling(Node):
    def __init__(self, owner: Peeler) -> None:
        self.owner = owner
        self.coloured: Coloured | None = None
        self.pings: tuple[VertexId, ...] = ()

    def start(self, wait: int, phases: int) -> None:
        """Colour this vertex and its out-edges, and send the first pings in `wait` rounds."""
        self.coloured = Coloured(set(self.owner.out), phases)
        if wait:
            self.set_timer(wait)
        else:
            self.on_timer()

    def on_timer(self) -> None:
        coloured = self.coloured
        assert coloured is not None
        if not coloured.pinged:
            if coloured.phases_left == 0:
                raise PromiseBroken(
                    "is still coloured after the last phase of peeling", self.params.alpha
                )
            coloured.phases_left -= 1
            self.send_all(coloured.out, Ping())
        elif self._anti_reset(len(coloured.out)):
            self.coloured = None
            return
        coloured.pinged = not coloured.pinged
        self.set_timer(1)

    @on(Ping)
    def _on_ping(self, src: VertexId, message: Ping) -> None:
        if self.coloured is None and self.owner.is_heavy():
            self.send(src, Decline())
        elif len(self.pings) <= self.params.peel:  # k + 1 are enough to know "too many".
            self.pings += (src,)

    def on_round_end(self) -> None:
        if self.pings:
            self._anti_reset(coloured_out=0)

    def _anti_reset(self, coloured_out: int) -> bool:
        pings, self.pings = self.pings, ()
        if len(pings) + coloured_out > self.params.peel:
            return False
        for tail in pings:
            self.owner.take(tail)
        self.send_all(pings, Take())
        return True

    @on(Take)
    def _on_take(self, src: VertexId, message: Take) -> None:
        self.owner.drop(src)
        self._uncolour(src)

    @on(Decline)
    def _on_decline(self, src: VertexId, message: Decline) -> None:
        self._uncolour(src)

    def _uncolour(self, head: VertexId) -> None:
        if self.coloured is not None:
            self.coloured.out.remove(head)

    def memory_bound(self) -> int:
        return (self.params.delta + 1) + (self.params.peel + 1) + 2
