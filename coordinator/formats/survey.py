"""What a first pass over the updates tells before the run."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from orientnet.coordinator.formats.density import peeling
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op


class Survey(NamedTuple):
    updates: int
    vertices: int
    """How many are ever inserted, alone or by an edge."""
    degeneracy: int
    """Of all edges together, which bounds the arboricity at every moment; 0 if not asked for."""


def survey(updates: Iterable[Update], degeneracy: bool) -> Survey:
    ids: dict[str, int] = {}
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    count = 0
    for op, u, v, _ in updates:
        count += 1
        if op is Op.INSERT_EDGE:
            a = ids.setdefault(str(u), len(ids))
            b = ids.setdefault(str(v), len(ids))
            if degeneracy and a != b:
                neighbours[a].append(b)
                neighbours[b].append(a)
        elif op is Op.INSERT_VERTEX:
            ids.setdefault(str(u), len(ids))
    if not degeneracy:
        return Survey(count, len(ids), 0)
    simple = [list(set(neighbours.pop(vertex, ()))) for vertex in range(len(ids))]
    return Survey(count, len(ids), max(peeling(simple), default=0))
