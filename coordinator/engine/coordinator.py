"""The life cycle of a run, and its loop: inject one update, run it to its end, check."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from math import ceil, inf
from time import perf_counter
from typing import Any

from orientnet.coordinator.base.errors import InputError, OrientnetError, RuntimeFailed
from orientnet.coordinator.checks import Checks
from orientnet.coordinator.checks.assumptions import Assumptions
from orientnet.coordinator.config.guarantees import load_guarantee
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.admission import Admission, forget
from orientnet.coordinator.engine.admitted import Admitted
from orientnet.coordinator.engine.always import AlwaysMonitor
from orientnet.coordinator.engine.choices import by_id, unmet, validate_dictated, validate_rounds
from orientnet.coordinator.engine.correctness import Correctness
from orientnet.coordinator.engine.failures import error_of, explain, fault_at, runtime_errors
from orientnet.coordinator.engine.id_order import enrol_in_order, names_in
from orientnet.coordinator.engine.monitor import Monitor
from orientnet.coordinator.engine.numbering import Numbering
from orientnet.coordinator.engine.outputs import take_output, take_patch
from orientnet.coordinator.engine.overlap import Unchecked, as_cuts, singly
from orientnet.coordinator.engine.pending_batch import PendingBatch
from orientnet.coordinator.engine.sampling import sampled
from orientnet.coordinator.engine.stalls import StallMonitor
from orientnet.coordinator.engine.summary import Summary, summarise
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.engine.ticker import Tick, ticking
from orientnet.coordinator.engine.tolerance import one_by_one, validate_overlap, validate_tolerance
from orientnet.coordinator.engine.verdict import checked_names
from orientnet.coordinator.graph.dictation import Dictation, Fate, InboxOrder
from orientnet.coordinator.graph.updates import Name, Update
from orientnet.coordinator.graph.world import NOBODY, Change, World
from orientnet.coordinator.log.header import header
from orientnet.coordinator.log.writer import Recorder
from orientnet.nodes.core.guarantees import Always, Assumes
from orientnet.nodes.core.params import BadParameters
from orientnet.transport.guards.faults import fault_of
from orientnet.transport.guards.reach import mentions
from orientnet.transport.ops import (
    BATCH,
    CUTS,
    DELETE_EDGE,
    DELETE_VERTEX,
    INSERT_EDGE,
    INSERT_VERTEX,
    QUERIES,
    SET,
    START,
    Op,
)
from orientnet.transport.records import (
    LONGEST_DELAY,
    NO_CHOICES,
    Choices,
    Event,
    Injection,
    Setup,
    Step,
    Totals,
)
from orientnet.transport.runtime import Broken, Runtime, Unsettled


class Coordinator:
    """Enter `launched`, then `running`; then `apply` updates, `settle`, and `final_check`."""

    # Python finds attributes and methods fastest while an object's dict has under 30.
    __slots__ = (
        "__dict__", "_gone", "_injection", "_injections", "_length_or_deadline", "_limit",
        "_messages", "_monitors", "_recorders", "_since", "_started", "_unchecked", "_unheard",
        "_unmet", "blueprint", "change", "is_busy", "runtime", "settings", "tally", "world",
    )  # fmt: skip

    def __init__(
        self,
        settings: Settings,
        setup: Setup | None = None,
        origin: Mapping[str, Any] | None = None,
        runtime: type[Runtime] | None = None,
    ) -> None:
        self.settings = settings
        self._origin = origin or {}
        self._runtime_class = runtime or settings.runtime_class()
        self._recorders: Sequence[Recorder] = ()
        self.setup = setup = setup or settings.setup()
        self.world = World(setup.params)
        try:
            self.blueprint = blueprint = sampled(setup)
        except RuntimeFailed:
            raise
        except BadParameters as error:
            raise InputError(str(error)) from None
        except Exception as error:
            raise error_of(fault_of(error), "each vertex", self.world) from None
        validate_tolerance(setup, blueprint)
        for flag, rounds in ("--pace", settings.pace), ("--deadline", settings.deadline):
            if rounds is not None:
                validate_overlap(blueprint, f"{flag} {rounds}")
        self.notices = blueprint.notices
        """What the user should know. More may come during the run."""
        if "orient" in settings.chosen() and not blueprint.is_oriented:
            self.notice(
                f"{settings.protocol_name} uses no orientation layer, so --orient has no effect"
            )
        declared = [*blueprint.guarantees, *map(load_guarantee, settings.guarantees)]
        self.assumptions = Assumptions(declared)
        self.guarantees = checked = [
            each for each in declared if not isinstance(each, Assumes) and settings.check != "off"
        ]
        is_full = settings.check == "full"
        self.checks = Checks(
            [each for each in checked if not isinstance(each, Always)], self.world, is_full
        )
        """Those of settled updates. `always` has those of every round."""
        self.always = Checks(
            [each.guarantee for each in checked if isinstance(each, Always)], self.world, is_full
        )
        self.always.full |= not self.always.are_built_in  # A user's `vertex` may read any other.
        self._is_private = self.checks.are_built_in and not self.always.all
        """Whether nothing keeps an output that it has seen, and no user's code sees the world."""
        self._is_packed = self._runtime_class.has_workers and self._is_private
        self._needs_sends = self.checks.need_sends or self.always.need_sends
        self.tally = Tally()
        self._admission = Admission(setup, blueprint, self.world, self.tally, self.notice)
        self._numbering = Numbering(self.world, setup.seed) if blueprint.is_anonymous else None
        self.takes_batches = self._admission.takes_batches
        self.pending: PendingBatch | None = None
        """The changes that are being gathered into a batch, if an adversary must see them."""
        self.change: Change | None = None
        """The update that is settling, or that settled last."""
        self.error: OrientnetError | None = None
        self.interrupted = False
        self.ticks: list[Tick] = []
        self.listeners: list[Callable[[Change], None]] = []
        """Each is called with every update that has settled, before it is checked."""
        self._is_unkind, self._delay = setup.is_unkind, setup.delay or 1
        self._monitors: list[Monitor] = []
        if StallMonitor.suits(blueprint):
            self._monitors.append(StallMonitor(self.world, self._delay))
        if self.always.all:
            self._monitors.append(AlwaysMonitor(self.always))
        self._limit = 0
        self._unmet: dict[int, Dictation] = {}
        self._unheard: int | None = None
        """The update's first round, while a monitor has yet to hear of it."""
        self._seen: Counter[str] = Counter()
        self.is_busy = False
        """Whether the last update ended with a message in flight or a timer set."""
        self._since = 0
        self._unchecked: Unchecked | None = None
        self._correctness: Correctness | None = None

    @cached_property
    def reads_max_degree(self) -> bool:
        """Whether the code of the protocol's layers or of its checks names it."""
        classes = [*self.blueprint.classes, *map(type, (*self.checks.all, *self.always.all))]
        code = [each for cls in classes for base in cls.__mro__ for each in vars(base).values()]
        return mentions(self.blueprint.classes, code, "max_degree")

    @property
    def runs_only_layers(self) -> bool:
        """Whether no check, assumption or schedule of the user's runs beside the protocol."""
        has_own = self.assumptions or callable(self.setup.schedule)
        return self.checks.are_built_in and self.always.are_built_in and not has_own

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def enrol(self, names: Iterable[Name]) -> None:
        """Under `--ids`, give these vertices their ids, before any of them comes."""
        ids, seed = self.settings.ids, self.settings.seed
        if ids is not None and (text := enrol_in_order(self.world, names, ids, seed)):
            self.notice(text)

    @contextmanager
    def launched(self, recorders: Sequence[Recorder] = ()) -> Iterator[None]:
        """Record the log's first record and start the runtime, outside any event loop."""
        self._recorders, trace = (
            recorders,
            bool(recorders) or self._needs_sends or callable(self.setup.schedule),
        )
        for recorder in recorders:
            recorder.run(header(self.settings, self.setup, self.blueprint, self._origin))
            self.ticks.append(recorder.flush)
        with runtime_errors():
            self.runtime = self._runtime_class(replace(self.setup, trace=trace))
            self.ticks.append(self.runtime.watch)
            # The thread comes second, since a runtime may fork.
            with self.runtime.launched(), ticking(self.ticks, self.setup.timeout):
                yield

    def running(self) -> AbstractAsyncContextManager[None]:
        return self.runtime.running()

    async def apply(self, update: Update) -> Change | None:
        """Run one update to its end and check it. None means that it was skipped.

        An error from the run itself is kept in `error`, and ends the run for good.
        """
        if (
            not self.takes_batches
            and isinstance(update, Update)
            and (update[0] is BATCH or update[0] is START)
            and update.changes
            and not self._opens(update.op)
        ):
            return await self._apply_singly(update)
        change = self.begin(update)
        if change is not None:
            await self.advance()
            self.finish()
        return change

    async def settle(self) -> None:
        """After the last update, if its length ended before the network was quiet, wait."""
        if self._unchecked is not None:
            await self.apply(Update.wait())

    def begin(self, update: Update) -> Change | None:
        """Put an update on the graph and hand it to its vertices, unless it is skipped."""
        if self.error is not None:
            raise self.error
        if self._is_packed:  # No sooner, as the last update's would be unpacked again at once.
            self.world.pack()
        op: Op | None = None
        dictated: Sequence[Dictation] = ()
        lasts, waits = self.settings.pace, False
        if is_plain := type(update) is Update:
            op = update[0]
        elif isinstance(update, Update):
            op, dictated = update.op, update.dictated
        if dictated:
            validate_dictated(self.blueprint, dictated)
        if op is None:
            lasts = None
        elif not is_plain or op is BATCH:
            lasts, waits = self._length(update)
        if lasts is not None or self.is_busy:
            update = as_cuts(update)
        if self.settings.ids is not None and op is not None:
            self.enrol(names_in([update]))
        if self.blueprint.starts and self._opens(op):
            admitted = self._admission.admit_batch(Update(START, update.changes))
        elif op is BATCH or op is START:
            admitted = self._admission.admit_batch(Update(BATCH, update.changes))
        else:
            admitted = self._admission.admit(update)
        if admitted is None and waits:
            admitted = Admitted()
            admitted.change = Change(self.tally.updates + 1, BATCH, NOBODY, None, None)
        if admitted is None:
            for each in dictated:
                self.notice(unmet(each, self.tally.updates + 1))
            return None
        self._gone, self._messages = admitted.gone, self.runtime.totals.messages
        earlier, change = self.change, admitted.change
        self.change, change.lasts, self._started = change, lasts, perf_counter()
        if earlier is not None and (earlier.busy or earlier.lasts is not None):
            change.first_round = earlier.last_round + 1
            if earlier.busy:
                self.tally.overlap(earlier, change)
        else:
            self._since = change.number
        self._length_or_deadline = lasts or self.settings.deadline
        if self._length_or_deadline and self._correctness is None:
            self._correctness = Correctness(self.checks, keeps_spans=bool(self._recorders))
            self._monitors += [self._correctness] * self._correctness.is_able
        known = by_id(self.world, dictated) if dictated else {}
        if dictated:
            change.dictated = list(known.values())
            self._unmet = dict(
                enumerate([*known, *(each for each in dictated if each not in known)])
            )
        if self._numbering is not None:
            met = self._numbering.choose(admitted, change.dictated)
            self._unmet = {
                at: each for at, each in self._unmet.items() if known.get(each) not in met
            }
        told = self.settings.max_degree
        if told is not None and self.tally.peak_degree > told and self.reads_max_degree:
            self.notice(f"a degree has passed `params.max_degree`, which is {told:,}")
        try:
            for recorder in self._recorders:
                recorder.update(change, self.world)
            for monitor in self._monitors:
                monitor.begin(change)
            if self.assumptions:
                self._assume(change)
            if self.is_busy and (change.deleted or admitted.lost):
                self.runtime.cut(change.first_round - 1, change.deleted, admitted.lost)
        except (OrientnetError, Broken) as error:
            raise self._failed(error) from None
        self._injections = self._wake_ups(admitted, update)
        self._injection: Injection | None = next(self._injections)
        self.runtime.begin(self._injection)
        for monitor in self._monitors:
            if monitor.needs_first_round:
                self._unheard = self._injection.first_round
        return change

    async def advance(self, until: float = inf) -> bool:
        """Run the update's rounds up to this one, and say whether it has ended."""
        runtime, change = self.runtime, self.change
        assert change is not None
        try:
            if self._unheard is not None and self._unheard <= until:
                await runtime.advance(self._observe, self._unheard)
                if self._unheard is not None:
                    self._observe(self._unheard, [])
            while (injection := self._injection) is not None:
                end = injection.last_round if self._length_or_deadline else inf
                is_quiet = await runtime.advance(self._observe, end if end < until else until)
                if not is_quiet and until < end:
                    break
                last = runtime.round if is_quiet and not change.lasts else injection.last_round
                change.rounds = last - change.first_round + 1
                if not (is_quiet or change.lasts) and (injection.unlinked or injection.gone):
                    is_quiet = runtime.cut(last, injection.unlinked, injection.gone)
                change.busy = self.is_busy = not is_quiet
                if injection.unlinked or injection.gone:
                    runtime.finish(injection)
                self._injection = next(self._injections, None)
                if self._injection is not None:
                    runtime.begin(self._injection)
        except (OrientnetError, Unsettled, Broken) as error:
            raise self._failed(error) from None
        return self._injection is None

    def finish(self) -> None:
        """Count, record and check an update that has ended."""
        world, change = self.world, self.change
        assert change is not None
        change.messages = self.runtime.totals.messages - self._messages
        for vertex in self._gone:
            forget(world, change, vertex)
        while self._unmet:
            self.notice(unmet(self._unmet.pop(next(iter(self._unmet))), change.number))
        try:
            for monitor in self._monitors:
                monitor.finish(change)
            if change.op in QUERIES:
                change.answer = self._answer(change)
                self.tally.asked.add(change.op)
            self.tally.settled(change)
            for recorder in self._recorders:
                recorder.quiet(change)
            for listener in self.listeners:
                listener(change)
            if self._unchecked is None and not (change.busy and change.lasts):
                self.checks.after(change)
            else:
                self._check_in_time(change)
        except OrientnetError as error:
            raise self._failed(error) from None
        self.tally.seconds += perf_counter() - self._started

    def final_check(self) -> None:
        """Check the whole graph, and that the vertices have shared nothing."""
        try:
            with runtime_errors():
                fault = self.runtime.audit()
            if fault is not None:
                error = error_of(fault, "one vertex", self.world)
                error.update = self.tally.updates
                raise error
            self.checks.whole(self.tally.updates, is_last=True)
            self.always.whole(self.tally.updates)
        except OrientnetError as error:
            self.error = self._blamed(error)
            raise self.error from None

    def interrupt(self) -> None:
        """Ask for the current update to be the last. Safe in a signal handler."""
        self.interrupted = True
        if hasattr(self, "runtime"):
            self.runtime.cut_short()

    def summary(self) -> Summary:
        try:
            figures = self.checks.figures(self.tally.updates) | self.always.figures(
                self.tally.updates
            )
        except OrientnetError as error:
            figures, self.error = {}, self.error or error
        if self._correctness is not None:
            figures |= self._correctness.figures()
        totals = self.runtime.totals if hasattr(self, "runtime") else Totals()
        return summarise(
            self.settings,
            self.setup,
            self.blueprint,
            self.world,
            self.tally,
            totals,
            figures,
            checked_names(self.guarantees, self.tally.asked),
            self._origin,
            self.error,
        )

    def _length(self, update: Update) -> tuple[int | None, bool]:
        """Its length, and whether time passes for it even if it changes nothing."""
        if update.lasts is not None:
            if self._correctness is None:
                validate_overlap(self.blueprint, f"`{update}`")
            return self.settings.pace or update.lasts, True
        if update.op is BATCH and not update.u:
            return None, self.is_busy
        return self.settings.pace, False

    def _check_in_time(self, change: Change) -> None:
        """Guarantees are enforced when the network is quiet, and at a deadline."""
        unchecked = self._unchecked = self._unchecked or Unchecked(self.world, change.first_round)
        unchecked.add(change)
        if not (change.busy and change.lasts):
            self._unchecked = None
            self.checks.after(unchecked.as_batch())

    def _opens(self, op: object) -> bool:
        """Whether an update of this kind would now lay down the graph for `on_start`."""
        is_first = self.blueprint.starts and not self.tally.changes
        return is_first and op in (BATCH, START, INSERT_EDGE, INSERT_VERTEX)

    async def _apply_singly(self, batch: Update) -> Change | None:
        if self.error is not None:
            raise self.error
        self.notice(one_by_one(self.blueprint))
        change = None
        for each in batch.dictated:
            self.notice(f"`{each}` is left out, as its batch is not taken whole")
        changes = self._admission.valid_changes(batch)
        if batch.lasts is not None:
            validate_overlap(self.blueprint, f"`{batch}`")
        for update in singly(changes, batch.lasts):
            if not self.interrupted:
                change = await self.apply(update) or change
        return change

    def _wake_ups(self, admitted: Admitted, update: Update) -> Iterator[Injection]:
        """The wake-ups of an update. The rounds of each go on from those that it has had."""
        change, delay = admitted.change, self._delay
        vertices = len(self.world.neighbours) + len(admitted.gone)
        choices = NO_CHOICES
        if self.setup.schedule == "weight":
            weights = (each[3] or 1 for each in change.changes if each[0] is not SET)
            delay = self._delay = ceil(min(LONGEST_DELAY, max([delay, *weights])))
        self._limit = self.settings.max_rounds or (10_000 + 10 * vertices) * delay
        if self._is_unkind and change.op not in (BATCH, START):
            # As the log has it, so that a replay draws the same arrivals.
            text = str(update._replace(value=change.changes[0][3]))
            self._seen[text] += 1
            choices = Choices(f"{text} {self._seen[text]}")
        if change.dictated:
            fates = [each for each in change.dictated if isinstance(each, Fate)]
            orders = [each for each in change.dictated if isinstance(each, InboxOrder)]
            choices = Choices(choices.salt, fates, orders)
            self._limit += (
                0 if self.settings.max_rounds else sum(each.rounds or 0 for each in fates)
            )
        if self._since != change.number:
            choices = choices._replace(since=self._since)
        self._limit = self._length_or_deadline or self._limit
        fields = (
            change.number,
            admitted.events,
            admitted.born,
            change.first_round,
            change.first_round - 1 + self._limit,
            admitted.unlinked,
            admitted.gone,
            change.op is START,
            choices,
        )
        whole = tuple.__new__(Injection, fields)  # Half the cost of calling the class.
        if (
            change.op is not DELETE_VERTEX
            or self.takes_batches
            or self.blueprint.protocol.removes_own_edges
        ):
            return iter((whole,))
        return self._edge_by_edge(whole, change)

    def _edge_by_edge(self, deletion: Injection, change: Change) -> Iterator[Injection]:
        def next_in_time(injection: Injection) -> Injection:
            return injection._replace(
                first_round=change.last_round + 1, last_round=change.last_round + self._limit
            )

        for u, w in deletion.unlinked:
            events: dict[int, list[Event | int]] = {
                u: [Event(DELETE_EDGE, w)],
                w: [Event(DELETE_EDGE, u)],
            }
            yield next_in_time(deletion._replace(events=events, unlinked=[(u, w)], gone=()))
        yield next_in_time(deletion._replace(unlinked=()))

    def _observe(self, round: int, steps: list[Step]) -> None:
        world, change = self.world, self.change
        assert change is not None
        for recorder in self._recorders:
            recorder.round(change.number, round, steps)
        failure = self._unheard = None
        for vertex, sends, output, witness, notes, answers, fault, patch, met in steps:
            if output is not None:
                take_output(world, self.tally, change, round, vertex, output)
            elif patch is not None:
                take_patch(world, self.tally, change, round, vertex, patch, self._is_private)
            if witness is not None:
                change.witnessed.setdefault(vertex, world.witnesses[vertex])
                world.witnesses[vertex] = witness
            for name, value in notes:
                self.tally.note(name, value)
            if answers:
                change.parts += answers
            if sends and self._needs_sends:
                change.sends += zip(repeat(round), repeat(vertex), sends)
            if sends and callable(self.setup.schedule):
                for dst, _, _, arrives in sends:
                    if arrives is None and _is_cut(change, round, vertex, dst):
                        continue
                    what = "a message that --schedule " + ("delays" if arrives else "loses")
                    validate_rounds(self.blueprint, arrives and arrives - round, what)
            for place in met:
                self._unmet.pop(place, None)
            if fault is not None and failure is None:
                failure = fault_at(fault, round, vertex, world)
        if failure is not None:
            raise failure
        for monitor in self._monitors:
            monitor.round(change, round, steps)

    def _answer(self, change: Change) -> Any:
        try:
            return self.blueprint.read_answer(change.op, change.parts)
        except Exception as error:
            if self._unchecked is not None or (change.busy and change.lasts):
                return None  # Some of its parts may be on their way.
            raise error_of(fault_of(error), "reading the answer", self.world) from None

    def _failed(self, cause: Exception) -> OrientnetError:
        """End the run with an error from inside the update."""
        change = self.change
        assert change is not None
        for monitor in self._monitors:
            if isinstance(cause, Unsettled) and not self.interrupted:
                cause = monitor.diagnose(change) or cause
        error = explain(
            cause, change.number, self.world, self._limit, self.setup.loss, self.interrupted
        )
        self.error = self._blamed(error)
        return self.error

    def _assume(self, change: Change) -> None:
        names = self.world.names
        self.assumptions.apply(
            Update(op, names[u], None if v is None else names[v], number)
            for op, u, v, number in change.changes
        )
        if change.op is START and (error := self.assumptions.broken()):
            raise error

    def _blamed(self, error: OrientnetError) -> OrientnetError:
        """A protocol's failure on a graph that it does not expect is the input's fault."""
        outside = (
            self.assumptions.broken() if error.status == 1 and error.kind != "diverged" else None
        )
        if outside is None:
            return error
        outside.message += f". That may be why {error.message}"
        outside.update, outside.round = error.update, error.round
        return outside


def _is_cut(change: Change, round: int, u: int, v: int) -> bool:
    """Whether this is the round in which the update cuts the link between u and v."""
    cuts = ({a, b} - {None} for op, a, b, _ in change.changes if op in CUTS)
    return round == change.first_round and any(ends <= {u, v} for ends in cuts)
