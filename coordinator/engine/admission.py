"""Admitting an update: from names to ids, onto the graph, and into the vertices' events."""

from collections.abc import Callable, Sequence
from itertools import groupby

from orientnet.coordinator.engine.admitted import Admitted
from orientnet.coordinator.engine.pending_batch import PendingBatch, skip_reason, valid_update
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.engine.tolerance import refuse_intolerance
from orientnet.coordinator.graph.edge_list import BULK, EdgeList, is_plain_edge
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import NOTHING, Change, World
from orientnet.nodes.core.node import Tolerates
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.ops import (
    ADDS,
    CUT_EDGE,
    CUT_VERTEX,
    CUTS,
    DELETE_EDGE,
    INSERT_EDGE,
    INSERT_VERTEX,
    KINDS,
    REMOVES,
    REWEIGH,
    SET,
    START,
    Op,
)
from orientnet.transport.records import Event, Setup

_new_tuple = tuple.__new__  # Half the cost of calling the class.
_START = Event(START)


class Admission:
    def __init__(
        self,
        setup: Setup,
        blueprint: Blueprint,
        world: World,
        tally: Tally,
        notice: Callable[[str], None],
    ) -> None:
        self._world = world
        self._blueprint = blueprint
        self._tally = tally
        self._notice = notice
        self._compares_weights = blueprint.weighted
        self._names_links, self._times_links = setup.is_unkind, setup.schedules_by_weight
        self.takes_batches = not blueprint.intolerant(Tolerates.BATCHES)
        self._takes_cuts = not blueprint.intolerant(Tolerates.CUTS)

    def admit(self, update: Update) -> Admitted | None:
        """Apply an update that is no batch to the graph, or count it as skipped."""
        admitted = Admitted()
        if type(update) is Update and self._took_plainly(update, admitted):
            return admitted
        self._apply(valid_update(update), admitted)
        if not admitted.changes:
            return None
        op, u, v, value = admitted.changes[0]
        return self._sealed(admitted, op, u, v, value if op is SET and type(value) is int else None)

    def _took_plainly(self, update: Update, admitted: Admitted) -> bool:
        """`admit` for most updates: an edge with no weight comes or goes between live vertices."""
        op, name, other, value = update
        if value is not None or other is None or self._names_links:
            return False
        world = self._world
        u, v, neighbours = world.ids.get(str(name)), world.ids.get(str(other)), world.neighbours
        if u is None or v is None or u not in neighbours:
            return False
        if op is INSERT_EDGE and u != v and v in neighbours and v not in neighbours[u]:
            degree, weight, edges = world.link(u, v, None), 1, admitted.inserted
            if degree > self._tally.peak_degree:
                self._tally.peak_degree = degree
        elif op is DELETE_EDGE and v in neighbours[u]:
            world.unlink(u, v)
            weight, edges = None, admitted.deleted
            admitted.unlinked.append((u, v))
        else:
            return False
        edges.append((u, v))
        admitted.changes.append((op, u, v, None))
        admitted.events[u] = [_new_tuple(Event, (op, v, weight, True, None))]
        admitted.events[v] = [_new_tuple(Event, (op, u, weight, False, None))]
        self._sealed(admitted, op, u, v, None)
        return True

    def admit_batch(self, batch: Update) -> Admitted | None:
        """Apply a batch's net effect. Nothing is applied if one of its changes is refused."""
        admitted, changes = Admitted(), self.valid_changes(batch)
        ops = {INSERT_EDGE} if isinstance(changes, EdgeList) else {each[0] for each in changes}
        if not ops <= {INSERT_EDGE, INSERT_VERTEX}:
            changes = self._net(changes)  # Of insertions alone, none undoes another.
        needs_events = self._names_links or self._blueprint.is_anonymous
        if len(changes) > BULK and not (needs_events or self._world.is_mirrored):
            self._apply_in_bulk(changes, admitted)
        else:
            for update in changes:
                self._apply(update, admitted)
        if not admitted.changes:
            return None
        if admitted.inserted and admitted.unlinked:  # An edge may go and come, with a new weight.
            admitted.unlinked = [e for e in admitted.unlinked if not self._world.has_edge(*e)]
        if batch.op is START:
            for events in admitted.events.values():
                values = SET in ops and sum(type(e) is Event and e.op is SET for e in events)
                events.insert(len(events) - values, _START)
        return self._sealed(admitted, batch.op, admitted.changes[0][1], None, None)

    def _net(self, changes: Sequence[Update]) -> list[Update]:
        pending, effective = PendingBatch(self._world), 0
        for update in filter(self._takes, changes):
            reason = pending.add(update)
            effective += reason is None
            if reason is not None:
                self._tally.skipped[reason] += 1
            if reason == "duplicate_edge":
                self._compare_weights(update, pending.weight(str(update.u), str(update.v)))
        net = pending.net(self._blueprint.weighted, self._blueprint.takes(REWEIGH))
        if effective > len(net):
            self._tally.skipped["undone_in_batch"] += effective - len(net)
        return net

    def _apply(self, update: Update, admitted: Admitted) -> None:
        world = self._world
        op, name, other, value = update
        if op is not INSERT_EDGE and op is not DELETE_EDGE and not self._takes(update):
            return
        u = world.find(name)
        v = None if other is None else world.find(other)
        is_loop = u == v and other is not None and str(name) == str(other)
        has_edge = u is not None and v in world.neighbours[u]
        reason = skip_reason(op, is_loop, u is not None, other is None or v is not None, has_edge)
        if reason is not None:
            self._tally.skipped[reason] += 1
            if reason == "duplicate_edge" and u is not None and v is not None:
                self._compare_weights(update, world.weight(u, v))
            return
        if u is None:
            u = admitted.vertex(world, name)
        if v is None and other is not None:
            v = admitted.vertex(world, other)
        self._enact(op, u, v, value, admitted)

    def _apply_in_bulk(self, changes: Sequence[Update], admitted: Admitted) -> None:
        from orientnet.coordinator.engine.bulk import insert_all

        if isinstance(changes, EdgeList):
            insert_all(changes, self._world, self._tally, admitted)
            return
        for is_plain, group in groupby(changes, is_plain_edge):
            run = list(group)
            if is_plain and len(run) > BULK:
                insert_all(EdgeList.of(run), self._world, self._tally, admitted)
            else:
                for update in run:
                    self._apply(update, admitted)

    def valid_changes(self, batch: Update) -> Sequence[Update]:
        changes: Sequence[Update] = batch.changes
        if isinstance(changes, EdgeList) or all(map(is_plain_edge, changes)):
            return changes
        changes = [valid_update(each) for each in Update.batch(changes).changes]
        for update in changes if not self._takes_cuts else ():
            self._validate_cut(update)
        return changes

    def _validate_cut(self, update: Update) -> None:
        if not self._takes_cuts and update.op in CUTS:
            refuse_intolerance(self._blueprint, Tolerates.CUTS, f"`{update}`")

    def _takes(self, update: Update) -> bool:
        self._validate_cut(update)
        takes = self._blueprint.takes(update.op)
        if not takes:
            self._tally.skipped["not_taken_by_protocol"] += 1
        return takes

    def _compare_weights(self, repeat: Update, first: float) -> None:
        if self._compares_weights and repeat.value not in (None, first):
            self._compares_weights = False
            self._notice(
                f"a repeated edge keeps its first weight: `{repeat}` came when it had {first}. "
                "To change a weight, write `= u v weight`"
            )

    def _enact(
        self, op: Op, u: int, v: int | None, value: float | None, admitted: Admitted
    ) -> None:
        """Apply one change to the graph, and tell its ends."""
        world, events, kind = self._world, admitted.events, KINDS[op]
        if v is None and kind.effect is REMOVES:
            self._remove(op, u, admitted)
        elif v is None:
            events.setdefault(u, []).append(Event(op, None, value))
        else:
            weight = name_u = name_v = None
            if kind.number is not None:
                is_weighted = self._blueprint.weighted
                if value is not None and not (is_weighted or self._times_links):
                    value = None
                    self._notice("the protocol is not `weighted`, so the weights were left out")
                degree = world.link(u, v, value if is_weighted else None)
                weight = 1 if value is None else value
                if degree > self._tally.peak_degree:
                    self._tally.peak_degree = degree
                if kind.effect is ADDS:
                    admitted.inserted.append((u, v))
                if self._names_links:
                    name_u, name_v = str(world.names[u]), str(world.names[v])
            elif kind.effect is REMOVES:
                world.unlink(u, v)
                admitted.deleted.append((u, v))
                if not kind.is_abrupt:
                    admitted.unlinked.append((u, v))
            events.setdefault(u, []).append(_new_tuple(Event, (op, v, weight, True, name_v)))
            events.setdefault(v, []).append(_new_tuple(Event, (op, u, weight, False, name_u)))
        admitted.changes.append((op, u, v, value))

    def _remove(self, op: Op, u: int, admitted: Admitted) -> None:
        """A deleted vertex hears of its edges here only if the protocol takes them all at once."""
        world, events = self._world, admitted.events
        edges = [(u, w) for w in sorted(world.neighbours[u])]
        for _, w in edges:
            world.unlink(u, w)
            if op is CUT_VERTEX:
                events.setdefault(w, []).append(Event(CUT_EDGE, u))
            elif self.takes_batches:
                events.setdefault(u, []).append(Event(DELETE_EDGE, w))
                events.setdefault(w, []).append(Event(DELETE_EDGE, u))
        admitted.deleted += edges
        admitted.gone.append(u)
        world.remove(u)
        if op is CUT_VERTEX:
            events.pop(u, None)
            admitted.lost.append(u)
        else:
            events.setdefault(u, []).append(Event(op))
            admitted.unlinked += edges

    def _sealed(
        self, admitted: Admitted, op: Op, u: int, v: int | None, value: int | None
    ) -> Admitted:
        inserted, deleted = admitted.inserted, admitted.deleted
        change = admitted.change = Change(self._tally.updates + 1, op, u, v, value)
        change.inserted, change.deleted, change.changes = inserted, deleted, admitted.changes
        change.edges = deleted + inserted if deleted else inserted
        if admitted.lost:
            admitted.gone = [vertex for vertex in admitted.gone if vertex not in admitted.born]
            for vertex in admitted.lost:
                forget(self._world, change, vertex)
        return admitted


def forget(world: World, change: Change, vertex: int) -> None:
    """Drop the output of a vertex that is gone, or that has lost its memory."""
    change.before.setdefault(vertex, world.outputs[vertex])
    change.witnessed.setdefault(vertex, world.witnesses[vertex])
    world.outputs[vertex] = world.witnesses[vertex] = NOTHING
    world.hub_outs.pop(vertex, None)
