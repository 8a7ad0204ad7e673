"""How a vertex that lost its mate finds another: propose, be accepted or refused, and retry.

A vertex has one proposal out at a time, and while it waits it accepts nobody else, so no two
suitors win the same vertex. It searches until a poll finds no free neighbour. Of two adjacent free
vertices, the one freed later polls the other, so the matching ends up maximal.
"""

from collections.abc import Collection, Mapping
from enum import Enum, auto
from typing import Any, Protocol

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on


class Poll(Message):
    """Are you free? Only a free vertex replies."""


class Free(Message):
    pass


class Propose(Message):
    pass


class Accept(Message):
    pass


class Refuse(Message):
    pass


class Jilt(Message):
    """I have left the matching."""


class Search(Enum):
    NONE = auto()
    POLLING = auto()
    PROPOSING = auto()


class Suitor(Protocol):
    def is_eligible(self) -> bool:
        """Whether this vertex takes part in the matching."""

    def favourite(self) -> VertexId | None:
        """A neighbour that is known to be free, to try before polling."""

    def candidates(self) -> Collection[VertexId]:
        """The neighbours to poll."""

    def on_status(self, free: bool) -> None:
        """The vertex was matched, or has given up its search."""


class Courtship(Node):
    def __init__(self, owner: Suitor) -> None:
        self.owner = owner
        self.mate: VertexId | None = None
        self.proposed: VertexId | None = None
        self.found: VertexId | None = None
        self.searching = Search.NONE

    def is_free(self) -> bool:
        return self.mate is None and self.owner.is_eligible()

    def propose(self, other: VertexId) -> None:
        self.proposed = other
        self.send(other, Propose())

    def search(self) -> None:
        favourite = self.owner.favourite()
        if favourite is not None:
            self.searching = Search.PROPOSING
            self.propose(favourite)
        elif self.owner.candidates():
            self.searching = Search.POLLING
            self.send_all(self.owner.candidates(), Poll())
            self.set_timer(2)
        else:
            self._conclude(None)

    def part_from(self, other: VertexId) -> bool:
        """Forget a deleted edge, and say whether it was matched."""
        if other != self.mate:
            return False
        self.mate = None
        return True

    def jilt(self) -> None:
        if self.mate is not None:
            self.send(self.mate, Jilt())
            self.mate = None

    def on_insert(self, other: VertexId, offered: bool) -> None:
        if offered and self.is_free():
            self.propose(other)

    @on(Jilt)
    def _on_jilt(self, src: VertexId, message: Jilt) -> None:
        self.mate = None
        self.search()

    @on(Poll)
    def _on_poll(self, src: VertexId, message: Poll) -> None:
        if self.is_free():
            self.send(src, Free())

    @on(Free)
    def _on_free(self, src: VertexId, message: Free) -> None:
        # Everyone prefers the least id, so proposals cannot chase each other round a cycle.
        if self.searching is Search.POLLING and (self.found is None or src < self.found):
            self.found = src

    def on_timer(self) -> None:
        found, self.found = self.found, None
        if self.searching is Search.PROPOSING:
            self.search()
        elif self.searching is Search.POLLING and found is None:
            self._conclude(None)
        elif self.searching is Search.POLLING and found is not None:
            self.searching = Search.PROPOSING
            self.propose(found)

    @on(Propose)
    def _on_propose(self, src: VertexId, message: Propose) -> None:
        if self.is_free() and self.proposed in (None, src):
            self.send(src, Accept())
            self._conclude(src)
        else:
            self.send(src, Refuse())

    @on(Accept)
    def _on_accept(self, src: VertexId, message: Accept) -> None:
        self._conclude(src)

    @on(Refuse)
    def _on_refuse(self, src: VertexId, message: Refuse) -> None:
        self.proposed = None
        if self.searching is Search.PROPOSING:
            self.note("lost_race")
            self.set_timer(1)  # By then the vertex that refused has left the free lists.

    def _conclude(self, mate: VertexId | None) -> None:
        self.mate, self.proposed, self.searching = mate, None, Search.NONE
        self.owner.on_status(free=mate is None)

    def output(self) -> Mapping[str, Any]:
        return {"mate": self.mate}

    def memory_bound(self) -> int:
        return 4
