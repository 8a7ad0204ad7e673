"""A matching with no augmenting path of up to 2j − 1 edges, in a graph H of bounded degree.

If all short augmenting paths pass through one vertex, augmenting along the shortest leaves none:
a new one and the old would together contain two disjoint paths, of which one avoids that vertex
and so is long. So each change to H is repaired by searches from one vertex at a time. A vertex that
awaits its turn is *hidden*: it counts as neither free nor matched.

A matched vertex with a new edge hides, and has its mate search. If the mate finds nothing, no short
path uses the new edge. If the mate leaves, the vertex searches as a free one.

Each vertex knows which of its neighbours are free, which saves a search its last step: a search
for paths of 2d − 1 edges takes O(D^(d − 1)) messages. Probes carry their paths; nobody stores them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from orientnet.nodes.applications.sparsifier import Sparsifier
from orientnet.nodes.core.guarantees import NoShortAugmentingPath, ValidMatching
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on

Path = tuple[VertexId, ...]


class Status(Message):
    free: bool


class Probe(Message):
    steps_left: int
    """How many more matched edges the path may cross, after the one that it is crossing."""
    path: tuple[VertexId, ...]


class Found(Message):
    path: tuple[VertexId, ...]


class Switch(Message):
    path: tuple[VertexId, ...]


class Stray(Message):
    """To a mate: look for another, along a path with at most `depth` unmatched edges."""

    depth: int


class Strayed(Message):
    left: bool


class Repairer(Protocol):
    def on_repaired(self) -> None: ...


@dataclass(slots=True)
class Quest:
    """A search for the shortest augmenting path with at most `depth` unmatched edges."""

    depth: int
    via: VertexId | None = None
    """The only first step worth trying, if there is just one."""
    asker: VertexId | None = None
    """The hidden mate that waits for the outcome."""
    tried: int = 1
    best: Path = ()
    switched: bool = False


class Augmenting(Node):
    def __init__(self, owner: Repairer, sparsifier: Sparsifier, depth: int, reach: int) -> None:
        """`depth` is j. A new edge is tried for paths with `reach` unmatched edges, j or more."""
        self.owner = owner
        self.sparsifier = sparsifier
        self.depth = depth
        self.reach = reach
        self.mate: VertexId | None = None
        self.returning: Path = ()
        self.hidden = False
        self.quest: Quest | None = None
        self.free: set[VertexId] = set()
        self.told_free: set[VertexId] = set()

    def on_delete(self, other: VertexId) -> None:
        self.free.discard(other)
        self.told_free.discard(other)
        if other == self.mate:
            self.mate, self.hidden = None, True

    def repair(self, new: VertexId | None) -> None:
        """Repair what this vertex's lost mate, or its `new` edge, may have broken."""
        if self.hidden:
            self._begin(Quest(self.depth))
        elif new is not None and self.mate is None:
            self._begin(Quest(self.reach, via=new))
        elif new is not None and self.mate is not None and self._room_beyond_mate(new):
            self.hidden = True
            self.send(self.mate, Stray(self._room_beyond_mate(new)))
        else:
            self.owner.on_repaired()

    def _room_beyond_mate(self, new: VertexId) -> int:
        """The unmatched edges that a path through the new edge has left for the far side."""
        return self.reach - (1 if new in self.free else 2)

    @on(Stray)
    def _on_stray(self, src: VertexId, message: Stray) -> None:
        self._begin(Quest(message.depth, asker=src))

    @on(Strayed)
    def _on_strayed(self, src: VertexId, message: Strayed) -> None:
        if message.left:
            self.mate = None
            self._begin(Quest(self.depth))
        else:
            self.hidden = False
            self.owner.on_repaired()

    def _begin(self, quest: Quest) -> None:
        self.quest = quest
        if self.free:
            quest.best = self.id, min(self.free)
        self.on_timer()

    def on_timer(self) -> None:
        quest = self.quest
        assert quest is not None
        steps = self.sparsifier.mutual - {quest.asker} if quest.via is None else {quest.via}
        if quest.best and not quest.switched:
            quest.switched = True
            self.note("augmented", len(quest.best) - 1)
            self._switch(quest.best)
            self.set_timer(len(quest.best))  # Until the far end's neighbours know of it.
        elif not quest.best and quest.tried < quest.depth and steps:
            # Doubling keeps the rounds linear in j, and spares the deep search if a near one does.
            quest.tried = min(quest.depth, 2 * quest.tried)
            self.send_all(steps, Probe(quest.tried - 2, (self.id,)))
            self.set_timer(4 * (quest.tried - 1))
        elif quest.asker is not None:
            self.quest = None
            self.send(quest.asker, Strayed(left=quest.switched))
        else:
            self.quest, self.hidden = None, False
            self.owner.on_repaired()

    @on(Probe)
    def _on_probe(self, src: VertexId, probe: Probe) -> None:
        if self.hidden or self.mate is None:
            return
        path = (*probe.path, self.id)
        if src != self.mate:
            self.send(self.mate, Probe(probe.steps_left, path))
        elif ends := self.free - {path[0]}:
            self.send(src, Found((*path, min(ends))))
        elif probe.steps_left:
            onward = self.sparsifier.mutual.difference(path)
            self.send_all(onward, Probe(probe.steps_left - 1, path))

    @on(Found)
    def _on_found(self, src: VertexId, found: Found) -> None:
        if self.quest is None:
            self.returning = _shorter(self.returning, found.path)
        else:
            self.quest.best = _shorter(self.quest.best, found.path)

    @on(Switch)
    def _on_switch(self, src: VertexId, message: Switch) -> None:
        self._switch(message.path)

    def _switch(self, path: Path) -> None:
        place = path.index(self.id)
        self.mate = path[place ^ 1]
        if place + 1 < len(path):
            self.send(path[place + 1], Switch(path))

    @on(Status)
    def _on_status(self, src: VertexId, status: Status) -> None:
        (self.free.add if status.free else self.free.discard)(src)

    def on_round_end(self) -> None:
        if self.returning:  # One path a round goes back, so that a link never carries many.
            path, self.returning = self.returning, ()
            self.send(path[path.index(self.id) - 1], Found(path))
        if self.mate is None and not self.hidden:
            if len(self.told_free) < len(self.sparsifier.mutual):
                self.send_all(self.sparsifier.mutual - self.told_free, Status(free=True))
                self.told_free = set(self.sparsifier.mutual)
        elif self.told_free:
            self.send_all(self.told_free, Status(free=False))
            self.told_free = set()

    def output(self) -> Mapping[str, Any]:
        return {"mate": self.mate}

    def memory_bound(self) -> int:
        return 2 * self.sparsifier.degree + 2 * self.reach + 10

    def guarantees(self) -> Iterable[object]:
        return ValidMatching(), NoShortAugmentingPath(2 * self.depth - 1)

    def parameters(self) -> Mapping[str, int]:
        return {"longest_path_excluded": 2 * self.depth - 1}


def _shorter(best: Path, other: Path) -> Path:
    return min(best or other, other, key=lambda path: (len(path), path))
