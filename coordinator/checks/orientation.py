"""Every edge has one owner, and no vertex has too many."""

from bisect import bisect_left

from orientnet.coordinator.checks.base import Check, Violation
from orientnet.coordinator.graph.world import Change, World
from orientnet.nodes.core.guarantees import Oriented

_SHORT = 32
"""So long a list is searched as it is."""
_MANY = 64
"""An update of more edges, that are most of the graph, is quicker to check as a whole."""


class OrientationCheck(Check):
    name = "orientation"

    def __init__(self, guarantee: Oriented) -> None:
        self.settled = guarantee.settled
        self.transient = guarantee.transient
        self.whole_at: int | None = None
        """The last update after which it checked the whole graph of its own accord."""

    def after_update(self, world: World, change: Change) -> None:
        degree, vertex, round = change.peak
        if self.transient is not None and degree > self.transient:
            raise Violation(
                vertex, f"had out-degree {degree}; the limit is {self.transient}.", round
            )
        edges = len(change.edges)
        if (
            edges > _MANY
            and 2 * edges > world.edge_count + len(world.neighbours)
            and self._holds(world)
        ):
            self.whole_at = change.number
            return
        if edges == len(change.before) == 1 and self._follows_its_edge(world, change):
            return
        moved, hubs, outputs = dict.fromkeys(change.edges), world.hub_outs, world.outputs
        for vertex, old in change.before.items():
            if vertex in hubs and vertex in change.moved:
                self._limit(vertex, len(hubs[vertex]))
                others = change.moved[vertex]
            else:
                others = self._out(world, vertex)
                others.symmetric_difference_update(old.get("out", ()))
                if vertex in change.moved:
                    others |= change.moved[vertex]
            for other in others:
                if (other, vertex) not in moved:
                    moved[vertex, other] = None
        for u, v in moved:
            at_u = v in (hubs[u] if u in hubs else outputs[u].get("out", ()))
            at_v = u in (hubs[v] if v in hubs else outputs[v].get("out", ()))
            if at_u + at_v != (v in world.neighbours.get(u, ())):
                _owned_once(world, u, v, at_u, at_v)

    def whole(self, world: World) -> None:
        if self._holds(world):
            return
        large: dict[int, set[int]] = {}
        for u in world.neighbours:
            out, around = self._out(world, u), world.neighbours[u]
            for v in out:
                if v not in around:
                    _owned_once(world, u, v, True, False)
            if len(out) > _SHORT:
                large[u] = out
        for u, around in world.neighbours.items():
            own = large.get(u) or world.out(u)
            for v in around:
                if u < v and (v in own) == (u in (large.get(v) or world.out(v))):
                    _owned_once(world, u, v, v in own, v in own)

    def around(self, world: World, vertex: int) -> None:
        out = self._out(world, vertex)
        for other in (*out, *world.neighbours[vertex]):
            _owned_once(world, vertex, other, other in out, vertex in world.out(other))

    def _follows_its_edge(self, world: World, change: Change) -> bool:
        """Whether all is well because one end gained or lost the edge, as after most updates."""
        [(u, v)], [(vertex, old)] = change.edges, change.before.items()
        if world.hub_outs or change.moved or vertex not in (u, v):
            return False
        other, outputs = u + v - vertex, world.outputs
        new, earlier = outputs[vertex].get("out", ()), old.get("out", ())
        longer, shorter = (new, earlier) if change.inserted else (earlier, new)
        at = bisect_left(rest := [*longer], other)
        return (
            at < len(rest)
            and rest.pop(at) == other
            and rest == shorter
            and vertex not in outputs[other].get("out", ())
            and (self.settled is None or len(new) <= self.settled)
        )

    def _holds(self, world: World) -> bool:
        """Whether all is well, by counting: if no edge has two owners, none can then lack one."""
        outputs, limit, unowned = world.outputs, self.settled, 0
        large: dict[int, set[int]] = {}  # A set for every vertex at once would take much memory.
        for u, around in world.neighbours.items():
            out = outputs[u].get("out", ())
            heads, degree = set(out), len(out)
            unowned += len(around) - 2 * degree
            if len(heads) < degree or not around.keys() >= heads:
                return False
            if limit is not None and degree > limit:
                return False
            if degree > _SHORT:
                large[u] = heads
            for v in out:
                if v < u and u in (large[v] if v in large else outputs[v].get("out", ())):
                    return False
        return not unowned

    def _out(self, world: World, vertex: int) -> set[int]:
        listed = world.outputs[vertex].get("out", ())
        out = set(listed)
        if len(out) != len(listed):
            raise Violation(vertex, "lists an out-neighbour twice.")
        self._limit(vertex, len(out))
        return out

    def _limit(self, vertex: int, degree: int) -> None:
        if self.settled is not None and degree > self.settled:
            raise Violation(
                vertex, f"is left with out-degree {degree}; the limit is {self.settled}."
            )


def _owned_once(world: World, u: int, v: int, at_u: bool, at_v: bool) -> None:
    if not world.has_edge(u, v):
        if at_u or at_v:
            tail, head = (u, v) if at_u else (v, u)
            raise Violation(tail, f"points at {world.quote(head)}, but no edge joins them.")
    elif at_u == at_v:
        verdict = "both own" if at_u else "leave no owner for"
        raise Violation(u, f"and {world.quote(v)} {verdict} the edge between them.")
