"""The `processes` runtime: workers are OS processes, joined by Unix sockets."""

import os
import resource
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from orientnet.transport.host.host import Host
from orientnet.transport.records import Setup
from orientnet.transport.runtime import Broken
from orientnet.transport.workers.barrier import ROLL_CALL_SECONDS, BarrierRuntime
from orientnet.transport.workers.frames import Mail, Order, decode_parcel
from orientnet.transport.workers.supervisor import SUPERVISOR, private_folder, supervised
from orientnet.transport.workers.switchboard import Kind, Switchboard
from orientnet.transport.workers.worker import Worker, describe

DEFAULT_WORKERS = 4

_COORDINATOR = -1
_SPARE_FILES = 16


class ProcessRuntime(BarrierRuntime):
    options = frozenset({"workers", "jitter", "timeout"})

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.workers = setup.workers or DEFAULT_WORKERS
        self.pids: dict[int, int] = {}
        """The process of each worker, once launched."""

    def name(self, worker: int) -> str:
        if worker == SUPERVISOR:
            return "the workers' supervisor"
        return f"worker {worker}" + (f" (pid {self.pids[worker]})" if worker in self.pids else "")

    @contextmanager
    def launched(self) -> Iterator[None]:
        self._host = Host(self.setup)  # Empty; each worker gets a copy by being forked.
        with ExitStack() as stack:
            try:
                _make_room(self.workers)
                folder = stack.enter_context(private_folder())
                self._board = stack.enter_context(closing(self._switchboard(folder, _COORDINATOR)))
                self._board.listen()
                line = stack.enter_context(supervised(self._work, self.workers, folder))
                self._board.attach(line.dup(), SUPERVISOR)
                ready = self._gather(Kind.READY, self.workers)
            except OSError as error:
                raise Broken(f"starting {self.workers:,} workers {describe(error)}") from None
            self.pids = {worker: int(pid) for worker, pid in sorted(ready.items())}
            yield

    def run_round(self, orders: dict[int, bytes]) -> dict[int, bytes]:
        try:
            for worker, order in orders.items():
                self._board.send_jittered(worker, Kind.ORDER, order)
            return self._gather(Kind.REPORT, len(orders))
        except OSError as error:
            raise Broken(f"the coordinator {describe(error)}") from None

    def _gather(self, wanted: Kind, count: int) -> dict[int, bytes]:
        """Wait for a frame of this kind from so many workers, and watch for trouble meanwhile."""
        gathered: dict[int, bytes] = {}
        silent: set[int] = set()
        while len(gathered) < count:
            arrival = self._board.receive(ROLL_CALL_SECONDS if silent else self.timeout)
            if arrival is None:
                if silent:
                    raise self.hung(silent)
                silent = set(range(self.workers))
                for worker in self.pids or gathered:
                    self._board.send(worker, Kind.ROLL_CALL)
                continue
            kind, sender, payload = arrival
            silent.discard(sender)
            if kind == wanted:
                gathered[sender] = payload
            elif kind == Kind.FAILURE:
                raise Broken(f"{self.name(sender)} {payload.decode()}")
            elif kind == Kind.CLOSED and sender == SUPERVISOR:
                raise Broken(f"{self.name(sender)} was killed")
        return gathered

    def _switchboard(self, folder: Path, number: int) -> Switchboard:
        return Switchboard(folder, number, self.setup.jitter / 1000)

    def _work(self, folder: Path, number: int) -> None:
        """The whole life of a worker process."""
        self._board.close()  # The coordinator's.
        board = self._switchboard(folder, number)
        try:
            board.listen()
            Worker(self._host, number, self.workers, _SocketPost(board)).serve()
        except BaseException as error:
            board.send(_COORDINATOR, Kind.FAILURE, describe(error).encode(errors="replace"))
            with suppress(OSError):  # Stay, or the news of its exit could come first.
                while board.receive(ROLL_CALL_SECONDS):
                    pass


class _SocketPost:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        self._ready = False
        self._mail: dict[int, list[Mail]] = defaultdict(list)
        """By round, since a quick peer's parcel for the next may come before the last for this."""

    def receive(self) -> tuple[Order, Iterable[Mail]] | None:
        if not self._ready:
            self._ready = True
            self._board.send(_COORDINATOR, Kind.READY, b"%d" % os.getpid())
        order = None
        while order is None or len(self._mail[order.round]) < order.parcels:
            arrival = self._board.receive()
            assert arrival is not None
            kind, sender, payload = arrival
            if kind == Kind.PARCEL:
                round, mail = decode_parcel(payload)
                self._mail[round].append(mail)
            elif kind == Kind.ORDER:
                order = Order.decode(payload)
            elif kind == Kind.ROLL_CALL:
                self._board.send(_COORDINATOR, Kind.PRESENT)
            elif kind == Kind.CLOSED and sender == _COORDINATOR:
                return None
        return order, self._mail.pop(order.round)

    def send(self, parcels: dict[int, bytes], report: bytes) -> None:
        # The report first: the coordinator has the longer way to go to the next round.
        self._board.send_jittered(_COORDINATOR, Kind.REPORT, report)
        for worker, parcel in parcels.items():
            self._board.send_jittered(worker, Kind.PARCEL, parcel)


def _make_room(workers: int) -> None:
    """Raise the limit on open files as far as the run may need, or refuse the run."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = len(os.listdir("/dev/fd")) + _SPARE_FILES + workers
    if hard != resource.RLIM_INFINITY and hard < needed:
        raise Broken(
            f"{workers:,} workers need {needed:,} file descriptors, and the limit is {hard:,}. "
            "Raise `ulimit -n`, or use fewer --workers."
        )
    wanted = needed + workers  # Two workers that dial each other at once have two connections.
    if soft != resource.RLIM_INFINITY and soft < wanted:
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
