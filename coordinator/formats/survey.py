"""What a first pass over the updates tells before the run."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from orientnet.coordinator.formats.density import peeling
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import BATCH, CUT_EDGE, CUT_VERTEX, INSERT_EDGE, INSERT_VERTEX, START


class Survey(NamedTuple):
    updates: int
    """A batch counts as one."""
    vertices: int
    """How many are ever inserted, alone or by an edge."""
    degeneracy: int
    """Of all edges together, which bounds the arboricity at every moment; 0 if not asked for."""
    cuts: bool = False
    """Whether any link is cut, or any vertex crashes."""


def survey(updates: Iterable[Update], degeneracy: bool) -> Survey:
    ids: dict[str, int] = {}
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    count, cuts = 0, False
    for update in updates:
        count += 1
        kind = update[0]
        for op, u, v, _ in update.changes if kind is BATCH or kind is START else (update,):
            if op is INSERT_EDGE:
                a = ids.setdefault(str(u), len(ids))
                b = ids.setdefault(str(v), len(ids))
                if degeneracy and a != b:
                    neighbours[a].append(b)
                    neighbours[b].append(a)
            elif op is INSERT_VERTEX:
                ids.setdefault(str(u), len(ids))
            elif op is CUT_EDGE or op is CUT_VERTEX:
                cuts = True
    if not degeneracy:
        return Survey(count, len(ids), 0, cuts)
    simple = [list(set(neighbours.pop(vertex, ()))) for vertex in range(len(ids))]
    return Survey(count, len(ids), max(peeling(simple), default=0), cuts)
