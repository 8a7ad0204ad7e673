"""Many insertions of edges, held as an array and not as an object each."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, repeat
from operator import itemgetter
from typing import Any

from orientnet.coordinator.graph.updates import Name, Update
from orientnet.transport.ops import INSERT_EDGE

BULK = 5000
"""More edges than this are worth the time that it takes to import numpy."""

_ENDS = itemgetter(1, 2)


class EdgeList(Sequence[Update]):
    def __init__(self, names: Sequence[Name], ends: "array[int]") -> None:
        self.names = names
        self.ends = ends
        """The two ends of each edge in turn, by their places in `names`."""

    @classmethod
    def of(cls, edges: Sequence[Update]) -> "EdgeList":
        """From updates that pass `is_plain_edge`."""
        given = list(ends_of(edges))
        places = numbering()
        ends = array("I", map(places.__getitem__, map(str, given)))
        first = dict(zip(reversed(ends), reversed(given), strict=True))
        return cls([first[place] for place in range(len(places))], ends)

    def __len__(self) -> int:
        return len(self.ends) // 2

    def __getitem__(self, at: Any) -> Any:
        """A slice must have no step."""
        if isinstance(at, slice):
            start, stop, _ = at.indices(len(self))
            return EdgeList(self.names, self.ends[2 * start : 2 * stop])
        return Update(INSERT_EDGE, self.names[self.ends[2 * at]], self.names[self.ends[2 * at + 1]])

    def __iter__(self) -> Iterator[Update]:
        ends = map(self.names.__getitem__, self.ends)
        return plain_edges(ends, ends)


def plain_edges(us: Iterable[Name], vs: Iterable[Name]) -> Iterator[Update]:
    """Update's own constructor is written in Python, and would double the time."""
    return map(tuple.__new__, repeat(Update), zip(repeat(INSERT_EDGE), us, vs, repeat(None)))


def is_plain_edge(update: object) -> bool:
    """Whether it inserts an edge that has no weight, length, time or `~` line."""
    return (
        type(update) is Update
        and update[0] is INSERT_EDGE
        and update[2] is not None
        and update[3] is None
    )


def ends_of(edges: Sequence[Update]) -> Iterator[Name]:
    return chain.from_iterable(map(_ENDS, edges))


def numbering() -> dict[Name, int]:
    """A table that gives the next number to each text that it is asked for and lacks."""
    return defaultdict(count().__next__)
