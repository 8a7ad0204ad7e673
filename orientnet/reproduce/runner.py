"""Runs jobs in worker processes. It knows nothing of what they are."""

import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children, get_context, parent_process
from threading import Thread
from typing import TypeVar

from orientnet.coordinator.errors import RuntimeFailed

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def run_all(
    work: Callable[[Job], Outcome],
    jobs: Sequence[Job],
    *,
    size: Callable[[Job], float] = lambda job: 0,
    workers: int | None = None,
    advance: Callable[[], None] = lambda: None,
) -> list[Outcome]:
    """The outcome of each job, in order. `work`, the jobs and their outcomes must pickle.

    The largest start first, so that none is left running alone at the end. There is a worker for
    each core by default, and `advance` is called as each job ends.
    """
    others = set(active_children())
    with ProcessPoolExecutor(workers, get_context("spawn"), _start_worker) as pool:
        try:
            largest_first = sorted(enumerate(jobs), key=lambda each: -size(each[1]))
            futures = {index: pool.submit(work, job) for index, job in largest_first}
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
