"""The coordinator's side of the round barrier, for vertices that live in other processes.

Each round the coordinator orders the workers that have work in it, and waits for their reports. A
report names the workers that were sent mail, so the next orders can tell each one how many parcels
to wait for. The barrier therefore rests on counting, and no delay can break it. The parcels
themselves go from worker to worker.
"""

from abc import abstractmethod
from collections import defaultdict
from operator import attrgetter

from orientnet.transport.host.blueprint import Blueprint
from orientnet.transport.ops import Op
from orientnet.transport.records import Injection, Observer, Setup, Step, Totals
from orientnet.transport.runtime import Broken, Runtime, Unsettled
from orientnet.transport.workers.frames import Order, Report

TIMEOUT_SECONDS = 20.0
ROLL_CALL_SECONDS = 1.0
"""After the timeout every worker is called, since one that is late may only wait for another."""


def home(vertex: int, workers: int) -> int:
    """The worker that hosts a vertex."""
    return vertex % workers


class BarrierRuntime(Runtime):
    """A runtime with workers. A subclass starts them, and carries orders and reports."""

    needs_trio = False  # Each worker has an event loop; the coordinator only waits for them.

    workers: int

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.totals = Totals(state_bound=Blueprint(setup.protocol, setup.params).memory_bound)
        self.timeout = setup.timeout or TIMEOUT_SECONDS
        self._retired: dict[int, list[Injection]] = defaultdict(list)

    @abstractmethod
    def run_round(self, orders: dict[int, bytes]) -> dict[int, bytes]:
        """Give these workers their orders, and return the report of each."""

    @abstractmethod
    def name(self, worker: int) -> str:
        """What to call a worker in an error."""

    def hung(self, silent: set[int]) -> Broken:
        """The error for workers that missed both the timeout and the roll call."""
        others = f", nor have {len(silent) - 1:,} more" if len(silent) > 1 else ""
        return Broken(
            f"{self.name(min(silent))} has not answered for {self.timeout:g} s{others}. Look for "
            "a handler that never returns; if a round can take this long, raise --timeout."
        )

    async def settle(self, injection: Injection, observe: Observer) -> None:
        self.last_round = injection.last_round
        ends = (injection.u,) if injection.v is None else (injection.u, injection.v)
        due = {home(end, self.workers): injection.first_round for end in ends}
        parcels: dict[int, int] = {}
        while due:
            number = self.round = min(due.values())
            overdue = number > self.last_round
            waking = injection if number == injection.first_round else None
            orders = {
                worker: Order(
                    injection.number,
                    number,
                    overdue,
                    parcels.pop(worker, 0),
                    waking,
                    self._retired.pop(worker, ()),
                ).encode()
                for worker, round in due.items()
                if round == number
            }
            reports = {w: Report.decode(data) for w, data in self.run_round(orders).items()}
            if overdue:
                raise Unsettled(number, min(report.least_awake for report in reports.values()))
            steps: list[Step] = []
            for worker, report in reports.items():
                self._add_up(report)
                steps += report.steps
                if report.next_round is None:
                    del due[worker]
                else:
                    due[worker] = report.next_round
                for receiver in report.mailed:
                    parcels[receiver] = parcels.get(receiver, 0) + 1
            for receiver in parcels:
                due[receiver] = number + 1
            if steps:
                observe(number, sorted(steps, key=attrgetter("vertex")))
        if injection.cut or injection.op is Op.DELETE_VERTEX:
            self._retire(injection)

    def _add_up(self, report: Report) -> None:
        totals = self.totals
        totals.messages += report.messages
        totals.peak_link_words = max(totals.peak_link_words, report.peak_link_words)
        totals.peak_state_words = max(totals.peak_state_words, report.peak_state_words)
        if report.state_bound is not None:
            totals.state_bound = max(totals.state_bound or 0, report.state_bound)

    def _retire(self, injection: Injection) -> None:
        """Leave word of a deletion for each worker's next order; it cannot matter before then."""
        cuts: dict[int, list[int]] = defaultdict(list)
        for neighbour in injection.cut:
            cuts[home(neighbour, self.workers)].append(neighbour)
        cuts[home(injection.u, self.workers)] = list(injection.cut)
        for worker, cut in cuts.items():
            self._retired[worker].append(injection._replace(cut=tuple(cut)))
