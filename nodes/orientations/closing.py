"""The closing step of a truncated exploration.

A vertex with more than Δ − k edges into closed vertices has no room to anti-reset, so it closes
too, which may close others. A closed hub cannot store whom to tell, so each vertex at risk polls
its heavy out-neighbours. In a sweep they all poll once and report, and a sweep that closes nobody
shows that closing has ended. Between sweeps they poll again and again without reporting, so a
closing costs two rounds, and not a trip to the root.

A graph can be built in which any number of vertices close one after another. So if its last sweep
still closes someone, the root flips a single path to a light vertex instead. One is always in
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


class Spread(Message):
    """Poll so many times, or until you close. The next sweep comes just after that."""

    polls: int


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
    def polls_between_sweeps(self, depth: int) -> int: ...


@dataclass(slots=True)
class Count:
    awaited: int
    """In a sweep, the reports and the poll that are still due. Between sweeps, the polls."""
    sweeping: bool = True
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

    def begin(self, sweeps: int) -> None:
        self.sweeps_left = sweeps
        self._sweep()

    def _sweep(self) -> None:
        branch = self.exploration.joined()
        self.count = Count(awaited=len(branch.children))
        light = self.owner.out.difference(branch.heavy) if branch.explored else ()
        self.exit = min(light, default=None)
        self.send_all(branch.children, Sweep())
        if self._is_at_risk():
            self.count.awaited += 1
            self._poll(self.count)
        self._report_if_complete(self.count)

    def _is_at_risk(self) -> bool:
        branch = self.exploration.joined()
        return not branch.closed and len(branch.heavy) > self._room()

    def _poll(self, count: Count) -> None:
        count.closed_heads = 0
        self.send_all(self.exploration.joined().heavy, Knock())
        self.set_timer(2)

    def _room(self) -> int:
        return self.params.delta - self.params.peel

    @on(Sweep)
    def _on_sweep(self, src: VertexId, message: Sweep) -> None:
        self._sweep()

    @on(Spread)
    def _on_spread(self, src: VertexId, message: Spread) -> None:
        self.send_all(self.exploration.joined().children, message)
        if self._is_at_risk():
            self.count = Count(awaited=message.polls, sweeping=False)
            self._poll(self.count)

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
        if self.count is not None:
            self._on_polled(self.count)
        elif self.exploration.branch is not None:  # The root has waited for the polls to end.
            self._sweep()
        else:  # The next vertex on the path has taken its edge.
            assert self.exit is not None
            self.owner.drop(self.exit)

    def _on_polled(self, count: Count) -> None:
        if count.closed_heads > self._room():
            self.note("closed")
            self.exploration.joined().closed = count.changed = True
        count.awaited -= 1
        if count.sweeping:
            self._report_if_complete(count)
        elif count.awaited and not count.changed:
            self._poll(count)
        else:
            self.count = None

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
            self._sweep_after(self.owner.polls_between_sweeps(branch.height))
        else:
            self.flip_path()

    def _sweep_after(self, polls: int) -> None:
        if polls:
            self.send_all(self.exploration.joined().children, Spread(polls))
            self.set_timer(2 * polls + 1)
        else:
            self._sweep()

    def flip_path(self) -> None:
        """At the root, after a sweep: take the tree down, and flip one path to a light vertex."""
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
        return 6
