"""Where the server's thread leaves requests for the run, and waits for what came of them."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from queue import Empty, Queue
from typing import Any

from orientnet.coordinator.base.errors import OrientnetError
from orientnet.coordinator.graph.updates import Update


@dataclass
class UpdateRequest:
    plan: Callable[[], Iterable[Update]]
    """Called in the run's thread. An `InputError` from the call refuses the whole request."""
    results: list[dict[str, Any]] = field(default_factory=list)
    is_adversary: bool = False
    """If so, a move that the protocol does not expect is skipped, where a user's is refused."""
    hurries: bool = False
    """Whether an update with no length of its own lasts one round."""
    refusal: OrientnetError | None = None
    ending: str | None = None
    """Why the run ended before the request was through, if it did."""
    done: threading.Event = field(default_factory=threading.Event)


class RequestQueue:
    def __init__(self) -> None:
        # Up to Python 3.12, a SimpleQueue waits for ever if a signal comes as its timeout ends.
        self._waiting: Queue[UpdateRequest] = Queue()
        self._lock = threading.Lock()
        self._ending: str | None = None

    def place(self, request: UpdateRequest) -> None:
        """Return once it has been carried out or refused."""
        with self._lock:
            if self._ending is not None:
                request.ending = self._ending
                return
            self._waiting.put(request)
        request.done.wait()

    def take(self, seconds: float) -> UpdateRequest | None:
        try:
            return self._waiting.get(timeout=seconds)
        except Empty:
            return None

    def close(self, ending: str, unfinished: UpdateRequest | None) -> None:
        with self._lock:
            self._ending = ending
        request = unfinished or self.take(0)
        while request is not None:
            request.ending = ending
            request.done.set()
            request = self.take(0)
