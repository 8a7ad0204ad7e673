"""Choosing the ports of new edges, under `Model.PORTS`.

A vertex gives its new edges the lowest free ports, in the order in which it hears of them. So to
choose a numbering is to order its events, by the update's `~` lines and then by the seed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from orientnet.coordinator.engine.admitted import Admitted
from orientnet.coordinator.engine.id_order import lot
from orientnet.coordinator.graph.dictation import PORTS, Dictation, InboxOrder
from orientnet.coordinator.graph.world import World
from orientnet.transport.host.ports import Ports
from orientnet.transport.ops import CUT_EDGE, DELETE_EDGE, INSERT_EDGE
from orientnet.transport.records import Event


class Numbering:
    def __init__(self, world: World, seed: int) -> None:
        self._world, self._seed = world, seed
        self._ports: defaultdict[int, Ports] = defaultdict(Ports)
        """As each vertex will have them, for the log."""

    def choose(self, admitted: Admitted, dictated: Sequence[Dictation]) -> list[Dictation]:
        """Order the insertions at each vertex, and give those of `dictated` that had a say."""
        wishes = {
            each.vertex: each
            for each in dictated
            if isinstance(each, InboxOrder) and each.round == PORTS
        }
        met: list[Dictation] = []
        ports = admitted.change.ports = []
        for vertex in sorted({end for edge in admitted.inserted for end in edge}):
            events = cast(list[Event], admitted.events[vertex])  # None is admitted in bulk.
            places = [at for at, event in enumerate(events) if event.op is INSERT_EDGE]
            heard = {event.other: event for event in events if event.op is INSERT_EDGE}
            first = [src for src, _ in wishes[vertex].first] if vertex in wishes else []
            new = self._ordered(vertex, [each for each in heard if each is not None], first)
            met += [wishes[vertex]] if not heard.keys().isdisjoint(first) else []
            for at, other in zip(places, new, strict=True):
                events[at] = heard[other]
            numbers = self._numbered(vertex, new, events)
            ports += [(vertex, int(numbers.numbers[other]), other) for other in new]
        return met

    def _ordered(self, vertex: int, new: list[int], first: Sequence[object]) -> list[int]:
        names, ranks = self._world.names, {other: at for at, other in enumerate(first)}
        return sorted(
            new, key=lambda v: (ranks.get(v, len(first)), lot(self._seed, names[vertex], names[v]))
        )

    def _numbered(self, vertex: int, new: list[int], events: list[Event]) -> Ports:
        links = self._world.neighbours[vertex].keys() - new
        links.update(
            other for op, other, *_ in events if op in (DELETE_EDGE, CUT_EDGE) and other is not None
        )
        self._ports[vertex].number(new, links)
        return self._ports[vertex]
