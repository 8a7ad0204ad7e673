"""What a first pass over the updates tells before the run."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from sys import intern
from typing import NamedTuple

from orientnet.coordinator.formats.density import peeling
from orientnet.coordinator.graph.dictation import Fate
from orientnet.coordinator.graph.edge_list import BULK, EdgeList, ends_of, is_plain_edge, numbering
from orientnet.coordinator.graph.updates import Update
from orientnet.transport.ops import CUTS, INSERT_EDGE, INSERT_VERTEX, KINDS, REMOVES


class Survey(NamedTuple):
    updates: int
    """A batch counts as one."""
    vertices: int
    """How many are ever inserted, alone or by an edge."""
    degeneracy: int
    """Of all edges together, which bounds the arboricity at every moment; 0 if not asked for."""
    cuts: bool = False
    """Whether any link is cut, or any vertex crashes."""
    scheduled: tuple[Update, ...] = ()
    """The updates that have a length or `~` lines, but for those whose kind came before."""
    max_degree: int | None = None
    """Known along with the degeneracy, if nothing is ever removed."""
    edges: EdgeList | None = None
    """All the updates, if they are plain edges between texts. It saves a second pass."""


def survey(updates: Iterable[Update], degeneracy: bool) -> Survey:
    ids, ends = numbering(), array("I")
    total, cuts, removes, is_plain = 0, False, False, True
    scheduled: dict[object, Update] = {}
    stream = iter(updates)
    while some := list(islice(stream, 256)):
        total += len(some)
        if is_plain := is_plain and _are_plain(some):
            ends.extend(map(ids.__getitem__, ends_of(some)))
            continue
        for update in some if set(map(type, some)) != {Update} else ():
            kinds = {min(2, each.rounds or 0) for each in update.dictated if isinstance(each, Fate)}
            if update.lasts is not None or update.dictated:
                scheduled.setdefault((update.lasts is None, frozenset(kinds)), update)
        if (ops := {update[0] for update in some}) != {INSERT_EDGE}:
            some = [change for update in some for change in update.changes]
            ops = {change[0] for change in some}
            cuts = cuts or not CUTS.isdisjoint(ops)
            removes = removes or any(KINDS[op].effect is REMOVES for op in ops if op in KINDS)
            for change in some:
                if change[0] is INSERT_VERTEX:
                    ids[str(change[1])]
            some = [change for change in some if change[0] is INSERT_EDGE]
        (ends if degeneracy else []).extend(map(ids.__getitem__, map(str, ends_of(some))))
    degree, found = _density(ends) if degeneracy else (None, 0)
    edges = EdgeList(list(ids), ends) if is_plain else None
    samples = tuple(scheduled.values())
    return Survey(total, len(ids), found, cuts, samples, None if removes else degree, edges)


def _are_plain(updates: list[Update]) -> bool:
    return all(map(is_plain_edge, updates)) and set(map(type, ends_of(updates))) == {str}


def _density(ends: "array[int]") -> tuple[int, int]:
    """The largest degree and the degeneracy."""
    degree = least = 0
    left: Sequence[int] = ends
    if len(ends) > 2 * BULK:
        from orientnet.coordinator.graph.arrays import peeled

        degree, least, left = peeled(ends)
    neighbours = _adjacency(left, max(left, default=-1) + 1)
    taken = max(peeling(len(neighbours), neighbours.__getitem__), default=0)
    return max(degree, max(map(len, neighbours), default=0)), max(least, taken)


def max_degree(updates: Iterable[Update]) -> int:
    """The largest degree at any moment."""
    around: defaultdict[str, set[str]] = defaultdict(set)
    largest = 0
    for op, name, other, _ in (change for update in updates for change in update.changes):
        u, v = intern(str(name)), intern(str(other))
        if op is INSERT_EDGE and u != v:
            around[u].add(v)
            around[v].add(u)
            largest = max(largest, len(around[u]), len(around[v]))
        elif KINDS[op].effect is REMOVES:
            for end in list(around[u]) if other is None else [v]:
                around[u].discard(end)
                around[end].discard(u)
    return largest


def _adjacency(ends: Sequence[int], vertices: int) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(vertices)]
    for u, v in zip(each := iter(ends), each, strict=True):
        if u != v:
            neighbours[u].append(v)
            neighbours[v].append(u)
    for around in neighbours:
        if len(distinct := set(around)) < len(around):
            around[:] = distinct
    return neighbours
