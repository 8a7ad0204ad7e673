"""An orientation with the optimum out-degree, told nothing about the graph. Not in the paper.

Each vertex has a `cap` on its out-degree. The ends of a new edge take the larger of their caps, and
the one with the lower out-degree takes the edge. If that exceeds its cap, it searches (`relief`)
for vertices with room. If none is in reach, the vertices reached span more than `cap` edges each,
so every orientation has an out-degree above `cap`, and they all raise it. Thus no cap exceeds the
optimum of the densest graph so far. There is no amortised bound on the messages.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor
from typing import Any

from orientnet.nodes.core.guarantees import OptimalOutDegree
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import on
from orientnet.nodes.core.orientation import Orientation
from orientnet.nodes.orientations.relief import Relief


class Offer(Message):
    """The new edge is mine, unless you reply that you have taken it."""

    cap: int
    out_degree: int


class Reply(Message):
    cap: int
    taken: bool


class Tight(Orientation):
    def __init__(self) -> None:
        super().__init__()
        self.cap = self.cap_for(1)
        self.offered: VertexId | None = None
        self.relief = self.use(Relief, self)

    def cap_for(self, optimum: int) -> int:
        """The cap that is allowed once the optimum is known to be this much, or more."""
        slack = self.params.slack
        return floor(optimum * (1 + Fraction(str(slack)))) if slack else optimum

    def on_insert(self, other: VertexId, offered: bool) -> None:
        if offered and not self.out:
            self.take(other)  # No out-degree is lower, so there is nothing to ask.
        elif offered:
            self.offered = other
            self.send(other, Offer(self.cap, len(self.out)))
            self.set_timer(2)

    @on(Offer)
    def _on_offer(self, src: VertexId, offer: Offer) -> None:
        self.cap = max(self.cap, offer.cap)
        taken = len(self.out) < offer.out_degree
        if taken:
            self.take(src)
        if taken or self.cap > offer.cap:
            self.send(src, Reply(self.cap, taken))

    @on(Reply)
    def _on_reply(self, src: VertexId, reply: Reply) -> None:
        self.cap = reply.cap
        if reply.taken:
            self.offered = None

    def on_timer(self) -> None:
        other, self.offered = self.offered, None
        if other is not None:
            self.take(other)
            if len(self.out) > self.cap:
                self.note("cascade")
                self.relief.begin()

    def out_bound(self) -> int:
        return self.cap + 1

    def witness(self) -> Mapping[str, Any]:
        return {"cap": self.cap}

    def memory_bound(self) -> int:
        return self.out_bound() + 2

    def guarantees(self) -> Iterable[object]:
        return *super().guarantees(), OptimalOutDegree(self.params.slack)

    def parameters(self) -> Mapping[str, float]:
        return {"slack": self.params.slack}
