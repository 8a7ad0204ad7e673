"""Brodal and Fagerberg's rule, with all overfull vertices resetting at once.

A reset hands all of a vertex's out-edges to their heads. Nothing limits how many edges one head is
handed in a round, so there is no bound on out-degree or memory during an update: this is the
blow-up of §2.1.3 that `anti-reset` avoids. A cascade is sure to end if Δ ≥ 2α.
"""

from collections.abc import Iterable, Iterator, Mapping

from orientnet.nodes.core.guarantees import AnswersAdjacency, Oriented
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import on
from orientnet.nodes.core.orientation import Orientation


class Flip(Message):
    """This edge is yours now."""


class Resettable(Orientation):
    """An orientation that can reset. The tail lets go in the round in which the head takes over."""

    def __init__(self) -> None:
        super().__init__()
        self.leaving: list[VertexId] = []

    def reset(self) -> None:
        if self.out:
            self.leaving = sorted(self.out)
            self.send_all(self.leaving, Flip())
            self.set_timer(1)

    def on_timer(self) -> None:
        leaving, self.leaving = self.leaving, []
        for head in leaving:
            self.drop(head)

    @on(Flip)
    def _on_flip(self, src: VertexId, message: Flip) -> None:
        self.take(src)


class Reset(Resettable):
    stalls_if_too_dense = True

    def on_insert(self, other: VertexId, offered: bool) -> None:
        super().on_insert(other, offered)
        if len(self.out) > self.params.delta:
            self.note("cascade")

    def on_round_end(self) -> None:
        if len(self.out) > self.params.delta:
            self.reset()

    def guarantees(self) -> Iterable[object]:
        return Oriented(settled=self.params.delta), AnswersAdjacency()

    def parameters(self) -> Mapping[str, int]:
        return {"delta": self.params.delta}

    def notices(self) -> Iterator[str]:
        if self.params.delta < 2 * self.params.alpha:
            yield (
                f"with Δ = {self.params.delta}, resets may never settle; "
                f"they are sure to from Δ ≥ 2α = {2 * self.params.alpha}"
            )
