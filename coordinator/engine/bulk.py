"""Admitting many plain edges at once, with work for each vertex and next to none for each edge."""

from itertools import islice, repeat
from typing import Any

import numpy as np

from orientnet.coordinator.engine.admitted import Admitted
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.graph.arrays import Numbers, as_rows, by_vertex, firsts, renumbered
from orientnet.coordinator.graph.edge_list import EdgeList
from orientnet.coordinator.graph.world import World
from orientnet.transport.ops import INSERT_EDGE


def insert_all(given: EdgeList, world: World, tally: Tally, admitted: Admitted) -> None:
    """The same as admitting each in turn, but that an id stands for each `Event`."""
    offered = as_rows(given.ends)
    rows = firsts(offered)
    places, edges = renumbered(offered[rows])
    ids = [admitted.vertex(world, given.names[place]) for place in places.tolist()]
    tables = list(map(world.neighbours.__getitem__, ids))
    if any(tables):
        is_new = _are_new(edges, ids, tables)
        rows, edges = rows[is_new], edges[is_new]
    _count_skipped(offered, rows, tally)

    # An array of objects lets all lists share one integer for each id.
    told_as = np.array([*ids, *(~vertex for vertex in ids)], object)
    order, degrees = by_vertex(edges, len(ids))
    others = edges.ravel()[order ^ 1]
    heads = iter(told_as[others].tolist())
    told = iter(told_as[others + (order & 1) * len(ids)].tolist())
    events, neighbours = admitted.events, world.neighbours
    for vertex, table, degree in zip(ids, tables, degrees.tolist(), strict=True):
        if degree:
            table |= dict.fromkeys(islice(heads, degree))
            neighbours[vertex] = table  # A packed table gave a copy.
            events.setdefault(vertex, []).extend(islice(told, degree))
    us, vs = told_as[edges.T].tolist()
    admitted.inserted += zip(us, vs, strict=True)
    admitted.changes += zip(repeat(INSERT_EDGE), us, vs, repeat(None))
    world.edge_count += len(edges)
    tally.peak_degree = max(tally.peak_degree, max(map(len, tables), default=0))


def _are_new(edges: Numbers, ids: list[int], tables: list[dict[int, Any]]) -> Any:
    us, vs = edges.T.tolist()
    return np.array([ids[v] not in tables[u] for u, v in zip(us, vs, strict=True)], bool)


def _count_skipped(offered: Numbers, taken: Numbers, tally: Tally) -> None:
    """In the order of the rows, which the summary's reasons keep."""
    for u, v in np.delete(offered, taken, axis=0).tolist():
        tally.skipped["self_loop" if u == v else "duplicate_edge"] += 1
