"""The life cycle of a run, and its loop: inject one update, wait for quiescence, check."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

from orientnet.coordinator.checks import Checks
from orientnet.coordinator.engine.admission import Admission
from orientnet.coordinator.engine.failures import error_of, explain, fault_at, runtime_errors
from orientnet.coordinator.engine.summary import Summary, summarise
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.errors import (
    InputError,
    OrientnetError,
)
from orientnet.coordinator.log.header import header
from orientnet.coordinator.log.writer import Recorder
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import NOTHING, Change, World
from orientnet.nodes.core.params import BadParameters
from orientnet.transport.host.blueprint import Blueprint
from orientnet.transport.host.host import fault_of
from orientnet.transport.ops import (
    ADJACENT,
    DELETE_EDGE,
    DELETE_VERTEX,
    QUERY,
    Op,
)
from orientnet.transport.records import Injection, Step
from orientnet.transport.runtime import Broken, Unsettled


class Coordinator:
    """One run. Enter `launched`, then `running`; then `apply` updates, and `finish`."""

    def __init__(self, settings: Settings, recorder: Recorder | None = None) -> None:
        self.settings = settings
        self.recorder = recorder
        self.origin: dict[str, Any] = {}
        """Where the updates come from, for the log's first record and the summary."""
        setup = settings.setup()
        self.world = World(setup.params)
        try:
            self.blueprint = Blueprint(setup.protocol, setup.params)
        except BadParameters as error:
            raise InputError(str(error)) from None
        except Exception as error:
            raise error_of(fault_of(error), "each vertex", self.world) from None
        if settings.orient != Settings.orient and not self.blueprint.is_oriented:
            self.blueprint.notices.append(
                f"{settings.protocol_name} uses no orientation layer, so --orient has no effect"
            )
        guarantees = self.blueprint.guarantees if settings.check != "off" else []
        self.checks = Checks(guarantees, self.world, full=settings.check == "full")
        self._setup = setup
        self.tally = Tally()
        self._admission = Admission(self.world, self.blueprint, self.tally)
        self.change: Change | None = None
        """The update that is settling, or that settled last."""
        self.error: OrientnetError | None = None
        self.interrupted = False

    @contextmanager
    def launched(self) -> Iterator[None]:
        """Open the log's first record and start the runtime, outside any event loop."""
        trace = self.recorder is not None or self.checks.need_sends
        if self.recorder is not None:
            self.recorder.run(header(self.settings, self.blueprint, self.origin))
        with runtime_errors():
            self.runtime = self.settings.runtime_class()(replace(self._setup, trace=trace))
            with self.runtime.launched():
                yield

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self.runtime.running():
            yield

    async def apply(self, update: Update) -> Change | None:
        """Run one update to quiescence and check it. None means that it was skipped.

        An error from the run itself is kept in `error`, and ends the run for good.
        """
        if self.error is not None:
            raise self.error
        change = self._admission.admit(update)
        if change is None:
            return None
        self.change, runtime = change, self.runtime
        started, messages = perf_counter(), runtime.totals.messages
        try:
            if self.recorder is not None:
                self.recorder.update(change, self.world)
            op = change.op
            cut = tuple([w for _, w in change.deleted])
            if op is DELETE_VERTEX and not self.blueprint.protocol.removes_own_edges:
                for w in cut:
                    injection = self._injection(change, DELETE_EDGE, w, (w,))
                    await runtime.settle(injection, self._observe)
                    change.rounds = runtime.round
                cut = ()
            await runtime.settle(self._injection(change, op, change.v, cut), self._observe)
            change.rounds, change.messages = runtime.round, runtime.totals.messages - messages
            self._settled(change)
        except (OrientnetError, Unsettled, Broken) as error:
            self.error = explain(
                error, change.number, self.world, self._round_limit(), self.interrupted
            )
            raise self.error from None
        finally:
            self.tally.seconds += perf_counter() - started
        return change

    def finish(self) -> None:
        """Check the whole graph."""
        try:
            self.checks.whole(self.tally.updates)
        except OrientnetError as error:
            self.error = error
            raise

    def interrupt(self) -> None:
        """Ask for the current update to be the last. Safe in a signal handler."""
        self.interrupted = True
        if hasattr(self, "runtime"):
            self.runtime.cut_short()

    def summary(self) -> Summary:
        try:
            figures = self.checks.figures(self.tally.updates)
        except OrientnetError as error:
            figures, self.error = {}, self.error or error
        return summarise(
            self.settings,
            self.blueprint,
            self.world,
            self.tally,
            self.runtime.totals,
            figures | self.origin,
            self.error,
        )

    def _injection(self, change: Change, op: Op, v: int | None, cut: tuple[int, ...]) -> Injection:
        """The next wake-up of an update, whose rounds go on from those it has had."""
        first, last = change.rounds + 1, change.rounds + self._round_limit()
        return Injection(change.number, op, change.u, v, change.value, first, last, cut)

    def _round_limit(self) -> int:
        return self.settings.max_rounds or 10_000 + 10 * len(self.world.neighbours)

    def _observe(self, round: int, steps: list[Step]) -> None:
        world, change = self.world, self.change
        assert change is not None
        if self.recorder is not None:
            self.recorder.round(change.number, round, steps)
        failure = None
        for vertex, sends, output, witness, notes, answers, fault in steps:
            if output is not None:
                old = world.outputs[vertex]
                world.outputs[vertex] = output
                change.before.setdefault(vertex, old)
                if output.get("out"):
                    self.tally.out_changed(change, round, vertex, old.get("out", ()), output["out"])
            if witness is not None:
                change.witnessed.setdefault(vertex, world.witnesses[vertex])
                world.witnesses[vertex] = witness
            for name, value in notes:
                self.tally.note(name, value)
            if answers:
                change.parts += answers
            if sends and self.checks.need_sends:
                change.sends += [(round, vertex, send) for send in sends]
            if fault is not None and failure is None:
                failure = fault_at(fault, round, vertex, world)
        if failure is not None:
            raise failure

    def _settled(self, change: Change) -> None:
        world, u = self.world, change.u
        if change.op is DELETE_VERTEX:
            del world.neighbours[u]
            change.before.setdefault(u, world.outputs[u])
            change.witnessed.setdefault(u, world.witnesses[u])
            world.outputs[u] = world.witnesses[u] = NOTHING
        elif change.op in (QUERY, ADJACENT):
            try:
                change.answer = self.blueprint.read_answer(change.op, change.parts)
            except Exception as error:
                raise error_of(fault_of(error), "reading the answer", world) from None
        self.tally.settled(change)
        if self.recorder is not None:
            self.recorder.quiet(change)
        self.checks.after(change)
