"""Where the server's thread leaves orders for the run, and waits for what came of them."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from orientnet.coordinator.errors import OrientnetError
from orientnet.coordinator.updates import Update


@dataclass
class Order:
    plan: Callable[[], Iterable[Update]]
    """Called in the run's thread. An `InputError` from the call itself refuses the whole order."""
    results: list[dict[str, Any]] = field(default_factory=list)
    refusal: OrientnetError | None = None
    ending: str | None = None
    """Why the run ended before the order was through, if it did."""
    done: threading.Event = field(default_factory=threading.Event)


class Desk:
    def __init__(self) -> None:
        self._waiting: SimpleQueue[Order] = SimpleQueue()
        self._lock = threading.Lock()
        self._ending: str | None = None

    def place(self, order: Order) -> None:
        """Return once it has been carried out or refused."""
        with self._lock:
            if self._ending is not None:
                order.ending = self._ending
                return
            self._waiting.put(order)
        order.done.wait()

    def take(self, seconds: float) -> Order | None:
        try:
            return self._waiting.get(timeout=seconds)
        except Empty:
            return None

    def close(self, ending: str, unfinished: Order | None) -> None:
        with self._lock:
            self._ending = ending
        order = unfinished or self.take(0)
        while order is not None:
            order.ending = ending
            order.done.set()
            order = self.take(0)
