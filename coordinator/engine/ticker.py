"""The one thread beside a run, for what must happen even while a handler does not return."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from orientnet.coordinator.engine.process_state import in_main_thread, shared_context
from orientnet.transport.guards.watchdog import NUDGE

Tick = Callable[[float], None]
"""Called in that thread, with the seconds between calls."""

_LONGEST_SECONDS = 0.25


class _Ticker:
    """Its thread ends at the first tick that finds it with nothing to call.

    Until then the next run may take it over, as a new thread would be an eighth of a small run.
    """

    def __init__(self, seconds: float, ticks: Sequence[Tick]) -> None:
        self._seconds = seconds
        self._ticks: Sequence[Tick] | None = ticks
        self._lock = threading.RLock()  # The collector may close a network inside a tick.
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._tick_on, name="orientnet ticker", daemon=True)
        self._thread.start()

    def take(self, seconds: float, ticks: Sequence[Tick]) -> bool:
        """Whether it will call these from now on. If not, it ends."""
        with self._lock:
            if seconds == self._seconds and not self._ended.is_set():
                self._ticks = ticks
                return True
        self.end()
        return False

    def release(self) -> None:
        self._ticks = None  # First, as a signal may end the wait.
        with self._lock:  # A tick that is under way has now returned.
            _spare.append(self)

    def end(self) -> None:
        self._ended.set()
        if self._thread is not threading.current_thread():
            self._thread.join()

    def _tick_on(self) -> None:
        try:
            while not self._ended.wait(self._seconds):
                with self._lock:
                    if self._ticks is None:
                        self._ended.set()
                    for tick in self._ticks or ():
                        tick(self._seconds)
        finally:
            self._ended.set()


_spare: list[_Ticker] = []


def _taken_spare() -> _Ticker | None:
    with suppress(IndexError):
        return _spare.pop()
    return None


def _end_spares() -> None:
    while ticker := _taken_spare():
        ticker.end()


if hasattr(os, "register_at_fork"):  # A fork beside another thread earns a warning.
    os.register_at_fork(before=_end_spares, after_in_child=_spare.clear)


@contextmanager
def ticking(ticks: Sequence[Tick], timeout: float) -> Iterator[None]:
    """Call each of them several times a second, and at least that often in each timeout."""
    seconds = max(0.02, min(_LONGEST_SECONDS, timeout / 4))
    with _nudges():
        ticker, process = _taken_spare(), os.getpid()
        if ticker is None or not ticker.take(seconds, ticks):
            ticker = _Ticker(seconds, ticks)
        try:
            yield
        finally:
            if os.getpid() == process:  # A child has no such thread.
                ticker.release()


@shared_context
def _nudges() -> Iterator[None]:
    """Give `NUDGE` a handler, without which it would not end a blocking call."""
    if NUDGE is None or not in_main_thread() or signal.getsignal(NUDGE) is not signal.SIG_DFL:
        yield
        return
    signal.signal(NUDGE, lambda *_: None)
    yield
    if in_main_thread():
        signal.signal(NUDGE, signal.SIG_DFL)
