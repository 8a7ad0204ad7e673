"""Gathering a source's single changes into batches: `--batch`, and the opening of `on_start`."""

from collections.abc import Iterable, Iterator
from math import inf

from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.pending_batch import PendingBatch, valid_update
from orientnet.coordinator.engine.tolerance import one_by_one
from orientnet.coordinator.graph.edge_list import BULK, EdgeList
from orientnet.coordinator.graph.updates import Update, at_time, time_of
from orientnet.transport.ops import BATCH, INSERT_EDGE, INSERT_VERTEX, QUERIES, SET, START


def grouped(
    updates: Iterable[Update], coordinator: Coordinator, size: float | None, watched: bool = False
) -> Iterable[Update]:
    """Batches of `size` changes, which may be infinite. A query or a batch ends a group.

    So does a change with a length, which is the group's last and gives it that length.
    If the source is `watched`, it looks at the graph, and must see the changes that it has made.
    """
    if size is not None and not coordinator.takes_batches:
        coordinator.notice(one_by_one(coordinator.blueprint))
    if size is None and not coordinator.blueprint.starts:
        return updates
    if isinstance(updates, EdgeList):
        step = len(updates) if size is None or coordinator.blueprint.starts else size
        return _slices(updates, int(max(1, min(step, len(updates)))))
    return _groups(updates, coordinator, size, watched)


def _slices(edges: EdgeList, size: int) -> Iterator[Update]:
    for start in range(0, len(edges), size):
        some = edges[start : start + size]
        yield Update(BATCH, some if len(some) > BULK else tuple(some))


def _groups(
    updates: Iterable[Update], coordinator: Coordinator, size: float | None, watched: bool
) -> Iterator[Update]:
    group: list[Update] = []
    opening = coordinator.blueprint.starts

    def closed() -> Iterator[Update]:
        nonlocal group, opening
        changes, group, opening, coordinator.pending = group, [], False, None
        if changes:
            time = time_of(changes[0])
            dictated, changes[0] = changes[0].dictated, changes[0].dictating(())
            lasts, changes[-1] = changes[-1].lasts, changes[-1].lasting(None)
            yield at_time(Update(BATCH, tuple(changes)).dictating(dictated).lasting(lasts), time)

    for update in updates:
        if group and type(update) is Update and update[0] is INSERT_EDGE and not watched:
            group.append(update)  # What follows would come to the same, for most lines of a file.
            if size is not None and not opening and len(group) >= size:
                yield from closed()
            continue
        op = update.op if isinstance(update, Update) else valid_update(update).op
        if update.dictated and not (opening and not group and op in (INSERT_EDGE, INSERT_VERTEX)):
            yield from closed()  # Its `~` lines are for it alone.
            yield update
            continue
        if opening and op not in (INSERT_EDGE, INSERT_VERTEX):
            if not group and (op not in (BATCH, START, SET) or not update.changes):
                # It changes nothing, on an empty graph.
                yield update
                continue
            yield from closed()
        if op in (*QUERIES, BATCH, START) or (size is None and not opening):
            yield from closed()
            yield update
            continue
        group.append(update)
        if watched:
            coordinator.pending = coordinator.pending or PendingBatch(coordinator.world)
            coordinator.pending.add(valid_update(update))
        if update.lasts is not None or (not opening and len(group) >= (size or inf)):
            yield from closed()
    yield from closed()
