"""The paper's tree T_u: a breadth-first exploration from an overfull vertex, and its countdown.

A vertex is heavy (the paper's "internal") if its out-degree exceeds Δ − k. The exploration follows
out-edges through heavy vertices, and an echo tells the root what it found. The root may ask for
all of it at once, or for some layers at a time. A countdown then makes the whole tree start peeling
in the same round.

Only heavy vertices reply to `Explore`. Rounds are synchronous, so two rounds of silence say
"light" as well as a message would, and a light hub stores and sends nothing.
"""

from dataclasses import dataclass, field
from typing import Protocol

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on


class Explore(Message):
    onward: bool
    """Whether a vertex that joins explores at once, or waits for `Grow`."""


class Reach(Message):
    """An `Explore` that goes on for a while: a vertex that joins explores so many layers."""

    layers: int


class Heavy(Message):
    joined: bool
    """Whether the sender became the receiver's child."""


class Grow(Message):
    """Explore one more layer below this subtree."""


class Deepen(Message):
    """A `Grow` by several layers."""

    layers: int


class Echo(Message):
    size: int
    """Heavy vertices that joined this subtree since the last echo."""
    height: int
    unfinished: bool
    """Some vertex in the subtree has not explored its out-edges yet."""
    crowded: bool
    """Some vertex in the subtree has more than Δ − k heavy out-neighbours."""


class Countdown(Message):
    wait: int
    phases: int


class Explorer(Protocol):
    out: set[VertexId]

    def is_heavy(self) -> bool: ...

    def on_explored(self, echo: Echo) -> None:
        """At the root: a wave has come back."""

    def on_countdown(self, wait: int, phases: int) -> None:
        """At each vertex that is not closed: start peeling in `wait` rounds."""


@dataclass(slots=True)
class Branch:
    """A vertex's place in the tree."""

    parent: VertexId | None
    explored: bool = False
    closed: bool = True
    """A closed vertex takes no part in peeling. One that has not explored yet is closed."""
    children: list[VertexId] = field(default_factory=list)
    unfinished: list[VertexId] = field(default_factory=list)
    heavy: list[VertexId] = field(default_factory=list)
    listening: bool = False
    awaited: int = 0
    size: int = 1
    height: int = 0
    crowded: bool = False


class Exploration(Node):
    def __init__(self, owner: Explorer) -> None:
        self.owner = owner
        self.branch: Branch | None = None

    def begin(self, onward: bool) -> None:
        """Become the root, and explore everything, or one layer."""
        self.branch = Branch(parent=None)
        self._explore(self.branch, None if onward else 1)

    def grow(self, layers: int) -> None:
        """Explore so many more layers below this vertex, skipping finished subtrees."""
        branch = self.joined()
        if not branch.explored:
            self._explore(branch, layers)
        else:
            self.send_all(branch.unfinished, Grow() if layers == 1 else Deepen(layers))
            branch.awaited = len(branch.unfinished)
            branch.unfinished = []

    def count_down(self, wait: int, phases: int) -> None:
        """Take this subtree down, and have it start peeling `wait` rounds from now."""
        branch = self.leave()
        self.send_all(branch.children, Countdown(wait - 1, phases))
        if not branch.closed:
            self.owner.on_countdown(wait, phases)

    def leave(self) -> Branch:
        branch, self.branch = self.joined(), None
        return branch

    def joined(self) -> Branch:
        assert self.branch is not None, "only tree members get the tree's messages"
        return self.branch

    def _explore(self, branch: Branch, layers: int | None) -> None:
        """Explore so many layers, or with None all that there are."""
        branch.explored, branch.closed, branch.listening = True, False, True
        if layers is None or layers == 1:
            self.send_all(self.owner.out, Explore(onward=layers is None))
        else:
            self.send_all(self.owner.out, Reach(layers - 1))
        self.set_timer(2)

    @on(Explore)
    def _on_explore(self, src: VertexId, message: Explore) -> None:
        self._reached(src, None if message.onward else 0)

    @on(Reach)
    def _on_reach(self, src: VertexId, message: Reach) -> None:
        self._reached(src, message.layers)

    def _reached(self, src: VertexId, layers: int | None) -> None:
        if not self.owner.is_heavy():
            return
        self.send(src, Heavy(joined=self.branch is None))
        if self.branch is None:
            self.branch = Branch(parent=src)
            if layers == 0:
                self._echo_if_complete(self.branch)
            else:
                self._explore(self.branch, layers)

    @on(Heavy)
    def _on_heavy(self, src: VertexId, message: Heavy) -> None:
        branch = self.joined()
        branch.heavy.append(src)
        if message.joined:
            branch.children.append(src)
            branch.awaited += 1

    def on_timer(self) -> None:
        branch = self.joined()
        branch.listening = False
        branch.crowded |= len(branch.heavy) > self.params.delta - self.params.peel
        self._echo_if_complete(branch)

    @on(Grow)
    def _on_grow(self, src: VertexId, message: Grow) -> None:
        self.grow(1)

    @on(Deepen)
    def _on_deepen(self, src: VertexId, message: Deepen) -> None:
        self.grow(message.layers)

    @on(Echo)
    def _on_echo(self, src: VertexId, echo: Echo) -> None:
        branch = self.joined()
        branch.awaited -= 1
        branch.size += echo.size
        branch.height = max(branch.height, echo.height + 1)
        branch.crowded |= echo.crowded
        if echo.unfinished:
            branch.unfinished.append(src)
        self._echo_if_complete(branch)

    def _echo_if_complete(self, branch: Branch) -> None:
        if branch.listening or branch.awaited:
            return
        unfinished = not branch.explored or bool(branch.unfinished)
        echo = Echo(branch.size, branch.height, unfinished, branch.crowded)
        if branch.parent is None:
            self.owner.on_explored(echo)  # The root keeps its count, so its echoes are totals.
        else:
            branch.size = 0
            self.send(branch.parent, echo)

    @on(Countdown)
    def _on_countdown(self, src: VertexId, message: Countdown) -> None:
        self.count_down(message.wait, message.phases)

    def memory_bound(self) -> int:
        return 3 * (self.params.delta + 1) + 8
