"""Cutting a failing run down, by delta debugging over its updates.

Leaving out a deletion makes the graph denser, which could break the arboricity promise and so
fake the failure. Hence updates go in units that cannot do so: all those at a vertex, or the whole
life of an edge. A deletion goes alone only if the promise provably still holds.
"""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from operator import length_hint

from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.run import run
from orientnet.coordinator.errors import InputError, Interrupted
from orientnet.coordinator.formats.survey import survey
from orientnet.coordinator.log.reader import Log
from orientnet.coordinator.log.schema import Failure
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.updates import Name, Update
from orientnet.transport.ops import Op

Units = list[list[int]]
"""Groups of positions that are left out together. The likeliest to be needless come first."""

_DELETIONS = (Op.DELETE_EDGE, Op.DELETE_VERTEX)
_FEW = 20
"""Up to this many updates, other orders are tried, at a cost of the square in runs."""


class Shrinker:
    """`updates` always fails with `failure`, so an interrupt loses nothing."""

    def __init__(self, log: Log) -> None:
        self.settings = settings = log.settings()
        self.updates = [
            log.update(record) for record in log.records() if record["event"] == "update"
        ]
        self.original = len(self.updates)
        self.trials = 0
        self._on_trial: Callable[[], None] = lambda: None
        if not log.unfinished and log.failure is None:
            raise InputError(f"the run in {log.path} did not fail, so there is nothing to shrink")
        failure = self._run(self.updates, settings)
        recorded = None if log.unfinished else log.failure
        if failure is None or (recorded is not None and _way(recorded) != _way(failure)):
            outcome = "pass" if failure is None else f"fail otherwise, at {failure.message}"
            raise InputError(
                f"run again, the updates of {log.path} {outcome}. "
                "Shrinking needs a failure that the protocol repeats."
            )
        self.failure = failure
        del self.updates[failure.update :]

    def shrink(self, on_trial: Callable[[], None] = lambda: None) -> None:
        """Go on until no vertex, edge or single update can be left out."""
        self._on_trial = on_trial
        self._skip_history()
        size = None
        while size != len(self.updates):
            size = len(self.updates)
            self._cut(_vertices)
            self._cut(_lives)
            if size == len(self.updates):
                self._cut(_singles, may_add_density=True)
            if size == len(self.updates) <= _FEW:
                self._reorder()

    def rename_for_file(self) -> dict[str, str]:
        """Replace the names that an updates file cannot hold. No protocol sees a name."""
        names = dict.fromkeys(str(end) for update in self.updates for end in _ends(update))
        renamed: dict[str, str] = {}
        for name in names:
            new = re.sub(r"\s|^#|^$", "_", name)
            if new != name:
                while new in names or new in renamed.values():
                    new += "_"
                renamed[name] = new
        if renamed:
            self.updates = [
                Update(
                    op, renamed.get(str(u), u), v if v is None else renamed.get(str(v), v), value
                )
                for op, u, v, value in self.updates
            ]
            self.failure = self._run(self.updates, self.settings) or self.failure
        return renamed

    def needs_n(self) -> bool:
        """Whether it fails only with the original `--n`, not the count that a file would give."""
        n = max(1, survey(self.updates, False).vertices)
        failure = self._run(self.updates, replace(self.settings, n=n))
        return failure != self.failure

    def _skip_history(self) -> None:
        """Put the graph that the early updates leave in their place. Most bugs need no more."""
        recent = 1
        while recent < len(self.updates):
            graph = _standing(self.updates[:-recent])
            if len(graph) + recent < len(self.updates) and self._try(
                graph + self.updates[-recent:]
            ):
                return
            recent *= 8

    def _cut(
        self, units_of: Callable[[Sequence[Update]], Units], may_add_density: bool = False
    ) -> None:
        """Leave out runs of units, of half the length each time."""
        updates, units = self.updates, units_of(self.updates)
        gone: set[int] = set()
        length = len(units)
        while length > 1:
            length = (length + 1) // 2
            for start in range(0, len(units), length):
                going = {index for unit in units[start : start + length] for index in unit} - gone
                if not going:
                    continue
                kept = [i for i in range(len(updates)) if i not in gone and i not in going]
                candidate = [updates[index] for index in kept]
                risky = may_add_density and any(updates[i].op in _DELETIONS for i in going)
                if risky and not self._keeps_promise(candidate):
                    continue
                if self._try(candidate):
                    gone.update(going, kept[len(self.updates) :])
            units = [unit for unit in units if not gone.issuperset(unit)]
            length = min(length, len(units))

    def _reorder(self) -> None:
        """Leave out an edge that only delays another, and put that other's insertion first."""
        updates = self.updates
        for life in _lives(updates):
            kept = [update for index, update in enumerate(updates) if index not in life]
            for index, update in enumerate(kept):
                if index and update.op is Op.INSERT_EDGE:
                    candidate = [update, *kept[:index], *kept[index + 1 :]]
                    if self._keeps_promise(candidate) and self._try(candidate):
                        return

    def _keeps_promise(self, updates: list[Update]) -> bool:
        return survey(updates, True).degeneracy <= self.settings.alpha

    def _try(self, candidate: list[Update]) -> bool:
        """Adopt the candidate, up to its failure, if that is the same."""
        rest = iter(candidate)
        failure = self._run(rest, self.settings)
        self._on_trial()
        if failure is None or _way(failure) != _way(self.failure):
            return False
        self.updates, self.failure = candidate[: len(candidate) - length_hint(rest)], failure
        return True

    def _run(self, updates: Iterable[Update], settings: Settings) -> Failure | None:
        self.trials += 1
        with redirect_stdout(io.StringIO()):
            error = run(Coordinator(settings), updates).error
        if isinstance(error, Interrupted):
            raise KeyboardInterrupt
        return None if error is None else Failure.of(error)


def _way(failure: Failure) -> tuple[object, ...]:
    """What two failures share if they are the same bug: all but the names and the numbers."""
    text = failure.message.partition(": ")[2]
    return failure.kind, failure.rule, re.sub(r'"[^"]*"|[\[{(].*[\]})]|0x\w+|-?\d+', "", text)


def _standing(updates: Sequence[Update]) -> list[Update]:
    """The insertions of the edges that these updates leave."""
    live: dict[Hashable, tuple[int, Update]] = {}
    deleted: dict[Name, int] = {}
    for index, update in enumerate(updates):
        if update.op is Op.DELETE_VERTEX:
            deleted[update.u] = index
        elif update.op in (Op.INSERT_EDGE, Op.DELETE_EDGE):
            edge = frozenset(_ends(update))
            live.pop(edge, None)
            if update.op is Op.INSERT_EDGE:
                live[edge] = index, update
    return [
        update
        for index, update in live.values()
        if all(deleted.get(end, -1) < index for end in _ends(update))
    ]


def _vertices(updates: Sequence[Update]) -> Units:
    """The updates at each vertex, starting with those farthest from the last update."""
    at: defaultdict[Name, list[int]] = defaultdict(list)
    for index, update in enumerate(updates):
        for end in _ends(update):
            at[end].append(index)
    nearest = _ends(updates[-1])
    seen = set(nearest)
    for vertex in nearest:  # The list grows: a breadth-first search.
        for index in reversed(at[vertex]):
            fresh = [end for end in _ends(updates[index]) if end not in seen]
            seen.update(fresh)
            nearest += fresh
    return [at[vertex] for vertex in (*(v for v in at if v not in seen), *reversed(nearest))]


def _lives(updates: Sequence[Update]) -> Units:
    """Each insertion of an edge with its deletion, and each other update but vertex deletions."""
    units: Units = []
    live: dict[Hashable, list[int]] = {}
    for index, update in enumerate(updates):
        edge = frozenset(_ends(update))
        if update.op is Op.DELETE_EDGE and edge in live:
            live.pop(edge).append(index)
        elif update.op is not Op.DELETE_VERTEX:
            units.append([index])
            if update.op is Op.INSERT_EDGE:
                live[edge] = units[-1]
    return units


def _singles(updates: Sequence[Update]) -> Units:
    return [[index] for index in range(len(updates))]


def _ends(update: Update) -> list[Name]:
    return [update.u] if update.v is None else [update.u, update.v]
