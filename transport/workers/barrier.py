"""The coordinator's side of the round barrier, for vertices that live in other processes.

Each round the coordinator orders the workers that have work in it, and waits for their reports. A
report lists the parcels of mail that were sent, so a later order can tell its worker how many to
wait for. The barrier therefore rests on counting, and no delay can break it. The parcels themselves
go from worker to worker.
"""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

from orientnet.transport.host.blueprint import Blueprint
from orientnet.transport.records import Fault, Injection, Observer, Setup, Step, Totals
from orientnet.transport.runtime import Broken, Runtime, Unsettled
from orientnet.transport.workers.frames import Board, Duty, Kind, Order, Report
from orientnet.transport.workers.placement import Home, placement
from orientnet.transport.workers.worker import describe

ROLL_CALL_SECONDS = 1.0
"""After the timeout every worker is called, since one that is late may only wait for another."""

_STEP, _NAME_AWAKE = int(Duty.STEP), int(Duty.NAME_AWAKE)  # Quicker to look up, and to pack.

Retired = tuple[list[tuple[int, int]], list[int]]


class BarrierRuntime(Runtime):
    """A runtime with workers. A subclass starts them, and then calls `connect`."""

    needs_trio = False  # Each worker has an event loop; the coordinator only waits for them.

    workers: int
    home: Home
    """The worker that hosts a vertex."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.totals = Totals(state_bound=Blueprint(setup).memory_bound)
        self.in_step = True
        """False if a round was left half done, so that the workers can take no other order."""
        self.totals.crossed = 0
        self._retired: dict[int, list[Retired]] = defaultdict(list)

    @abstractmethod
    def name(self, worker: int) -> str:
        """What to call a worker in an error."""

    def connect(self, board: Board, workers: int) -> dict[int, bytes]:
        """Wait until every worker is ready, and return what each said."""
        self._board, self.workers, self.home = board, workers, placement(self.setup, workers)
        self._ready: dict[int, bytes] = {}
        return self._gather(Kind.READY, workers, self._ready)

    async def settle(self, injection: Injection, observe: Observer) -> None:
        self.round, self.last_round = injection.first_round - 1, injection.last_round
        shares = self._shares(injection)
        due = dict.fromkeys(shares, injection.first_round)
        parcels: dict[int, dict[int, int]] = {}  # By the round of arrival, and by worker.
        while due or parcels:
            number = self.round = min([*due.values(), *parcels])
            duty = _NAME_AWAKE if number > self.last_round else _STEP
            arriving = parcels.pop(number, {})
            for worker in [worker for worker in due if due[worker] == number]:
                del due[worker]
                arriving.setdefault(worker, 0)
            orders = {}
            for worker, count in arriving.items():
                share, retired = shares.pop(worker, None), self._retired.pop(worker, ())
                orders[worker] = Order(
                    injection.number, number, duty, count, injection.salt, share, retired
                )
            reports = self._run_round(orders)
            if duty == _NAME_AWAKE:
                raise Unsettled(number, min(report.least_awake for report in reports.values()))
            steps: list[Step] = []
            for worker, report in reports.items():
                self._add_up(report)
                steps += report.steps
                if report.next_round is not None:
                    due[worker] = report.next_round
                elif worker in due:
                    del due[worker]
                for receiver, arrives in report.mailed:
                    counts = parcels.setdefault(arrives, {})
                    counts[receiver] = counts.get(receiver, 0) + 1
            if steps:
                steps.sort(key=itemgetter(0))
                observe(number, steps)
        if injection.unlinked or injection.gone:
            self._retire(injection.unlinked, injection.gone)

    def audit(self) -> Fault | None:
        if not self.setup.twin:
            return None
        reports = self._run_round(dict.fromkeys(range(self.workers), Order(0, 0, Duty.AUDIT)))
        return next(
            (step.fault for _, report in sorted(reports.items()) for step in report.steps), None
        )

    def _shares(self, injection: Injection) -> dict[int, Injection]:
        """What each worker needs of an update: the events and the names of its own vertices."""
        shares: dict[int, Injection] = {}
        home, born = self.home, injection.born
        for vertex, events in injection.events.items():
            worker = home(vertex)
            if worker not in shares:
                shares[worker] = injection._replace(events={}, born={}, unlinked=(), gone=())
            shares[worker].events[vertex] = events
            if vertex in born:
                shares[worker].born[vertex] = born[vertex]
        injection.events.clear()
        return shares

    def _run_round(self, orders: dict[int, Order]) -> dict[int, Report]:
        self.in_step = False
        try:
            for worker, order in orders.items():
                self._board.send_jittered(worker, Kind.ORDER, order.encode())
            reports = self._gather(Kind.REPORT, len(orders), {})
        except OSError as error:
            raise Broken(f"the coordinator {describe(error)}") from None
        self.in_step = True
        return {worker: Report.decode(data) for worker, data in reports.items()}

    def _gather(self, wanted: Kind, count: int, gathered: dict[int, bytes]) -> dict[int, bytes]:
        """Wait for a frame of this kind from so many workers, and watch for trouble meanwhile."""
        silent: set[int] = set()
        while len(gathered) < count:
            arrival = self._board.receive(ROLL_CALL_SECONDS if silent else self.setup.timeout)
            if arrival is None:
                if silent:
                    raise self._hung(silent)
                silent = set(range(self.workers))
                for worker in self._ready:
                    self._board.send(worker, Kind.ROLL_CALL)
                continue
            kind, sender, payload = arrival
            silent.discard(sender)
            if kind == wanted:
                gathered[sender] = payload
            elif kind == Kind.FAILURE:
                raise Broken(f"{self.name(sender)} {payload.decode()}")
            elif kind == Kind.CLOSED and sender < 0:
                raise Broken(f"{self.name(sender)} was killed")
        return gathered

    def _hung(self, silent: set[int]) -> Broken:
        """The error for workers that missed both the timeout and the roll call."""
        others = f", nor have {len(silent) - 1:,} more" if len(silent) > 1 else ""
        return Broken(
            f"{self.name(min(silent))} has not answered for {self.setup.timeout:g} s{others}. "
            "It is stopped, or in a call that Python cannot break; if such a call can take this "
            "long, raise --timeout."
        )

    def _add_up(self, report: Report) -> None:
        totals = self.totals
        totals.messages += report.messages
        totals.lost += report.lost
        totals.crossed = (totals.crossed or 0) + report.crossed
        totals.peak_link_words = max(totals.peak_link_words, report.peak_link_words)
        totals.peak_state_words = max(totals.peak_state_words, report.peak_state_words)
        if report.state_bound is not None:
            totals.state_bound = max(totals.state_bound or 0, report.state_bound)

    def _retire(self, unlinked: Iterable[tuple[int, int]], gone: Iterable[int]) -> None:
        """Leave word of a deletion for each worker's next order; it cannot matter before then."""
        shares: dict[int, Retired] = defaultdict(lambda: ([], []))
        for link in unlinked:
            for worker in set(map(self.home, link)):
                shares[worker][0].append(link)
        for vertex in gone:
            shares[self.home(vertex)][1].append(vertex)
        for worker, share in shares.items():
            self._retired[worker].append(share)
