"""The worker's side of the round barrier: a share of the vertices, each a trio task.

A worker has nothing to do between rounds, so it waits for its next order inside the barrier, with
its vertices parked. A round then costs one pass of trio's scheduler at most, as on `tasks`.
"""

import errno
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import Protocol

import trio

from orientnet.transport.host.host import Host
from orientnet.transport.host.vertex_tasks import open_vertex_tasks
from orientnet.transport.ops import Op
from orientnet.transport.workers.barrier import home
from orientnet.transport.workers.frames import Mail, Order, Report, encode_parcel


class Post(Protocol):
    """How a worker reaches the coordinator and the other workers."""

    def receive(self) -> tuple[Order, Iterable[Mail]] | None:
        """Wait for the next order and all of its round's mail. None means that the run is over."""

    def send(self, parcels: dict[int, bytes], report: bytes) -> None:
        """End a round: a parcel to each of these workers, and the report to the coordinator."""


class Worker:
    def __init__(self, host: Host, index: int, workers: int, post: Post) -> None:
        self._host = host
        self._index = index
        self._workers = workers
        self._post = post

    def serve(self) -> None:
        """Run the rounds that are ordered, until the run is over."""
        trio.run(self._serve)

    async def _serve(self) -> None:
        async with open_vertex_tasks(self._host) as self._tasks:
            self._next = self._post.receive()
            while self._next is not None:
                order, mail = self._next
                self._open_round(order, mail)
                if order.overdue:
                    self._close_round()
                else:
                    await self._tasks.run(self._advance)

    def _advance(self) -> bool:
        """Go on to the next round from inside a vertex's task, unless `_serve` has to."""
        self._close_round()
        if self._next is None:
            return False
        order, mail = self._next
        if order.overdue:
            return False
        self._open_round(order, mail)
        return True

    def _open_round(self, order: Order, parcels: Iterable[Mail]) -> None:
        host, injection = self._host, order.injection
        for settled in order.retired:
            host.retire(settled)
            if settled.op is Op.DELETE_VERTEX:
                self._tasks.dismiss(settled.u)
        if injection is not None:
            for end in (injection.u, injection.v):
                if end is not None and home(end, self._workers) == self._index:
                    host.inject(injection, end)
        for mail in parcels:
            for vertex, inbox in mail.items():
                host.mail.setdefault(vertex, []).extend(inbox)
        host.update = order.update
        host.open_round(order.round)

    def _close_round(self) -> None:
        """Send off the round's mail and report, and wait for the next order."""
        host, totals = self._host, self._host.totals
        outgoing: dict[int, Mail] = defaultdict(dict)
        for vertex in list(host.mail):
            worker = home(vertex, self._workers)
            if worker != self._index:
                outgoing[worker][vertex] = host.mail.pop(vertex)
        report = Report(
            host.take_steps(),
            int(min(host.awake)),
            list(outgoing),
            host.next_round(),
            totals.messages,
            totals.peak_link_words,
            totals.peak_state_words,
            totals.state_bound,
        )
        totals.messages = 0
        sys.stdout.flush()  # What a protocol prints must be out before its worker can be ended.
        parcels = {w: encode_parcel(host.round + 1, mail) for w, mail in outgoing.items()}
        self._post.send(parcels, report.encode())
        self._next = self._post.receive()


def describe(error: BaseException) -> str:
    """What went wrong in the machinery of a process, in words that follow its name."""
    if isinstance(error, MemoryError):
        return "ran out of memory"
    if not isinstance(error, OSError):
        return f"failed with {error!r}"
    if error.errno in (errno.EMFILE, errno.ENFILE):
        return "ran out of file descriptors. Raise `ulimit -n`, or use fewer --workers."
    return f"failed: {error.strerror or error}"
