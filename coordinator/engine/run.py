"""A whole run, from the first update to the log's last record."""

import gc
import signal
import threading
from collections.abc import Callable, Coroutine, Iterable, Iterator
from contextlib import contextmanager
from time import perf_counter
from types import FrameType
from typing import Any, TypeVar

from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.summary import Summary
from orientnet.coordinator.errors import Interrupted, OrientnetError
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change

T = TypeVar("T")

Watcher = Callable[[Update, Change | None], None]
"""Called after each update, with None if it was skipped."""


def run(
    coordinator: Coordinator, updates: Iterable[Update], watch: Watcher | None = None
) -> Summary:
    """Apply the updates, check the whole graph and end the log.

    A failure or a signal ends the run early, and is the summary's `error`. Only a runtime that
    cannot start raises.
    """
    loop = _Loop(coordinator, updates, watch)
    started = False
    with _signals_to(loop.on_signal), patient_collector():
        try:
            with coordinator.launched():
                started = True
                if coordinator.runtime.needs_trio:
                    import trio

                    trio.run(loop.main)
                else:
                    complete(loop.main())
        except OrientnetError as error:
            if not started:
                raise
            coordinator.error = coordinator.error or error
        except KeyboardInterrupt:
            coordinator.error = coordinator.error or Interrupted("interrupted")
        summary = coordinator.summary()
        if coordinator.recorder is not None:
            coordinator.recorder.end(summary.as_dict())
    return summary


def complete(coroutine: Coroutine[Any, Any, T]) -> T:
    """The result of a coroutine that never suspends, as all of the `inline` runtime's are."""
    try:
        coroutine.send(None)
    except StopIteration as stop:
        result: T = stop.value
        return result
    raise RuntimeError("this runtime needs an event loop")


class _Loop:
    def __init__(
        self, coordinator: Coordinator, updates: Iterable[Update], watch: Watcher | None
    ) -> None:
        self.coordinator = coordinator
        self.updates = updates
        self.watch = watch
        self.fetching = False

    async def main(self) -> None:
        coordinator = self.coordinator
        async with coordinator.running():
            started = perf_counter()
            try:
                await coordinator.runtime.drive(self._apply_all())
            finally:
                coordinator.tally.seconds = perf_counter() - started
            if coordinator.interrupted:
                raise Interrupted(f"interrupted after {coordinator.tally.updates:,} updates")
            coordinator.finish()

    async def _apply_all(self) -> None:
        coordinator, watch, updates = self.coordinator, self.watch, iter(self.updates)
        while not coordinator.interrupted:
            self.fetching = True
            try:
                update = next(updates)
            except StopIteration:
                break
            finally:
                self.fetching = False
            change = await coordinator.apply(update)
            if watch is not None:
                watch(update, change)

    def on_signal(self, _number: int, _frame: FrameType | None) -> None:
        """Stop after the current update. A second signal, or one between updates, stops at once."""
        insists = self.coordinator.interrupted
        self.coordinator.interrupt()
        if insists or self.fetching:
            raise KeyboardInterrupt


@contextmanager
def _signals_to(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, signal.SIG_DFL if previous is None else previous)


@contextmanager
def patient_collector() -> Iterator[None]:
    """Collect cycles seldom: nearly all that a run allocates either dies at once or stays."""
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000, 50, 100)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
