"""Frames between MPI ranks, from point to point. Importing this starts MPI.

Only mpi4py's buffer calls are used, since its others unpickle. None of them blocks on another rank,
so that a rank that waits can take a signal, hear of a failure, and give up its core.
"""

import os
from collections import defaultdict
from time import monotonic, sleep

from mpi4py import MPI
from mpi4py.run import set_abort_status

from orientnet.transport.workers.frames import Frame, Kind

PIECE_BYTES = 1 << 30
"""A longer frame goes in pieces, since a count is 32 bits wide before MPI 4."""

_SPIN_SECONDS = 0.001
_LONGEST_NAP_SECONDS = 0.01
_PIECE = 15
"""In place of a kind: more of this frame follows."""
_KINDS, _RUNS = 16, 2048  # A tag holds both, and need not pass 2^15.


class Ranks:
    """A `Board` on which the coordinator is rank 0, and worker w is rank w + 1."""

    def __init__(self) -> None:
        self._world = MPI.COMM_WORLD.Dup()
        self.rank = self._world.Get_rank()
        self.size = self._world.Get_size()
        self.host = MPI.Get_processor_name()
        self.run = 0
        """Counts the job's runs. A failed one may leave parcels, which the next must not get."""
        self._sending: list[MPI.Request] = []
        self._pieces: dict[int, list[bytearray]] = defaultdict(list)
        self._status = MPI.Status()

    def send(self, peer: int, kind: Kind, payload: bytes = b"") -> None:
        rest, run = memoryview(payload), self.run % _RUNS * _KINDS
        while len(rest) > PIECE_BYTES:
            self._sending.append(self._world.Isend(rest[:PIECE_BYTES], peer + 1, _PIECE))
            rest = rest[PIECE_BYTES:]
        self._sending.append(self._world.Isend(rest, peer + 1, run + kind))

    send_jittered = send

    def receive(self, seconds: float = float("inf")) -> Frame | None:
        started, status = monotonic(), self._status
        while True:
            if self._sending:
                self._sending = [request for request in self._sending if not request.Test()]
            message = self._world.Improbe(status=status)
            if message is not None:
                data = bytearray(status.Get_count())
                message.Recv(data)
                rank, (run, kind) = status.Get_source(), divmod(status.Get_tag(), _KINDS)
                self._pieces[rank].append(data)
                if kind != _PIECE:
                    payload = b"".join(self._pieces.pop(rank))
                    if kind != Kind.PARCEL or run == self.run % _RUNS:
                        return kind, rank - 1, payload
                continue
            waited = monotonic() - started
            if waited >= seconds:
                return None
            if waited < _SPIN_SECONDS or self._sending:
                os.sched_yield()
            else:
                # Longer naps would feed on themselves, as each rank waits for the others'.
                sleep(min(waited / 100, _LONGEST_NAP_SECONDS))

    def close(self) -> None:
        """Take in what is still on its way, until every rank has got rid of all that it sent."""
        while self._sending:
            self.receive(0)
        everyone = self._world.Ibarrier()
        while not everyone.Test():
            self.receive(_SPIN_SECONDS * 2)
        self._world.Free()

    def abort_at_exit(self, status: int) -> None:
        """End every rank when this one exits. By default it would wait for them for ever."""
        set_abort_status(status)
