"""Trying lists of moves, in other processes.

A handler that hangs, ends its process or changes its module then cannot affect the next trial. A
fork costs as much as ten small runs, so if the code can leave nothing behind, trials share one.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf
from operator import length_hint
from time import monotonic
from typing import NamedTuple

from orientnet.coordinator.base.errors import RuntimeFailed
from orientnet.coordinator.checks.assumptions import Assumptions
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.id_order import names_in
from orientnet.coordinator.log.records import QuietRecord, Record, SendRecord
from orientnet.coordinator.log.schema import Failure
from orientnet.coordinator.log.writer import Recorder
from orientnet.debug.shrinking.units import Move, moves_of, updates_of
from orientnet.run.job import Job
from orientnet.run.pool import Died, run_apart, silence
from orientnet.run.runner import Runner
from orientnet.run.sources import Source
from orientnet.transport.guards.reach import reach_of

DIED, STUCK = "died", "stuck"
"""The rules of the failures that only a trial's parent can see."""
_MOST_ASSUMED = 300
"""After so many updates, only the graph at the failure is held to the assumptions."""
_MOST_SHARING, _SHARED_SECONDS = 24, 0.1
"""Limits on the trials of one process."""


class Case(NamedTuple):
    moves: list[Move]
    settings: Settings
    log: str | None = None


class Failed(NamedTuple):
    case: Case
    """Without the moves that came after the failure."""
    failure: Failure
    liberties: frozenset[str] = frozenset()
    """What the run did that a protocol may not be meant for. A smaller one may add none."""


class _Outcome(NamedTuple):
    """What a trial's process tells. It has no case, whose classes may not pickle."""

    moves: int
    failure: Failure | None
    liberties: frozenset[str]
    sharing: int
    """How many trials like it may share a process."""


_Row = list[tuple[int, Case]]
"""The cases for one process, each with its index."""


class _Liberties:
    """Whether a message overtook another on its link, or the graph left what is assumed."""

    def __init__(self, assumptions: Assumptions) -> None:
        self.taken: set[str] = set()
        self._assumptions, self._was_inside = assumptions, False
        self._latest: dict[tuple[int, int], int] = {}

    def see(self, record: Record) -> None:
        if isinstance(record, SendRecord) and record.arrival is not None:
            if record.arrival < self._latest.get((record.src, record.dst), 0):
                self.taken.add("overtaking")
            self._latest[record.src, record.dst] = record.arrival
        elif isinstance(record, QuietRecord):
            if not record.busy:
                self._latest.clear()
            if self._assumptions and record.update <= _MOST_ASSUMED:
                is_inside = not self._assumptions.broken()
                self.taken.update(["straying"] * (self._was_inside and not is_inside))
                self._was_inside = is_inside


class OutOfTime(Exception):
    """The budget is spent."""


def way(failure: Failure) -> tuple[object, ...]:
    """What two failures share if they are the same bug."""
    return failure.kind, failure.rule, failure.source


class Trials:
    def __init__(self, workers: int) -> None:
        self.count = 0
        self.deadline = inf
        self.seconds: Callable[[Case], float] = lambda case: inf
        """When to give up on a trial whose handler `--timeout` cannot stop."""
        self.on_wait: Callable[[], None] = lambda: None
        self._workers = workers
        self._in_vain: set[int] = set()
        self._sharing = 1

    def one(self, case: Case) -> Failed | None:
        """How it fails, if it does."""
        [(row, outcomes)] = self._run([[(0, case)]], None)
        return next(self._results(row, outcomes))[2]

    def first(self, cases: Iterable[Case], like: Failed) -> tuple[int, Failed] | None:
        """The first case that fails in the same way, and its index, however many run at once."""
        best: tuple[int, Failed] | None = None
        open_: set[int] = set()

        def rows() -> Iterator[_Row]:
            new = (each for each in enumerate(cases) if _digest(each[1]) not in self._in_vain)
            while best is None and (row := list(islice(new, self._sharing))):
                open_.add(row[0][0])
                yield row

        with closing(self._run(rows(), like)) as trials:
            for row, outcomes in trials:
                open_.remove(row[0][0])
                for index, case, failed in self._results(row, outcomes):
                    if failed is None or not _is_like(failed, like):
                        self._in_vain.add(_digest(case))
                        continue
                    if best is None or index < best[0]:
                        best = index, failed
                    break
                if best is not None and all(other > best[0] for other in open_):
                    break
        return best

    def _run(
        self, rows: Iterable[_Row], like: Failed | None
    ) -> Generator[tuple[_Row, list[_Outcome] | Died], None, None]:
        work = partial(_try_each, like)
        return run_apart(work, rows, self._workers, seconds=self._limit, on_wait=self._wait)

    def _results(
        self, row: _Row, outcomes: list[_Outcome] | Died
    ) -> Iterator[tuple[int, Case, Failed | None]]:
        if isinstance(outcomes, Died) and len(row) > 1:
            yield from ((index, case, self.one(case)) for index, case in row)
            return
        every: Iterable[_Outcome | Died] = [outcomes] if isinstance(outcomes, Died) else outcomes
        for (index, case), outcome in zip(row, every, strict=False):
            self.count += 1
            self._sharing = 1 if isinstance(outcome, Died) else outcome.sharing
            yield index, case, _failed(case, outcome)

    def _limit(self, row: _Row) -> float:
        return max(self.seconds(case) for _, case in row)

    def _wait(self) -> None:
        self.on_wait()
        if monotonic() > self.deadline:
            raise OutOfTime


def _digest(case: Case) -> int:
    return hash((tuple(case.moves), repr(case.settings)))


def _is_like(failed: Failed, like: Failed) -> bool:
    return way(failed.failure) == way(like.failure) and failed.liberties <= like.liberties


def _try_each(like: Failed | None, row: _Row) -> list[_Outcome]:
    """Up to the first that fails like that."""
    silence()
    outcomes = []
    for _, case in row:
        outcomes.append(outcome := _try(case))
        if like and (failed := _failed(case, outcome)) and _is_like(failed, like):
            break
    return outcomes


def _try(case: Case) -> _Outcome:
    """As `spawn` would run them from a file. It counts the moves up to the failure."""
    moves, settings, log = case
    started, updates = monotonic(), updates_of(moves)
    rest = iter(updates)
    runner = Runner(
        Source(settings, rest, names=names_in(updates) if settings.ids else ()), Job(log=log)
    )
    coordinator = runner.coordinator
    liberties = _Liberties(assumptions := coordinator.assumptions)
    is_free = assumptions or coordinator.setup.is_unkind or any(m.dictated for m in moves)
    error = runner.run(*[Recorder(liberties.see)] * bool(is_free)).error
    used = len(moves_of(updates[: len(updates) - length_hint(rest)])) if error else 0
    sharing = int(_SHARED_SECONDS / max(monotonic() - started, _SHARED_SECONDS / _MOST_SHARING))
    if not (sharing and _leaves_nothing(coordinator)):
        sharing = 1
    failure = None if error is None else Failure.of(error)
    return _Outcome(used, failure, frozenset(liberties.taken), sharing)


def _leaves_nothing(coordinator: Coordinator) -> bool:
    """Whether the user's code names nothing by which one run could reach the next."""
    if not coordinator.runs_only_layers:
        return False
    reach = reach_of(coordinator.blueprint.classes)
    return not (reach.may_write or reach.calls_out)


def _failed(case: Case, outcome: _Outcome | Died) -> Failed | None:
    if isinstance(outcome, Died):
        rule = STUCK if outcome.status is None else DIED
        error = RuntimeFailed(f"its process {outcome}", rule=rule, source=str(outcome))
        return Failed(case, Failure.of(error))
    moves, failure, liberties, _ = outcome
    if failure is None:
        return None
    return Failed(case._replace(moves=case.moves[:moves]), failure, liberties)


def varied(case: Case, **settings: object) -> Case:
    return case._replace(settings=replace(case.settings, **settings))  # type: ignore[arg-type]
