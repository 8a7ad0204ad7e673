"""The `mpi` runtime: rank 0 is the coordinator, and every other rank is a worker.

A round is two all-to-all exchanges. The first hands out the orders. The second carries the parcels
between workers and the reports to rank 0, and is the barrier.
"""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from time import monotonic, sleep
from typing import TYPE_CHECKING, ClassVar

import msgpack

from orientnet.nodes.catalogue import ORIENTATIONS
from orientnet.nodes.core.node import Node
from orientnet.nodes.core.params import Params
from orientnet.transport.host.host import Host
from orientnet.transport.records import Setup
from orientnet.transport.runtime import Broken, Unavailable
from orientnet.transport.workers.barrier import ROLL_CALL_SECONDS, BarrierRuntime
from orientnet.transport.workers.frames import Mail, Order, decode_parcel
from orientnet.transport.workers.worker import Worker, describe

if TYPE_CHECKING:
    from orientnet.transport.workers.ranks import Ranks

_STOP = msgpack.packb(None)
"""In place of an order it ends a run, and in place of a setup the job."""
_FAILED_STATUS = 3
_INTERRUPTED_STATUS = 130
_LAST_WAIT_SECONDS = 60.0
_HOW_TO_START = "start it as `mpiexec -n 4 orientnet spawn --runtime mpi ...`"


class MpiRuntime(BarrierRuntime):
    options = frozenset({"timeout"})

    _job: ClassVar["Ranks | None"] = None

    @classmethod
    @contextmanager
    def job(cls, protocol: type[Node]) -> Iterator[bool]:
        ranks = _join()
        if ranks.rank > 0:
            _serve(ranks, protocol)
            yield False
            return
        cls._job, status = ranks, _FAILED_STATUS
        try:
            yield True
        except BaseException as error:
            interrupted = isinstance(error, KeyboardInterrupt)
            status = _INTERRUPTED_STATUS if interrupted else getattr(error, "status", status)
            raise
        finally:
            cls._job = None
            if ranks.in_step:
                ranks.broadcast(_STOP, lambda _: None)
            else:  # Not at once: by the exit, the log is closed and the error shown.
                ranks.abort_at_exit(status)

    def name(self, worker: int) -> str:
        return f"rank {worker + 1} (on {self._ranks.hosts[worker + 1]})"

    @contextmanager
    def launched(self) -> Iterator[None]:
        if self._job is None:
            raise Unavailable(
                f"the mpi runtime needs all ranks to run one command; {_HOW_TO_START}"
            )
        ranks = self._ranks = self._job
        self.workers = ranks.size - 1
        ranks.broadcast(_encode_setup(self.setup), self._watcher())
        try:
            yield
        finally:
            if ranks.in_step:
                ranks.broadcast(_STOP, self._watcher())

    def run_round(self, orders: dict[int, bytes]) -> dict[int, bytes]:
        ranks, watch = self._ranks, self._watcher()
        with ranks.commanding():
            ranks.exchange({worker + 1: order for worker, order in orders.items()}, watch)
            reports = ranks.exchange({}, watch)
        return {rank - 1: report for rank, report in reports.items()}

    def _watcher(self) -> Callable[[float], None]:
        """What rank 0 does while it waits: hear of failures, and notice a rank that hangs."""
        ranks, left = self._ranks, self.timeout
        silent: set[int] = set()

        def watch(slept: float) -> None:
            nonlocal left
            while note := ranks.take_note():
                rank, text = note
                if text:
                    raise Broken(f"{self.name(rank - 1)} {text}")
                silent.discard(rank - 1)
                left = ROLL_CALL_SECONDS if silent else self.timeout
            left -= slept
            if left < 0 and silent:
                raise self.hung(silent)
            if left < 0:
                left = ROLL_CALL_SECONDS
                silent.update(range(self.workers))
                for worker in silent:
                    ranks.send_note(worker + 1, "")

        return watch


def _join() -> "Ranks":
    try:
        import_module("mpi4py.MPI")
    except ModuleNotFoundError:
        raise Unavailable("--runtime mpi needs mpi4py; install orientnet's `mpi` extra") from None
    except (ImportError, RuntimeError):
        raise Unavailable(
            "mpi4py found no MPI library. Load your cluster's, or `pip install mpich`."
        ) from None
    from orientnet.transport.workers.ranks import Ranks

    ranks = Ranks()
    if ranks.size < 2:
        raise Unavailable(
            "--runtime mpi needs two ranks or more, since rank 0 hosts no vertex; "
            f"{_HOW_TO_START}, with the mpiexec of the MPI library that mpi4py uses"
        )
    return ranks


def _serve(ranks: "Ranks", protocol: type[Node]) -> None:
    """The whole life of a worker's rank."""
    # A launcher passes these to every rank. Rank 0 ends the run, when its update has settled.
    earlier = {n: signal.signal(n, signal.SIG_IGN) for n in (signal.SIGINT, signal.SIGTERM)}
    post = _RankPost(ranks)
    try:
        while (setup := post.exchange({})[0]) != _STOP:
            host = Host(_decode_setup(setup, protocol))
            Worker(host, ranks.rank - 1, ranks.size - 1, post).serve()
    except BaseException as error:
        # To abort now would kill rank 0 with its log unwritten. It aborts, if it still can.
        ranks.send_note(0, describe(error))
        deadline = monotonic() + _LAST_WAIT_SECONDS
        while monotonic() < deadline:
            ranks.take_note()  # MPI sends only while it is being called.
            sleep(0.01)
        ranks.abort_at_exit(_FAILED_STATUS)
        sys.exit(f"error: rank {ranks.rank} {describe(error)}")
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


class _RankPost:
    def __init__(self, ranks: "Ranks") -> None:
        self._ranks = ranks
        self._parcels: Iterable[bytes] = ()

    def exchange(self, outgoing: dict[int, bytes]) -> dict[int, bytes]:
        return self._ranks.exchange(outgoing, self._answer_roll_call)

    def receive(self) -> tuple[Order, Iterable[Mail]] | None:
        while (order := self.exchange({}).get(0)) is None:
            self._parcels = self.exchange({}).values()  # A round with no work here may bring mail.
        if order == _STOP:
            return None
        return Order.decode(order), [decode_parcel(each)[1] for each in self._parcels]

    def send(self, parcels: dict[int, bytes], report: bytes) -> None:
        outgoing = {worker + 1: parcel for worker, parcel in parcels.items()}
        self._parcels = self.exchange({0: report, **outgoing}).values()

    def _answer_roll_call(self, _slept: float) -> None:
        if self._ranks.take_note():
            self._ranks.send_note(0, "")


def _encode_setup(setup: Setup) -> bytes:
    """All but the protocol, which each rank loads for itself. Rank 0 may have chosen α and n."""
    params = {name: getattr(setup.params, name) for name in Params.__dataclass_fields__}
    orientation = setup.params.orientation
    params["orientation"] = next(k for k, v in ORIENTATIONS.items() if v.load() is orientation)
    return msgpack.packb({**vars(setup), "protocol": None, "params": params})


def _decode_setup(data: bytes, protocol: type[Node]) -> Setup:
    keys = msgpack.unpackb(data)
    keys["params"]["orientation"] = ORIENTATIONS[keys["params"]["orientation"]].load()
    return Setup(**{**keys, "protocol": protocol, "params": Params(**keys["params"])})
