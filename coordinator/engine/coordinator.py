"""The update loop: inject one update, wait for quiescence, check."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

from orientnet.coordinator.checks import Checks
from orientnet.coordinator.debug.vocabulary import vocabulary
from orientnet.coordinator.errors import (
    InputError,
    Interrupted,
    OrientnetError,
    ProtocolCrashed,
    RuleBroken,
    RuntimeFailed,
)
from orientnet.coordinator.log import Recorder
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.summary import Summary
from orientnet.coordinator.tally import Tally
from orientnet.coordinator.updates import Name, Update
from orientnet.coordinator.world import NOTHING, Change, World
from orientnet.nodes.guarantees import Oriented
from orientnet.nodes.params import BadParameters
from orientnet.transport.blueprint import Blueprint
from orientnet.transport.host import fault_of
from orientnet.transport.ops import (
    ADJACENT,
    DELETE_EDGE,
    DELETE_VERTEX,
    INSERT_EDGE,
    INSERT_VERTEX,
    QUERY,
    SET,
    Op,
)
from orientnet.transport.records import PROMISE, Fault, Injection, Step
from orientnet.transport.runtime import Broken, Unavailable, Unsettled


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
            raise self._error(fault_of(error), "each vertex") from None
        if settings.orient != Settings.orient and not self._is_oriented():
            self.blueprint.notices.append(
                f"{settings.protocol_name} uses no orientation layer, so --orient has no effect"
            )
        guarantees = self.blueprint.guarantees if settings.check != "off" else []
        self.checks = Checks(guarantees, self.world, full=settings.check == "full")
        self._setup = setup
        self.tally = Tally()
        self.change: Change | None = None
        """The update that is settling, or that settled last."""
        self.error: OrientnetError | None = None
        self.interrupted = False

    @contextmanager
    def launched(self) -> Iterator[None]:
        """Open the log's first record and start the runtime, outside any event loop."""
        trace = self.recorder is not None or self.checks.need_sends
        if self.recorder is not None:
            self.recorder.run(self._header())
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
        change = self._admit(update)
        if change is None:
            return None
        self.change, runtime = change, self.runtime
        started, messages = perf_counter(), runtime.totals.messages
        try:
            if self.recorder is not None:
                self.recorder.update(change)
            op = change.op
            cut = () if op is INSERT_EDGE else tuple([w for _, w in change.edges])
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
            self.error = self._explain(error, change)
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
        world, tally, blueprint, settings = self.world, self.tally, self.blueprint, self.settings
        totals = self.runtime.totals
        outputs = [world.outputs[vertex] for vertex in world.neighbours]
        sizes = {}
        if any("mate" in output for output in outputs):
            sizes["matching_size"] = sum(o.get("mate") is not None for o in outputs) // 2
        if any("cover" in output for output in outputs):
            sizes["cover_size"] = sum(o.get("cover", False) for o in outputs)
        delta = blueprint.parameters.get("delta")
        bounds = [g.transient for g in blueprint.guarantees if isinstance(g, Oriented)]
        try:
            figures = self.checks.figures(tally.updates)
        except OrientnetError as error:
            figures, self.error = {}, self.error or error
        return Summary(
            ok=self.error is None,
            protocol=settings.protocol_name,
            orient=settings.orient if self._is_oriented() else None,
            runtime=settings.runtime,
            model=str(blueprint.model),
            check=settings.check,
            alpha=settings.alpha,
            delta=None if delta is None else int(delta),
            vertices=len(world.neighbours),
            edges=world.edge_count,
            updates=tally.updates,
            rounds=tally.rounds,
            messages=totals.messages,
            flips=tally.flips,
            cascades=tally.notes.get("cascade", {}).get("count", 0),
            max_rounds=tally.max_rounds,
            max_messages=tally.max_messages,
            peak_degree=tally.peak_degree,
            peak_outdegree=tally.peak_outdegree,
            outdegree_bound=figures.get("outdegree_bound", bounds[0] if bounds else None),
            settled_outdegree=max((len(o.get("out", ())) for o in outputs), default=0),
            peak_state_words=totals.peak_state_words if self._setup.meter else None,
            state_bound=totals.state_bound,
            peak_link_words=totals.peak_link_words,
            skipped=dict(tally.skipped),
            notes={name: dict(entry) for name, entry in sorted(tally.notes.items())},
            seconds=round(tally.seconds, 6),
            error=self.error,
            extra={**blueprint.parameters, **sizes, **figures, **self.origin},
        )

    def _is_oriented(self) -> bool:
        return self.world.params.orientation in self.blueprint.classes

    def _header(self) -> dict[str, Any]:
        """The `run` record: enough to make the same `Settings` again."""
        settings, params = self.settings, self.world.params
        return {
            **vars(settings),
            "protocol": settings.protocol_name,
            "delta": params.delta,
            "delta_given": params.delta_given,
            "peel": params.peel,
            "model": self.blueprint.model,
            **vocabulary(self.blueprint),
            **self.origin,
        }

    def _admit(self, update: Update) -> Change | None:
        """Apply an update to the coordinator's graph, or count it as skipped."""
        world = self.world
        op, name, other, value = _vetted(update)
        u = world.find(name)
        v = None if other is None else world.find(other)
        reason = None
        if op is INSERT_EDGE:
            if u == v and str(name) == str(other):
                reason = "self_loop"
            elif world.has_edge(u, v):
                reason = "duplicate_edge"
        elif op is DELETE_EDGE:
            if not world.has_edge(u, v):
                reason = "self_loop" if str(name) == str(other) else "absent_edge"
        elif not self.blueprint.takes(op):
            reason = "not_taken_by_protocol"
        elif op is INSERT_VERTEX:
            reason = None if u is None else "duplicate_vertex"
        elif op is not SET and (u is None or (other is not None and v is None)):
            reason = "absent_vertex"
        elif op is ADJACENT and u == v:
            reason = "self_loop"
        if reason is not None:
            self.tally.skipped[reason] += 1
            return None

        if u is None:
            u = self._create(name)
        if other is not None and v is None:
            v = self._create(other)
        change = Change(self.tally.updates + 1, op, u, v, value)
        if op is DELETE_VERTEX:
            change.edges = [(u, w) for w in sorted(world.neighbours[u])]
        elif v is not None and op is not ADJACENT:
            change.edges = [(u, v)]
        for a, b in change.edges:
            at_a, at_b = world.neighbours[a], world.neighbours[b]
            if op is INSERT_EDGE:
                at_a[b] = at_b[a] = None
                world.edge_count += 1
                if len(at_a) > self.tally.peak_degree or len(at_b) > self.tally.peak_degree:
                    self.tally.peak_degree = max(len(at_a), len(at_b))
            else:
                del at_a[b], at_b[a]
                world.edge_count -= 1
        return change

    def _create(self, name: Name) -> int:
        vertex = self.world.ids.get(str(name))
        if vertex is None:
            vertex = self.world.enrol(name)
            if self.recorder is not None:
                self.recorder.vertex(vertex, str(name))
        self.world.neighbours[vertex] = {}
        return vertex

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
                failure = self._error(fault, f"vertex {world.quote(vertex)}")
                failure.round, failure.vertex = round, str(world.names[vertex])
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
                raise self._error(fault_of(error), "reading the answer") from None
        self.tally.settled(change)
        if self.recorder is not None:
            self.recorder.quiet(change)
        self.checks.after(change)

    def _error(self, fault: Fault, subject: str) -> OrientnetError:
        text = fault.text
        if fault.other is not None:
            text = text.replace("{other}", self.world.quote(fault.other))
        if fault.traceback is not None:
            return ProtocolCrashed(f"{subject} {text}", rule=fault.rule, traceback=fault.traceback)
        if fault.rule == PROMISE:
            return InputError(f"{subject} {text}", rule=fault.rule)
        return RuleBroken(f"{subject} {text} [rule: {fault.rule}]", rule=fault.rule)

    def _explain(self, cause: Exception, change: Change) -> OrientnetError:
        """Give an error from inside an update its place."""
        error: OrientnetError
        if isinstance(cause, OrientnetError):
            error = cause
        elif not isinstance(cause, Unsettled):
            error = RuntimeFailed(str(cause))
        elif self.interrupted:
            error = Interrupted("interrupted before it settled")
        else:
            fault = Fault(
                "quiescence",
                f"is still awake; an update must settle within {self._round_limit()} rounds. "
                "Look for a message or timer that repeats for ever, or raise --max-rounds.",
            )
            error = self._error(fault, f"vertex {self.world.quote(cause.vertex)}")
            error.round, error.vertex = cause.round, str(self.world.names[cause.vertex])
        error.update = change.number
        return error


@contextmanager
def runtime_errors() -> Iterator[None]:
    """Give a runtime's own errors their exit status."""
    try:
        yield
    except Unavailable as error:
        raise InputError(str(error)) from None
    except Broken as error:
        raise RuntimeFailed(str(error)) from None


def _vetted(update: Update) -> Update:
    if not (isinstance(update, Update) and isinstance(update.op, Op)):
        raise InputError(f"{update!r:.80} is no update; make one with Update.insert and its kin")
    if update.op is SET and not (type(update.value) is int and -(2**63) <= update.value < 2**63):
        raise InputError(f"`{update}`: a value must be a 64-bit integer")
    return update
