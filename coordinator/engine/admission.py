"""Admitting an update: from names to ids, and onto the coordinator's own graph."""

from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.errors import InputError
from orientnet.coordinator.updates import Name, Update
from orientnet.coordinator.world import Change, World
from orientnet.transport.host.blueprint import Blueprint
from orientnet.transport.ops import (
    ADJACENT,
    DELETE_EDGE,
    DELETE_VERTEX,
    INSERT_EDGE,
    INSERT_VERTEX,
    SET,
    Op,
)


class Admission:
    def __init__(self, world: World, blueprint: Blueprint, tally: Tally) -> None:
        self._world = world
        self._blueprint = blueprint
        self._tally = tally

    def admit(self, update: Update) -> Change | None:
        """Apply an update to the graph, or count it as skipped."""
        world, tally = self._world, self._tally
        op, name, other, value = _vetted(update)
        u = world.find(name)
        v = None if other is None else world.find(other)
        reason = None
        if op is INSERT_EDGE:
            if u == v and str(name) == str(other):
                reason = "self_loop"
            elif world.has_edge(u, v):
                reason = "duplicate_edge"
        elif op is DELETE_EDGE:
            if not world.has_edge(u, v):
                reason = "self_loop" if str(name) == str(other) else "absent_edge"
        elif not self._blueprint.takes(op):
            reason = "not_taken_by_protocol"
        elif op is INSERT_VERTEX:
            reason = None if u is None else "duplicate_vertex"
        elif op is not SET and (u is None or (other is not None and v is None)):
            reason = "absent_vertex"
        elif op is ADJACENT and u == v:
            reason = "self_loop"
        if reason is not None:
            tally.skipped[reason] += 1
            return None

        if u is None:
            u = self._create(name)
        if other is not None and v is None:
            v = self._create(other)
        assert not isinstance(value, float)
        change = Change(tally.updates + 1, op, u, v, value)
        if op is DELETE_VERTEX:
            change.edges = change.deleted = [(u, w) for w in sorted(world.neighbours[u])]
        elif v is not None and op is INSERT_EDGE:
            change.edges = change.inserted = [(u, v)]
        elif v is not None and op is DELETE_EDGE:
            change.edges = change.deleted = [(u, v)]
        for a, b in change.deleted:
            world.unlink(a, b)
        for a, b in change.inserted:
            tally.peak_degree = max(tally.peak_degree, world.link(a, b))
        return change

    def _create(self, name: Name) -> int:
        vertex = self._world.ids.get(str(name))
        if vertex is None:
            vertex = self._world.enrol(name)
        self._world.neighbours[vertex] = {}
        return vertex


def _vetted(update: Update) -> Update:
    if not (isinstance(update, Update) and isinstance(update.op, Op)):
        raise InputError(f"{update!r:.80} is no update; make one with Update.insert and its kin")
    if update.op is SET and not (type(update.value) is int and -(2**63) <= update.value < 2**63):
        raise InputError(f"`{update}`: a value must be a 64-bit integer")
    return update
