"""Stepping vertices and enforcing the model. Every runtime shares this code.

A host holds some of the vertices. A runtime calls `inject`, then for each round `open_round`,
`step` for each vertex that is awake, in any order, and `take_steps`; at quiescence it calls
`retire`. If there are several hosts, the runtime moves mail between their states.
"""

import sys
from collections.abc import Iterable, Sequence
from io import StringIO
from operator import index, itemgetter
from typing import Any, cast

from orientnet.nodes.core.message import VertexId, mint_id
from orientnet.nodes.core.misuse import refuse_unrun
from orientnet.nodes.core.node import Effect, Node
from orientnet.transport.guards.faults import fault_of
from orientnet.transport.guards.meter import Meter
from orientnet.transport.guards.sharing import SharedState
from orientnet.transport.guards.tracked import LARGE, track
from orientnet.transport.guards.twins import FIRST, twin_sample
from orientnet.transport.guards.watchdog import Hung, Watchdog
from orientnet.transport.host.mail import Heard, Mailroom
from orientnet.transport.host.outputs import gather, output_retyped, snapshot
from orientnet.transport.host.patches import changes, comparable
from orientnet.transport.host.schedule import Schedule
from orientnet.transport.host.state import Inbox, Mail, NetworkState
from orientnet.transport.host.vertex import Link, Vertex
from orientnet.transport.layout.blueprint import Blueprint, Layers, memory_bound
from orientnet.transport.layout.classes import Hooks
from orientnet.transport.layout.draws import CountedDraws, Draws
from orientnet.transport.ops import CUT_EDGE, INSERT_EDGE, START
from orientnet.transport.records import (
    Breach,
    Event,
    Fault,
    Injection,
    Output,
    Send,
    Setup,
    Step,
    Totals,
)

Calls = Sequence[tuple[Hooks, tuple[Any, ...]]]
"""An update's events at one vertex: for each, the layers that hear it and their arguments."""

_NEVER = 2**64 - 1
"""Later than any update may last, and the largest number that workers can tell each other."""
_TIMER, _NOTE, _ANSWER = Effect.TIMER, Effect.NOTE, Effect.ANSWER  # Quicker to look up.
_BUSY = 1000
"""More vertices than this are stepped in the order in which they lie in memory."""
_first = itemgetter(0)
_new_tuple = tuple.__new__


class Host:
    # Python finds attributes and methods fastest while an object has under 30 attributes.
    def __init__(self, setup: Setup, blueprint: Blueprint | None = None) -> None:
        self.setup = setup
        self.blueprint = blueprint = blueprint or Blueprint(setup)
        self.totals = Totals(state_bound=blueprint.first_bound)
        self.state = NetworkState(Schedule(setup))
        """All that lasts from one round to the next, but for the measurements."""
        self.mailroom = Mailroom(setup, blueprint, self.totals)
        self.meter = Meter(blueprint)
        self._port = blueprint.new_port(self._draws)
        self._port.name_of = lambda number: self.state.vertices[number].name
        self.watchdog = Watchdog(Host.step.__code__, id(self), self._port, setup.timeout)
        self.awake: Mail = {}
        """The vertices awake in this round, each with its inbox."""
        self.steps: list[Step] = []
        self._rules = rules = setup.params.rules
        self._wire, self._round_ends, self._usual = self.mailroom.wire, blueprint.round_ends, -1
        self._outputs = blueprint.outputs
        self._witnesses = blueprint.witnesses if setup.meter else []
        self._due: dict[int, list[int]] = {}
        self._metered, self._twinned = setup.meter, setup.twin
        self._observed = bool(self._outputs or self._witnesses)
        self._shared = SharedState(
            blueprint.classes if rules.watches_shared_state and setup.twin else (),
            rules.refuses_misuse,
        )
        self._sample = twin_sample(setup, self._shared.reach)
        self._drawer: Vertex | None = None
        """The last vertex to be given a generator that it need not keep."""
        self._typed = rules.typed_outputs and not blueprint.is_built_in
        self._in_twin = self._stuck = self._skipped = False
        self._heard: Heard = {}
        self._cut_hooks: Hooks = [
            (layer, each)
            for layer, hook in blueprint.updates[CUT_EDGE]
            for each in (self._hear_of_cut, hook)
        ]

    def inject(self, injection: Injection) -> None:
        """Create the update's new vertices, and wake those that it concerns in its first round."""
        state = self.state
        state.update, state.events, born, first, _, _, _, state.is_opening, choices = injection
        state.round = first - 1
        if state.resting:
            state.resting = {}
        for number in born:
            vertex = state.vertices[number] = Vertex(mint_id(number), born[number])
            if self._sample is not None:
                vertex.has_twin = self._sample(number)
        mail = state.next
        for number in state.events:
            if number not in mail:
                mail[number] = []
        state.schedule.begin(state.update, choices)

    def retire(self, unlinked: Iterable[Sequence[int]], gone: Iterable[int]) -> None:
        """Take down the links and vertices that a settled update deleted, where they are here."""
        vertices = self.state.vertices
        for u, v in unlinked:
            if u in vertices:
                del vertices[u].links[v]
            if v in vertices:
                del vertices[v].links[u]
        for u in gone:
            del vertices[u]

    def open_round(self, number: int) -> Mail:
        """Deliver the mail and the timers of this round, and return who is awake."""
        state, self._port.round = self.state, number
        state.round, awake, state.next = number, state.next, {}
        if state.delays:
            awake = state.with_delayed(awake)
        if self._due or state.timers.by_round:
            self._due = state.timers.pop(number)
            for vertex in self._due:
                if vertex not in awake:
                    awake[vertex] = []
        if len(awake) > _BUSY:
            awake = _by_vertex(awake)
        self.awake = awake
        return awake

    def take_steps(self) -> list[Step]:
        """The reports of this round, in vertex order."""
        steps, self.steps = self.steps, []
        if len(steps) > 1:
            steps.sort(key=_first)
        return steps

    def audit(self) -> Fault | None:
        """Look once more at all that the vertices share, as a large table is not seen each step."""
        try:
            self._shared.verify_all()
        except Breach as breach:
            return breach.fault
        return None

    def step(self, number: int) -> None:
        """Run one vertex for one round. A failure becomes a report; it is never raised."""
        if self._stuck:  # Each other vertex of the round might take as long.
            return
        state, inbox, port = self.state, self.awake[number], self._port
        vertex = state.vertices[number]
        if len(inbox) > 1:
            state.schedule.order(inbox, state.round, number)
        try:
            calls: Calls = ()
            if state.events and number in state.events:
                calls = self._calls(vertex, state.events.pop(number))
            self._handle(vertex, vertex.layers, calls, inbox, self._metered)
            if self._twinned:
                if vertex.has_twin:
                    self._compare_twin(vertex, calls, inbox)
                elif self._shared.reach.may_write:
                    self._shared.verify()
                else:
                    self._skipped = True
            sends: Sequence[Send] = ()
            if port.outbox:
                outbox, port.outbox = port.outbox, []
                if calls and self._heard:
                    sends = self.mailroom.post_amid_cuts(state, vertex, outbox, self._heard)
                else:
                    sends = self.mailroom.post(state, vertex, outbox)
            if sends or port.effects or self._observed:
                self._report(vertex, sends)
        except (Exception, SystemExit, Hung) as error:
            port.outbox, port.effects = [], []
            self._stuck = isinstance(error, Hung)
            fault = self.watchdog.fault if self._stuck else fault_of(error)
            self.steps.append(Step(number, fault=fault))
        if state.schedule.met:
            self.steps.append(Step(number, met=state.schedule.met))
            state.schedule.met = []

    def _calls(self, vertex: Vertex, events: list[Event | int]) -> Calls:
        """Make and cut the vertex's links, build it if it is new, and find who hears each event."""
        blueprint = self.blueprint
        vertices, is_opening = self.state.vertices, self.state.is_opening
        calls: list[tuple[Hooks, tuple[Any, ...]]] = []
        weights: dict[VertexId, float | None] = {}
        if self._heard:
            self._heard.clear()
        links, is_weighted = vertex.links, blueprint.weighted
        inserting = blueprint.laying if is_opening else blueprint.updates[INSERT_EDGE]
        for event in events:
            if isinstance(event, int):
                offered = event >= 0
                head = mint_id(event if offered else ~event)
                links[head] = None
                if is_opening:
                    weights[head] = 1
                if inserting or len(calls) < 2:  # The meter asks whether there were several events.
                    calls.append(
                        (inserting, (head, offered, 1) if is_weighted else (head, offered))
                    )
                continue
            op, other, number, offered, name = event
            hooks = blueprint.updates[op]
            if other is None:
                if op == START:
                    calls.append(
                        (hooks, (weights, _offers(events) if blueprint.hears_offers else ()))
                    )
                else:
                    calls.append((hooks, () if number is None else (number,)))
                continue
            # The id that it has already, where it is here, saves an object for each link.
            other = vertices[other].id if other in vertices else mint_id(other)
            if op == INSERT_EDGE:
                links[other] = None if name is None else Link(name, number or 0)
                if is_opening:
                    weights[other] = number if is_weighted else 1
                calls.append(
                    (inserting, (other, offered, number) if is_weighted else (other, offered))
                )
            else:
                if op == CUT_EDGE:
                    del vertex.links[other]
                    hooks = self._cut_hooks
                elif name is not None:
                    vertex.links[other] = Link(name, number or 0)
                calls.append((hooks, (other,) if number is None else (other, number)))
        if len(vertex.links) > LARGE and self._rules.patches:
            vertex.is_hub = True
        if not vertex.layers:
            vertex.layers = blueprint.build(vertex.id, self._port)
        return calls

    def _hear_of_cut(self, layer: Node, other: VertexId) -> None:
        self._heard[layer._layer, other] = len(self._port.outbox)

    def _handle(
        self, vertex: Vertex, layers: Layers, calls: Calls, inbox: Inbox, metered: bool
    ) -> None:
        if calls:
            for hooks, args in calls:
                for layer, hook in hooks:
                    if (returned := hook(layers[layer], *args)) is not None:
                        refuse_unrun(returned, layers[layer])
        if inbox:
            wire = self._wire
            for src, data in inbox:
                layer, hook, message = wire.decoded.get(data) or wire.decode(data)
                if (returned := hook(layers[layer], src, message)) is not None:
                    refuse_unrun(returned, layers[layer])
        if vertex.is_hub:
            track(layers, self.watchdog.aside, self._shared.bypasses_tracking)
        due = self._due and self._due.get(vertex.id)
        if due or self._round_ends:
            if (
                metered
                and (inbox or len(calls) > 1)
                and (words := self.meter.measure(layers)) > self._usual
            ):
                self._judge(layers, words)
            if due:
                for layer in due:
                    if (returned := cast(Any, layers[layer]).on_timer()) is not None:
                        refuse_unrun(returned, layers[layer])
            for layer, hook in self._round_ends:
                if (returned := hook(layers[layer])) is not None:
                    refuse_unrun(returned, layers[layer])
        if metered and (words := self.meter.measure(layers)) > self._usual:
            self._judge(layers, words)

    def _judge(self, layers: Layers, words: int) -> None:
        """For a state that is the largest so far, or that may be past its vertex's bound."""
        totals, bound = self.totals, self.blueprint.memory_bound
        totals.peak_state_words = peak = max(words, totals.peak_state_words)
        if self.blueprint.bounds_vary:
            bound = memory_bound(layers)
        else:
            self._usual = peak if bound is None else min(peak, bound)
            if bound is not None and words > bound:
                # A bound may follow the vertex's own limit on its out-degree, as under `tight`.
                bound = memory_bound(layers) or 0
        totals.take_bound(bound)
        if bound is not None and words > bound:
            raise Breach(
                "memory",
                f"holds {words} words; its memory_bound is {bound}. "
                "Store less, or declare a larger bound.",
            )

    def _draws(self, number: VertexId) -> Draws:
        vertex = self.state.vertices[number]
        if not vertex.draws:
            seed = f"{self.setup.seed} {vertex.name}".encode(errors="surrogatepass")
            if self._twinned and vertex.has_twin:
                vertex.draws = Draws(seed), Draws(seed)
            elif number < FIRST:
                vertex.draws = (Draws(seed),)
            else:
                if self._drawer is not None:
                    self._drawer.drop_draws()
                vertex.draws, self._drawer = (CountedDraws.after(seed, vertex.drawn),), vertex
        return vertex.draws[self._in_twin]

    def _compare_twin(self, vertex: Vertex, calls: Calls, inbox: Inbox) -> None:
        port, outputs = self._port, self._outputs
        self._shared.verify(not self._skipped)  # Before the twin can undo a change.
        self._skipped = False
        did = port.outbox, port.effects
        port.outbox, port.effects = [], []
        # The twin must not print a second time, nor stop in a debugger that nobody can see.
        earlier = sys.stdout, sys.stderr, sys.breakpointhook
        try:
            sys.stdout = sys.stderr = StringIO()
            sys.breakpointhook, self._in_twin = _ignore, True
            vertex.twin = vertex.twin or self.blueprint.build(vertex.id, port)
            self._handle(vertex, vertex.twin, calls, inbox, metered=False)
            shown = outputs and self._glance(vertex, vertex.twin)
        finally:
            sys.stdout, sys.stderr, sys.breakpointhook = earlier
            self._in_twin = False
        if not self._alike(did, (port.outbox, port.effects)) or (
            outputs and not self._alike(shown, self._glance(vertex, vertex.layers))
        ):
            self._shared.verify_all()
            raise Breach(
                "determinism",
                "acted in two ways on the same events. A protocol may use no clock or global "
                "variable, and no randomness but `self.rng`, which has the methods of `random`.",
            )

    def _glance(self, vertex: Vertex, layers: Layers) -> Output:
        shown = gather(layers, self._outputs, lazily=vertex.is_hub)
        return comparable(shown) if vertex.is_hub else shown

    def _alike(self, one: object, other: object) -> bool:
        """NaN differs from itself, and arrays cannot say whether they are equal."""
        try:
            return one == other or (self._rules.floats_and_arrays and repr(one) == repr(other))
        except ValueError:
            return repr(one) == repr(other)

    def _report(self, vertex: Vertex, sends: Sequence[Send]) -> None:
        notes, answers = self._apply_effects(vertex.id) if self._port.effects else ((), ())
        output = witness = patch = None
        if vertex.is_hub and self._outputs:
            shown = gather(vertex.layers, self._outputs, lazily=True)
            output, patch = changes(vertex.output, shown, self._typed)
            vertex.output = shown
        elif self._outputs:
            earlier = vertex.output if self.blueprint.is_built_in else None
            shown = gather(vertex.layers, self._outputs, False, earlier)
            if shown != vertex.output or (self._typed and output_retyped(vertex.output, shown)):
                output = vertex.output = shown
        if self._witnesses:
            shown = gather(vertex.layers, self._witnesses)
            if shown != vertex.witness or (self._typed and output_retyped(vertex.witness, shown)):
                witness = vertex.witness = shown
        if output is not None or sends or notes or answers or witness is not None or patch:
            step = vertex.id, sends, output, witness, notes, answers, None, patch, ()
            self.steps.append(_new_tuple(Step, step))  # Half the cost of calling the class.

    def _apply_effects(self, vertex: int) -> tuple[Sequence[tuple[str, int]], Sequence[Any]]:
        effects, self._port.effects = self._port.effects, []
        notes, answers, has_moved = [], [], False
        for effect, key, value in effects:
            if effect is _ANSWER:
                answers.append(snapshot(value))
            elif effect is _NOTE:
                notes.append((str(key), snapshot(int(value))))
            elif effect is _TIMER:
                due = self.state.round + (
                    value if type(value) is int and value > 0 else _rounds(value)
                )
                self.state.timers.set(vertex, key, due if due < _NEVER else _NEVER)
            elif effect is Effect.REST:
                self.state.resting[vertex] = key, value
            else:
                has_moved = True
        if has_moved and vertex in self.state.resting:
            raise Breach(*self.state.resting[vertex])
        return notes, answers


def _by_vertex(mail: Mail) -> Mail:
    """Apart from `open_round`, where a comprehension would cost every round a cell."""
    return {vertex: mail[vertex] for vertex in sorted(mail)}


def _offers(events: list[Event | int]) -> list[VertexId]:
    """The other ends of the edges that these events offer."""
    return [
        mint_id(each if isinstance(each, int) else each.other or 0)
        for each in events
        if (each >= 0 if isinstance(each, int) else each.offered)
    ]


def _rounds(value: Any) -> int:
    """The length of a timer."""
    if not hasattr(value, "__index__") or type(value) in (bool, VertexId):
        what = "an id" if type(value) is VertexId else f"{value!r:.40}"
        raise Breach(
            "wake-up", f"set a timer for {what}; it takes a whole number of rounds, as an int."
        )
    if (rounds := index(value)) < 1:
        raise Breach("wake-up", f"set a timer for {rounds} rounds; the least is 1.")
    return rounds


def _ignore(*_: object, **__: object) -> None:
    pass
