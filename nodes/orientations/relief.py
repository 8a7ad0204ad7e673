"""The search of `tight`: an overfull vertex looks along out-edges for vertices with room.

The root grows a tree of full vertices, a layer at a time. Every vertex with room takes the edge
that probed it, and every tree vertex that gains room so takes the edge from its parent. One such
path would relieve the root. Flipping them all costs no more messages, and leaves room throughout
the region, so the next searches there are short.
"""

from dataclasses import dataclass, field
from typing import Protocol

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on

_SINGLE_LAYERS = 8
"""Past this depth each wave doubles the depth, so that rounds stay linear in it."""


class Seek(Message):
    cap: int
    layers: int
    """How many more layers this wave explores."""


class Enlist(Message):
    """I am full, and your child now. If the wave ends here, this is also my report."""

    reported: bool


class Deepen(Message):
    layers: int


class Report(Message):
    """From a child, or from a probed vertex that has room or a larger cap."""

    took: bool
    cap: int
    from_child: bool
    unfinished: bool = False


class Release(Message):
    cap: int


class Capped(Protocol):
    out: set[VertexId]
    cap: int

    def cap_for(self, optimum: int) -> int: ...
    def take(self, other: VertexId) -> None: ...
    def drop(self, other: VertexId) -> None: ...


@dataclass(slots=True)
class Twig:
    """A vertex's place in the tree."""

    parent: VertexId | None
    largest_cap: int
    explored: bool = False
    children: list[VertexId] = field(default_factory=list)
    unfinished: list[VertexId] = field(default_factory=list)
    listening: bool = False
    awaited: int = 0
    depth: int = 0
    """At the root: the layers explored so far."""


class Relief(Node):
    def __init__(self, owner: Capped) -> None:
        self.owner = owner
        self.twig: Twig | None = None

    def begin(self) -> None:
        self.twig = Twig(None, self.owner.cap, depth=1)
        self._deepen(self.twig, 1)

    def _joined(self) -> Twig:
        assert self.twig is not None, "only tree members get the tree's messages"
        return self.twig

    def _deepen(self, twig: Twig, layers: int) -> None:
        if twig.explored:
            self.send_all(twig.unfinished, Deepen(layers))
            twig.awaited, twig.unfinished = len(twig.unfinished), []
        else:
            twig.explored = twig.listening = True
            self.send_all(self.owner.out, Seek(self.owner.cap, layers - 1))
            self.set_timer(2)  # Members of the tree stay silent.

    @on(Deepen)
    def _on_deepen(self, src: VertexId, message: Deepen) -> None:
        self._deepen(self._joined(), message.layers)

    @on(Seek)
    def _on_seek(self, src: VertexId, seek: Seek) -> None:
        if self.twig is not None:
            return
        owner = self.owner
        owner.cap = max(owner.cap, seek.cap)
        has_room = len(owner.out) < owner.cap
        if has_room:
            owner.take(src)
        if has_room or owner.cap > seek.cap:
            self.send(src, Report(has_room, owner.cap, from_child=False))
        else:
            self.twig = Twig(src, owner.cap)
            self.send(src, Enlist(reported=not seek.layers))
            if seek.layers:
                self._deepen(self.twig, seek.layers)

    @on(Enlist)
    def _on_enlist(self, src: VertexId, message: Enlist) -> None:
        twig = self._joined()
        twig.children.append(src)
        if message.reported:
            twig.unfinished.append(src)
        else:
            twig.awaited += 1

    @on(Report)
    def _on_report(self, src: VertexId, report: Report) -> None:
        twig = self._joined()
        twig.largest_cap = max(twig.largest_cap, report.cap)
        twig.awaited -= report.from_child
        if report.took:
            self.owner.drop(src)
        if report.unfinished:
            twig.unfinished.append(src)
        self._report_if_complete(twig)

    def on_timer(self) -> None:
        twig = self._joined()
        twig.listening = False
        self._report_if_complete(twig)

    def _report_if_complete(self, twig: Twig) -> None:
        if twig.listening or twig.awaited:
            return
        owner = self.owner
        if twig.parent is not None:
            has_room = len(owner.out) < owner.cap
            if has_room:
                owner.take(twig.parent)
            self.send(twig.parent, Report(has_room, twig.largest_cap, True, bool(twig.unfinished)))
        elif len(owner.out) <= twig.largest_cap:
            self._release(twig.largest_cap)
        elif twig.unfinished:
            layers = 1 if twig.depth < _SINGLE_LAYERS else twig.depth
            twig.depth += layers
            self._deepen(twig, layers)
        else:
            self._release(owner.cap_for(owner.cap + 1))
            self.note("cap_raised", owner.cap)

    @on(Release)
    def _on_release(self, src: VertexId, message: Release) -> None:
        self._release(message.cap)

    def _release(self, cap: int) -> None:
        self.send_all(self._joined().children, Release(cap))
        self.owner.cap, self.twig = cap, None

    def memory_bound(self) -> int:
        return 2 * (self.owner.cap + 1) + 6
