"""Sibling lists (§2.2.2): some of a vertex's in-neighbours, in a list stored at those neighbours.

The parent holds only the list's end. Each member holds its left and right sibling. Siblings are not
adjacent, so every splice goes through the parent, which does all of a round's splices together.

A leaver reports its pointers, and they can be stale in just one way: the parent's corrections
from the round before crossed the report. So the parent remembers its latest corrections, and lays
them over the reports. A round brings O(Δ) splices at most, and they take O(1) rounds.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from orientnet.nodes.core.guarantees import ExactLists
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Node, on
from orientnet.nodes.core.orientation import Orientation

Pointer = VertexId | None


class Join(Message):
    pass


class Leave(Message):
    left: Pointer
    right: Pointer


class SetLeft(Message):
    left: Pointer


class SetRight(Message):
    right: Pointer


class Siblings(Node):
    """Create it after the orientation, so that it acts on a round's flips in that round."""

    def __init__(
        self, orientation: Orientation, members: Literal["all", "free", "unmarked"]
    ) -> None:
        self.orientation = orientation
        self.members = members
        # As a member, by parent:
        self.links: dict[VertexId, tuple[Pointer, Pointer]] = {}
        self.wishes: dict[VertexId, bool] = {}
        # As a parent:
        self.end: Pointer = None
        self.joiners: list[VertexId] = []
        self.leavers: list[tuple[VertexId, Pointer, Pointer]] = []
        self.told_left: dict[VertexId, Pointer] = {}
        self.told_right: dict[VertexId, Pointer] = {}

    def join(self, parent: VertexId) -> None:
        """Be in the list of an out-neighbour. The last wish of a round is the one that counts."""
        self.wishes[parent] = True

    def leave(self, parent: VertexId) -> None:
        self.wishes[parent] = False

    def left_of(self, parent: VertexId) -> Pointer:
        return self.links[parent][0]

    @on(SetLeft)
    def _on_set_left(self, src: VertexId, message: SetLeft) -> None:
        if src in self.links:
            self.links[src] = message.left, self.links[src][1]

    @on(SetRight)
    def _on_set_right(self, src: VertexId, message: SetRight) -> None:
        if src in self.links:
            self.links[src] = self.links[src][0], message.right

    @on(Join)
    def _on_join(self, src: VertexId, message: Join) -> None:
        self.joiners.append(src)

    @on(Leave)
    def _on_leave(self, src: VertexId, message: Leave) -> None:
        left, right = self.told_left.get(src, message.left), self.told_right.get(src, message.right)
        if (left, right) != (message.left, message.right):
            self.note("stale_pointers")
        self.leavers.append((src, left, right))

    def on_round_end(self) -> None:
        if self.joiners or self.leavers:
            self._splice()
        elif self.told_left or self.told_right:
            self.told_left, self.told_right = {}, {}
        if self.wishes:
            self._act_on_wishes()

    def _splice(self) -> None:
        lefts: dict[VertexId, Pointer] = {}
        rights: dict[VertexId, Pointer] = {}
        for leaver, left, right in sorted(self.leavers):
            if leaver in lefts or leaver in rights:
                self.note("adjacent_splices")
            left, right = lefts.pop(leaver, left), rights.pop(leaver, right)
            if left is not None:
                rights[left] = right
            if right is None:
                self.end = left
            else:
                lefts[right] = left
        for joiner in sorted(self.joiners):
            if self.end is not None:
                lefts[joiner], rights[self.end] = self.end, joiner
            self.end = joiner
        for member, left in lefts.items():
            self.send(member, SetLeft(left))
        for member, right in rights.items():
            self.send(member, SetRight(right))
        self.joiners, self.leavers, self.told_left, self.told_right = [], [], lefts, rights

    def _act_on_wishes(self) -> None:
        for parent, wanted in self.wishes.items():
            if wanted and parent not in self.links:
                self.links[parent] = None, None
                self.send(parent, Join())
            elif not wanted and parent in self.links:
                self.send(parent, Leave(*self.links.pop(parent)))
        self.wishes = {}

    def witness(self) -> Mapping[str, Any]:
        return {f"{self.members}_end": self.end, f"{self.members}_links": self.links}

    def memory_bound(self) -> int | None:
        # An out-edge takes 3 words in `links` and 2 in `wishes`. An edge that flips, either way,
        # takes up to 3 while it waits to be spliced and 4 in the corrections.
        return self.orientation.scaled_bound(16, 32)

    def guarantees(self) -> Iterable[object]:
        return [ExactLists(self.members)]
