"""Updates that do not wait for quiescence: what they become, and what is left to check."""

from collections.abc import Sequence

from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import NOBODY, Change, World
from orientnet.transport.ops import (
    ADDS,
    BATCH,
    CHANGES,
    CUT_EDGE,
    CUT_VERTEX,
    DELETE_EDGE,
    DELETE_VERTEX,
    KINDS,
    REMOVES,
    Op,
)

_ABRUPT = {DELETE_EDGE: CUT_EDGE, DELETE_VERTEX: CUT_VERTEX}

_Key = tuple[int, ...]
_Entry = tuple[Op, int, int | None, float | None]


def as_cuts(update: Update) -> Update:
    """The update with cuts for its deletions. What is no update is left for admission to refuse."""
    if not isinstance(update, Update):
        return update
    if update.is_batch:
        return Update(update.op, tuple(map(as_cuts, update.changes)))
    return update._replace(op=_ABRUPT[update.op]) if update.op in _ABRUPT else update


def singly(changes: Sequence[Update], lasts: int | None) -> Sequence[Update]:
    """A batch's changes as updates. If it has a length, they come a round apart and fill it."""
    if lasts is None:
        return changes
    *early, last = changes
    return [*(each.lasting(1) for each in early), last.lasting(max(1, lasts - len(early)))]


class Unchecked:
    """The updates since the guarantees were last enforced, which the checks get as one batch.

    Only their net effect is kept, so it does not grow with their number.
    """

    def __init__(self, world: World, first_round: int) -> None:
        self._world = world
        self._sum = Change(0, BATCH, NOBODY, None, None, first_round=first_round)
        self._going: dict[_Key, _Entry] = {}
        self._coming: dict[_Key, _Entry] = {}
        self._values: dict[_Key, _Entry] = {}
        self._deleted: dict[_Key, tuple[int, int]] = {}

    def add(self, change: Change) -> None:
        whole, world = self._sum, self._world
        whole.number, whole.peak = change.number, max(whole.peak, change.peak)
        whole.rounds += change.rounds
        whole.messages += change.messages
        whole.sends += change.sends
        for vertex in change.touched():
            whole.before.setdefault(vertex, change.before.get(vertex, world.outputs[vertex]))
        for vertex, witness in change.witnessed.items():
            whole.witnessed.setdefault(vertex, witness)
        for vertex, heads in change.moved.items():
            whole.moved.setdefault(vertex, set()).update(heads)
        for edge in change.deleted:
            key = _key(*edge)
            self._values.pop(key, None)
            if self._coming.pop(key, None) is None:
                self._deleted[key] = edge
        for entry in change.changes:
            key, effect = _key(entry[1], entry[2]), KINDS[entry[0]].effect
            if effect is ADDS:
                self._coming[key] = entry
            elif effect is CHANGES:
                self._values[key] = entry
            elif effect is REMOVES and entry[2] is None:
                self._coming.pop(key, None)
                self._values.pop(key, None)
                self._going.setdefault(key, entry)
            elif effect is REMOVES and key in self._deleted:
                self._going.setdefault(key, entry)

    def as_batch(self) -> Change:
        whole = self._sum
        whole.changes = [*self._going.values(), *self._coming.values(), *self._values.values()]
        whole.u = whole.changes[0][1] if whole.changes else NOBODY
        whole.deleted = list(self._deleted.values())
        whole.inserted = [(u, v) for _, u, v, _ in self._coming.values() if v is not None]
        whole.edges = [*whole.deleted, *whole.inserted]
        for hub, heads in whole.moved.items():  # It may have shown its whole `out` in between.
            heads.update(self._world.out(hub), whole.before[hub].get("out", ()))
        return whole


def _key(u: int, v: int | None) -> _Key:
    return (u,) if v is None else (min(u, v), max(u, v))
