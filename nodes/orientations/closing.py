"""The closing step of a truncated exploration.

A vertex with more than Δ − k edges into closed vertices has no room to anti-reset, so it closes
too, which may close others. The root sweeps the tree until a sweep closes nobody.

A graph can be built in which each sweep closes just one vertex. So the root stops after as many
sweeps as the tree has layers, and flips a single path to a light vertex instead. One is always in
reach, or the layers would have more than doubled.
"""

from dataclasses import dataclass
from typing import Protocol

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.core.params import PromiseBroken
from orientnet.nodes.orientations.exploration import Exploration


class Sweep(Message):
    pass


class Knock(Message):
    """Are you closed? Only a closed vertex replies."""


class Closed(Message):
    pass


class Swept(Message):
    changed: bool
    has_exit: bool
    """Some vertex in the subtree has a light out-neighbour."""


class Disband(Message):
    take: bool
    """The receiver is on the path: it takes this edge, and hands on one of its own."""


class Closer(Protocol):
    out: set[VertexId]

    def take(self, other: VertexId) -> None: ...
    def drop(self, other: VertexId) -> None: ...
    def count_down(self, heavy: int, height: int) -> None: ...


@dataclass(slots=True)
class Count:
    awaited: int
    closed_heads: int = 0
    changed: bool = False


class Closing(Node):
    def __init__(self, owner: Closer, exploration: Exploration) -> None:
        self.owner = owner
        self.exploration = exploration
        self.count: Count | None = None
        self.exit: VertexId | None = None
        """The next vertex on a path to a light one."""
        self.sweeps_left = 0

    def begin(self) -> None:
        self.sweeps_left = self.exploration.joined().height + 1
        self._sweep()

    def _sweep(self) -> None:
        branch = self.exploration.joined()
        self.count = Count(awaited=len(branch.children))
        light = self.owner.out.difference(branch.heavy) if branch.explored else ()
        self.exit = min(light, default=None)
        self.send_all(branch.children, Sweep())
        if not branch.closed and len(branch.heavy) > self._room():
            self.count.awaited += 1
            self.send_all(branch.heavy, Knock())
            self.set_timer(2)
        self._report_if_complete(self.count)

    def _room(self) -> int:
        return self.params.delta - self.params.peel

    @on(Sweep)
    def _on_sweep(self, src: VertexId, message: Sweep) -> None:
        self._sweep()

    @on(Knock)
    def _on_knock(self, src: VertexId, message: Knock) -> None:
        if self.exploration.joined().closed:
            self.send(src, Closed())

    @on(Closed)
    def _on_closed(self, src: VertexId, message: Closed) -> None:
        assert self.count is not None
        self.count.closed_heads += 1

    @on(Swept)
    def _on_swept(self, src: VertexId, message: Swept) -> None:
        assert self.count is not None
        self.count.awaited -= 1
        self.count.changed |= message.changed
        if message.has_exit and self.exit is None:
            self.exit = src
        self._report_if_complete(self.count)

    def on_timer(self) -> None:
        """The knocks have been answered; or else the next vertex on the path has taken its edge."""
        if self.count is None:
            assert self.exit is not None
            self.owner.drop(self.exit)
            return
        if self.count.closed_heads > self._room():
            self.note("closed")
            self.exploration.joined().closed = self.count.changed = True
        self.count.awaited -= 1
        self._report_if_complete(self.count)

    def _report_if_complete(self, count: Count) -> None:
        if count.awaited:
            return
        branch, self.count = self.exploration.joined(), None
        if branch.parent is not None:
            self.send(branch.parent, Swept(count.changed, self.exit is not None))
        elif branch.closed or self.exit is None:
            raise PromiseBroken("reaches too many edges among too few vertices", self.params.alpha)
        elif not count.changed:
            self.owner.count_down(branch.size, branch.height)
        elif self.sweeps_left > 1:
            self.sweeps_left -= 1
            self._sweep()
        else:
            self.note("single_path")
            self._disband(on_path=True)

    @on(Disband)
    def _on_disband(self, src: VertexId, message: Disband) -> None:
        if message.take:
            self.owner.take(src)
        if self.exploration.branch is not None:
            self._disband(message.take)

    def _disband(self, on_path: bool) -> None:
        children = set(self.exploration.leave().children)
        if on_path and self.exit is not None:
            children.discard(self.exit)
            self.send(self.exit, Disband(take=True))
            self.set_timer(1)
        self.send_all(children, Disband(take=False))

    def memory_bound(self) -> int:
        return 5
