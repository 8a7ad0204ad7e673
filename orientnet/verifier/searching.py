"""Steering the processes that search, within a budget of time and memory."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from math import inf
from time import monotonic

from orientnet.coordinator.base.errors import InputError, RuntimeFailed
from orientnet.coordinator.config.loading import unknown
from orientnet.coordinator.config.options import valid_number
from orientnet.coordinator.engine.process_state import stop_signals_to
from orientnet.debug.wording import counted
from orientnet.run.pool import Died, count_workers, run_apart
from orientnet.verifier.bounds import Bounds
from orientnet.verifier.verdict import Verified
from orientnet.verifier.workers import Report, Task, new_board, work

BUDGET_SECONDS = 60
MEMORY_MIB = 4096
SEARCHES = ("exhaustive", "random", "both")
_HEAD_START = 3.0
"""The exhaustive search, whose failure is the shortest, gets so many seconds in any case."""
_FEWEST_RUNS = 50


@dataclass(frozen=True)
class Effort:
    search: str
    budget: float
    jobs: int
    memory: float

    @classmethod
    def of(
        cls, search: str | None, budget: float | None, jobs: int | None, memory: float | None
    ) -> "Effort":
        if (search := search or "both") not in SEARCHES:
            raise InputError(unknown(search, dict.fromkeys(SEARCHES), "search"))
        seconds = (
            BUDGET_SECONDS
            if budget is None
            else valid_number("budget", budget, 0, inf, whole=False)
        )
        most = MEMORY_MIB if memory is None else valid_number("memory", memory, 1, inf, whole=False)
        return cls(search, seconds, count_workers(jobs), most)


class Searching:
    """Starts the workers, tells them when to stop, and puts their reports into the verdict."""

    def __init__(
        self, bounds: Bounds, effort: Effort, verified: Verified, show: Callable[[str], None]
    ) -> None:
        self._bounds, self._effort, self._verified, self._show = bounds, effort, verified, show
        self._started = monotonic()
        self._board = new_board(1 + effort.jobs, self._started + effort.budget)
        if effort.search == "both" and effort.jobs == 1:
            self._board[0].until -= effort.budget / 2
        self._is_proved = False

    def run(self, scratch: str) -> list[Report]:
        """The reports, that of the exhaustive search first."""
        effort, verified, board = self._effort, self._verified, self._board
        slots = range(effort.search == "random", 1 if effort.search == "exhaustive" else len(board))
        tasks = (
            Task(self._bounds, board, slot, f"{scratch}/{slot}.log", effort.memory)
            for slot in slots
        )
        reports: dict[int, Report] = {}
        patience = effort.budget + 4 * (self._bounds.settings.timeout or 0) + 10
        workers = run_apart(
            work, tasks, effort.jobs, seconds=lambda _: patience, on_wait=self._look
        )
        with stop_signals_to(self._interrupt), closing(workers):
            for task, report in workers:
                if isinstance(report, Died):
                    raise RuntimeFailed(
                        f"a search's process {report}. A handler may have ended it, or hung "
                        "outside Python; `spawn --runtime processes` can name the vertex"
                    )
                reports[task.slot] = report
                if task.slot == 0:
                    self._take_exhaustive(report)
                if report.suspect is not None and report.suspect.log is not None:
                    self._stop(self._started + _HEAD_START)
        sizes = set().union(*(report.sizes for report in reports.values()))
        verified.runs = sum(slot.done for slot in board[1:])
        if given_up := sum(report.given_up for report in reports.values()):
            verified.notices.append(
                f"{counted(given_up, 'random run')} took too long to finish, and may never settle; "
                "a low --max-rounds would show them"
            )
        verified.sampled = (min(sizes), max(sizes)) if sizes else None
        return [reports[slot] for slot in sorted(reports)]

    def _take_exhaustive(self, report: Report) -> None:
        verified, sizes = self._verified, report.reaches
        verified.sizes = [each for each in sizes if each.states or each.is_complete]
        verified.states = sum(each.states for each in sizes)
        verified.settled = sum(each.settled for each in sizes)
        verified.complete = bool(self._bounds.n and verified.proved)
        if report.is_out_of_memory:
            verified.stopped = "memory"
            verified.notices.append(
                f"the exhaustive search stopped at --memory {self._effort.memory:g} MiB"
            )
        elif not verified.complete:
            verified.stopped = verified.stopped or "budget"
        self._is_proved = verified.complete and not any(
            each.draws or each.left_out or each.following or (each.delay or 1) > 1 for each in sizes
        )

    def _look(self) -> None:
        first, *others = self._board
        runs = sum(slot.done for slot in others)
        if first.failed or (self._is_proved and runs >= _FEWEST_RUNS):
            self._stop(inf)
        done = [f"{first.done:,} states, at n = {first.n}"] * bool(first.done) + [
            f"{runs:,} random runs"
        ] * bool(runs)
        self._show(
            "; ".join([*done, f"{monotonic() - self._started:.0f} of {self._effort.budget:g} s"])
        )

    def _stop(self, exhaustive_at: float) -> None:
        """End the random search now, and the exhaustive one by then."""
        for place, slot in enumerate(self._board):
            slot.until = 0 if place else min(slot.until, exhaustive_at)

    def _interrupt(self, *_: object) -> None:
        if self._verified.stopped == "interrupt":
            raise KeyboardInterrupt
        self._verified.stopped = "interrupt"
        self._stop(0)
