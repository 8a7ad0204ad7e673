"""The state of a network, or of one host's share of it, apart from the machinery that runs it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush

from orientnet.nodes.core.message import VertexId
from orientnet.transport.host.freezing import freeze, thaw
from orientnet.transport.host.schedule import Schedule
from orientnet.transport.host.timers import Timers
from orientnet.transport.host.vertex import Vertex
from orientnet.transport.records import Event

Inbox = list[tuple[VertexId, bytes]]
"""Messages for one vertex, each with its sender."""

Mail = dict[int, Inbox]
"""Messages by the vertex that they are for."""


@dataclass(slots=True, eq=False)
class NetworkState:
    """One value. Between rounds, a host can be given a copy of it and go on from there."""

    schedule: Schedule
    vertices: dict[int, Vertex] = field(default_factory=dict)
    timers: Timers = field(default_factory=Timers)
    next: Mail = field(default_factory=dict)
    """What arrives in the next round."""
    later: dict[int, Mail] = field(default_factory=dict)
    """What is delayed, by the round in which it arrives."""
    events: dict[int, list[Event | int]] = field(default_factory=dict)
    """What the update has yet to tell its vertices."""
    resting: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The vertices whose edges must not move in this update, each with the breach if one does."""
    is_opening: bool = False
    update: int = 0
    round: int = 0
    delays: list[int] = field(default_factory=list)
    """A heap of the keys of `later`, and of some that it has had."""

    def copy(self) -> "NetworkState":
        copied: NetworkState = thaw(freeze(self))
        return copied

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NetworkState) and freeze(self) == freeze(other)

    def next_round(self) -> int | None:
        """The next round in which a vertex wakes, or None if all is quiet."""
        if self.next:
            return self.round + 1
        timer, rounds = self.timers.earliest(), self.delays
        while rounds and rounds[0] not in self.later:
            heappop(rounds)
        return timer if not rounds or (timer is not None and timer < rounds[0]) else rounds[0]

    def mail_of(self, round: int) -> Mail:
        """What arrives in this round, which is yet to come."""
        if round == self.round + 1:
            return self.next
        if round not in self.later:
            self.later[round] = {}
            heappush(self.delays, round)
        return self.later[round]

    def with_delayed(self, mail: Mail) -> Mail:
        """As a round begins, add what was delayed until then to the mail of the round before."""
        self.next = self.later.pop(self.round + 1, self.next)
        while self.delays and self.delays[0] <= self.round:
            heappop(self.delays)
        return merged(self.later.pop(self.round, {}), mail)

    def cut(self, links: Iterable[Sequence[int]], crashed: Iterable[int]) -> int:
        """Between rounds, lose the mail on these links and end the timers of these vertices.

        The links include all those of the crashed vertices. It returns how many messages were lost.
        """
        for vertex in crashed:
            for layer in range(len(self.vertices[vertex].layers) if vertex in self.vertices else 0):
                self.timers.cancel(vertex, layer)
        senders: dict[int, set[int]] = {}
        for u, v in links:
            senders.setdefault(u, set()).add(v)
            senders.setdefault(v, set()).add(u)
        lost = 0
        for mail in self.next, *self.later.values():
            for dst in senders.keys() & mail.keys():
                kept = [letter for letter in mail[dst] if letter[0] not in senders[dst]]
                lost += len(mail[dst]) - len(kept)
                mail[dst] = kept
                if not kept:
                    del mail[dst]
        self.later = {round: mail for round, mail in self.later.items() if mail}
        return lost


def merged(earlier: Mail, later: Mail) -> Mail:
    """Both, with each inbox in the order of sending. It uses up its arguments."""
    if not earlier:
        return later
    for vertex, inbox in later.items():
        if vertex in earlier:
            earlier[vertex] += inbox
        else:
            earlier[vertex] = inbox
    return earlier
