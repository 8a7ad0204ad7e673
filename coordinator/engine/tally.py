"""The running counts of a run, taken from what the vertices report."""

from collections import Counter
from collections.abc import Collection

from orientnet.coordinator.graph.world import Change
from orientnet.transport.ops import Op


class Tally:
    def __init__(self) -> None:
        self.updates = self.changes = self.rounds = self.flips = 0
        self.max_rounds = self.max_messages = 0
        self.peak_degree = self.peak_outdegree = 0
        self.seconds = 0.0
        self.skipped: Counter[str] = Counter()
        self.notes: dict[str, dict[str, int]] = {}
        self.asked: set[Op] = set()
        """The kinds of query that have been answered."""
        self._placing: Change | None = None
        self._unplaced: set[tuple[int, int]] = set()

    def out_changed(
        self, change: Change, round: int, vertex: int, gained: Collection[int], degree: int
    ) -> None:
        """Count each edge gained as a flip, but for a new edge's first owner."""
        self.flips += len(gained)
        if gained and (change.inserted or self._placing is change):
            if self._placing is not change:
                self._placing, self._unplaced = change, set(change.inserted)
            unplaced = self._unplaced
            for other in gained if unplaced else ():
                if (edge := (vertex, other)) in unplaced or (edge := (other, vertex)) in unplaced:
                    unplaced.remove(edge)
                    self.flips -= 1
        if degree > change.peak[0]:
            change.peak = degree, vertex, round
            if degree > self.peak_outdegree:
                self.peak_outdegree = degree

    def overlap(self, earlier: Change, change: Change) -> None:
        """An update finds the network busy, so the edges of earlier ones may still lack owners."""
        if self._placing is not earlier:
            self._unplaced = set(earlier.inserted)
        for u, v in change.deleted:
            self._unplaced -= {(u, v), (v, u)}
        self._placing = change
        self._unplaced.update(change.inserted)

    def note(self, name: str, value: int) -> None:
        entry = self.notes.setdefault(name, {"count": 0, "max": value})
        entry["count"] += 1
        entry["max"] = max(entry["max"], value)

    def settled(self, change: Change) -> None:
        self.updates += 1
        self.changes += len(change.changes)
        self.rounds += change.rounds
        if change.rounds > self.max_rounds:
            self.max_rounds = change.rounds
        if change.messages > self.max_messages:
            self.max_messages = change.messages
