"""Bytes between MPI ranks. Importing this starts MPI.

Only mpi4py's buffer calls are used, since its others unpickle. They are the non-blocking ones, so
that a rank that waits can take a signal, hear of a failure, and give up its core.
"""

import os
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from time import monotonic, sleep

from mpi4py import MPI
from mpi4py.run import set_abort_status

_SPIN_SECONDS = 0.001
_LONGEST_NAP_SECONDS = 0.01

Idle = Callable[[float], None]
"""Called now and then during a wait, with the seconds just slept. It may raise."""


class Ranks:
    def __init__(self) -> None:
        self._world = MPI.COMM_WORLD
        self.rank = self._world.Get_rank()
        self.size = self._world.Get_size()
        self.in_step = True
        """Whether the others wait for a new command from here. See `commanding`."""
        self._notes: list[MPI.Request] = []
        width = MPI.MAX_PROCESSOR_NAME
        names = bytearray(width * self.size)
        self._world.Gather(MPI.Get_processor_name().encode().ljust(width), names)
        self.hosts = [names[i : i + width].decode().strip() for i in range(0, len(names), width)]
        """The machine of each rank. Only rank 0 is told."""

    @contextmanager
    def commanding(self) -> Iterator[None]:
        """Wrap exchanges that belong together. If they are cut short, no other can follow."""
        self.in_step = False
        yield
        self.in_step = True

    def exchange(self, outgoing: dict[int, bytes], idle: Idle) -> dict[int, bytes]:
        """Send each rank its bytes, and return what each sent here. All ranks call it together."""
        pieces = [outgoing.get(rank, b"") for rank in range(self.size)]
        sending = array("q", map(len, pieces))
        receiving = sending[:]
        self._wait(self._world.Ialltoall(sending, receiving), idle)
        sent, received = b"".join(pieces), bytearray(sum(receiving))
        self._wait(self._world.Ialltoallv([sent, list(sending)], [received, list(receiving)]), idle)
        return {
            rank: bytes(received[end - length : end])
            for rank, (length, end) in enumerate(zip(receiving, accumulate(receiving), strict=True))
            if length
        }

    def broadcast(self, data: bytes, idle: Idle) -> None:
        """An exchange in which this rank sends all others the same."""
        with self.commanding():
            self.exchange({rank: data for rank in range(self.size) if rank != self.rank}, idle)

    def send_note(self, rank: int, text: str) -> None:
        """Send a few words outside the exchanges, for when those cannot complete."""
        self._notes = [request for request in self._notes if not request.Test()]
        self._notes.append(self._world.Isend(text.encode(errors="replace"), rank))

    def take_note(self) -> tuple[int, str] | None:
        """A note that has arrived, with its sender."""
        status = MPI.Status()
        if not self._world.Iprobe(status=status):
            return None
        text = bytearray(status.Get_count())
        self._world.Recv(text, status.Get_source())
        return status.Get_source(), text.decode()

    def abort_at_exit(self, status: int) -> None:
        """End every rank when this one exits. By default it would wait for them for ever."""
        set_abort_status(status)

    def _wait(self, request: MPI.Request, idle: Idle) -> None:
        self._request = request  # It keeps the buffers alive for MPI, should `idle` raise.
        started = monotonic()
        while not request.Test():
            waited = monotonic() - started
            if waited < _SPIN_SECONDS:
                os.sched_yield()
            else:
                nap = min(waited / 10, _LONGEST_NAP_SECONDS)
                sleep(nap)
                idle(nap)
