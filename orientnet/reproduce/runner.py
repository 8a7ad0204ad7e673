"""Runs every experiment at every size, on all cores."""

import os
import signal
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import active_children, get_context, parent_process
from threading import Thread
from typing import NamedTuple

from orientnet.coordinator.errors import OrientnetError, RuntimeFailed
from orientnet.reproduce.claim import Experiment, Finding, Position, Reading, Verdict

Outcome = list[Finding] | str
"""What a job found, or why it stopped."""


class Job(NamedTuple):
    experiment: Experiment
    n: int


@dataclass(frozen=True)
class Results:
    verdicts: list[Verdict]
    positions: list[Position]

    def headline(self) -> str:
        failing = [verdict.claim.id for verdict in self.verdicts if not verdict.holds]
        if failing:
            return f"Of {len(self.verdicts)} claims, these fail: {', '.join(failing)}."
        return f"All {len(self.verdicts)} claims hold."


def plan(experiments: Iterable[Experiment], quick: bool) -> list[Job]:
    return [
        Job(each, n) for each in experiments for n in (*each.quick, *(() if quick else each.larger))
    ]


def reproduce(jobs: Sequence[Job], advance: Callable[[], None] = lambda: None) -> Results:
    """Test the claims of these jobs. `advance` is called as each one ends."""
    outcomes = _run_all(jobs, advance)
    findings = [each for found in outcomes if not isinstance(found, str) for each in found]
    claims = {claim for job in jobs for claim in job.experiment.claims}
    verdicts = [
        Verdict(
            claim,
            [each for each in findings if isinstance(each, Reading) and each.claim == claim],
            [
                outcome
                for job, outcome in zip(jobs, outcomes, strict=True)
                if isinstance(outcome, str) and claim in job.experiment.claims
            ],
        )
        for claim in sorted(claims, key=lambda claim: claim.rank)
    ]
    return Results(verdicts, [each for each in findings if isinstance(each, Position)])


def _run_all(jobs: Sequence[Job], advance: Callable[[], None]) -> list[Outcome]:
    others = set(active_children())
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_start_worker) as pool:
        try:
            largest_first = sorted(enumerate(jobs), key=lambda each: -each[1].n)
            futures = {index: pool.submit(_run_one, job) for index, job in largest_first}
            for future in as_completed(futures.values()):
                future.result()
                advance()
        except BaseException as error:
            for worker in set(active_children()) - others:  # Leaving the pool would wait for them.
                worker.kill()
            if isinstance(error, BrokenProcessPool):
                raise RuntimeFailed("a worker died, perhaps for lack of memory") from None
            raise
    return [futures[index].result() for index in range(len(jobs))]


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def follow_parent() -> None:
        parent = parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=follow_parent, daemon=True).start()


def _run_one(job: Job) -> Outcome:
    try:
        return list(job.experiment.measure(job.n))
    except OrientnetError as error:
        return f"n = {job.n:,}: {error}"
