"""Stepping vertices and enforcing the model. Every runtime shares this code.

A host holds some of the vertices. A runtime calls `inject`, then for each round `open_round`,
`step` for each vertex that is awake, in any order, and `take_steps`; at quiescence it calls
`retire`. If there are several hosts, the runtime moves entries of `mail` between them.
"""

import io
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from operator import itemgetter
from random import Random
from typing import Any

from orientnet.nodes.core.message import VertexId, mint_id
from orientnet.nodes.core.node import Effect, Model, Port
from orientnet.nodes.core.params import PromiseBroken
from orientnet.transport.host.blueprint import Blueprint, Layers, memory_bound
from orientnet.transport.host.meter import measure
from orientnet.transport.host.outputs import gather, snapshot
from orientnet.transport.host.timers import Timers
from orientnet.transport.host.wire import Wire
from orientnet.transport.ops import DELETE_VERTEX, INSERT_EDGE, Op
from orientnet.transport.records import (
    PROMISE,
    Breach,
    Fault,
    Injection,
    Output,
    Send,
    Setup,
    Step,
    Totals,
)

LINK_WORDS = 16
"""What a CONGEST link carries in one direction in one round."""

Inbox = list[tuple[VertexId, bytes]]
"""Messages for one vertex, each with its sender."""

_first = itemgetter(0)


class Vertex:
    """The network's side of a vertex. Its layers cannot see this."""

    __slots__ = ("id", "layers", "links", "output", "twin", "witness")

    def __init__(self, vertex: VertexId) -> None:
        self.id = vertex
        self.links: dict[int, None] = {}  # Half the size of a set, for a few entries.
        self.layers: Layers = ()
        self.twin: Layers = ()
        self.output: Output | None = None
        self.witness: Output | None = None


class Host:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.blueprint = Blueprint(setup.protocol, setup.params)
        self.wire = Wire(self.blueprint.routes)
        self.totals = Totals(state_bound=self.blueprint.memory_bound)
        self.vertices: dict[int, Vertex] = {}
        self.timers = Timers()
        self.mail: dict[int, Inbox] = {}
        """What arrives in the next round, by destination."""
        self.awake: dict[int, Inbox] = {}
        """The vertices awake in this round, each with its inbox."""
        self.round = 0
        self.steps: list[Step] = []
        self.update = 0
        """The number of the update that is settling."""
        self._port = Port()
        self._events: dict[int, tuple[Op, tuple[Any, ...]]] = {}
        self._due: dict[int, list[int]] = {}
        self._layer_types = frozenset(self.blueprint.classes)
        self._metered, self._twinned, self._traced = setup.meter, setup.twin, setup.trace
        self._congest = self.blueprint.model is Model.CONGEST
        self._observed = bool(self.blueprint.outputs or (setup.meter and self.blueprint.witnesses))

    def inject(self, injection: Injection, endpoint: int) -> None:
        """Wake one endpoint of an update in its first round, creating the vertex if it is new."""
        self.update, op, u, v, value, first_round, _, _ = injection
        self.round = first_round - 1
        vertex = self.vertices.get(endpoint)
        if vertex is None:
            vertex = self.vertices[endpoint] = Vertex(mint_id(endpoint))
        args: tuple[Any, ...]
        if v is None:
            args = () if value is None else (value,)
        else:
            other = mint_id(v if endpoint == u else u)
            args = (other,)
            if op is INSERT_EDGE:
                vertex.links[other] = None
                args = (other, endpoint == u)
        self._events[endpoint] = op, args
        self.mail[endpoint] = []

    def retire(self, injection: Injection) -> None:
        """Take down the links and the vertex that a settled update deleted, where they are here."""
        u, vertices = injection.u, self.vertices
        for neighbour in injection.cut:
            if u in vertices:
                del vertices[u].links[neighbour]
            if neighbour in vertices:
                del vertices[neighbour].links[u]
        if injection.op is DELETE_VERTEX:
            vertices.pop(u, None)

    def next_round(self) -> int | None:
        """The next round in which this host has work, or None if it has none."""
        return self.round + 1 if self.mail else self.timers.earliest()

    def open_round(self, number: int) -> dict[int, Inbox]:
        """Deliver the mail and the timers of this round, and return who is awake."""
        self.round = number
        awake = self.awake = self.mail
        self.mail = {}
        if self._due or self.timers.by_round:
            self._due = self.timers.pop(number)
            for vertex in self._due:
                awake.setdefault(vertex, [])
        return awake

    def take_steps(self) -> list[Step]:
        """The reports of this round, in vertex order."""
        steps, self.steps = self.steps, []
        if len(steps) > 1:
            steps.sort(key=_first)
        return steps

    def step(self, number: int) -> None:
        """Run one vertex for one round. A failure becomes a report; it is never raised."""
        vertex, inbox, port = self.vertices[number], self.awake[number], self._port
        if len(inbox) > 1:
            self._order(number, inbox)
        event = self._events.pop(number, None) if self._events else None
        try:
            if event is not None and not vertex.layers:
                vertex.layers = self.blueprint.build(vertex.id, port)
            self._handle(vertex.layers, number, event, inbox, self._metered)
            if self._twinned:
                self._compare_twin(vertex, event, inbox)
            sends = self._post(vertex) if port.outbox else ()
            if sends or port.effects or self._observed:
                self._report(vertex, sends)
        except (Exception, SystemExit) as error:
            port.outbox, port.effects = [], []
            self.steps.append(Step(number, fault=fault_of(error)))

    def _order(self, vertex: int, inbox: Inbox) -> None:
        inbox.sort(key=_first)  # Stable, so each link keeps the order of sending.
        if self.setup.shuffle is not None:
            Random(f"{self.setup.shuffle} {self.update} {self.round} {vertex}").shuffle(inbox)

    def _handle(
        self,
        layers: Layers,
        vertex: int,
        event: tuple[Op, tuple[Any, ...]] | None,
        inbox: Inbox,
        metered: bool,
    ) -> None:
        if event is not None:
            op, args = event
            for index, hook in self.blueprint.updates[op]:
                hook(layers[index], *args)
        for src, data in inbox:
            route, message = self.wire.decode(data)
            route[1](layers[route[0]], src, message)
        due = self._due.get(vertex) if self._due else None
        round_ends = self.blueprint.round_ends
        if due or round_ends:
            if metered and inbox:
                self._meter(layers)
            for index in due or ():
                layers[index].on_timer()
            for index, hook in round_ends:
                hook(layers[index])
        if metered:
            self._meter(layers)

    def _meter(self, layers: Layers) -> None:
        words, totals = measure(layers, self._layer_types), self.totals
        if words > totals.peak_state_words:
            totals.peak_state_words = words
        bound = self.blueprint.memory_bound
        if bound is not None and words > bound:
            # A bound may follow the vertex's own limit on its out-degree, as under `tight`.
            bound = memory_bound(layers) or 0
            if words > bound:
                raise Breach(
                    "memory",
                    f"holds {words} words; its memory_bound is {bound}. "
                    "Store less, or declare a larger bound.",
                )
            totals.state_bound = max(totals.state_bound or 0, bound)

    def _compare_twin(
        self, vertex: Vertex, event: tuple[Op, tuple[Any, ...]] | None, inbox: Inbox
    ) -> None:
        port, outputs = self._port, self.blueprint.outputs
        outbox, effects = port.outbox, port.effects
        port.outbox, port.effects = [], []
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):  # Print only once.
            vertex.twin = vertex.twin or self.blueprint.build(vertex.id, port)
            self._handle(vertex.twin, vertex.id, event, inbox, metered=False)
        if (port.outbox, port.effects) != (outbox, effects) or (
            gather(vertex.twin, outputs) != gather(vertex.layers, outputs)
        ):
            raise Breach(
                "determinism",
                "acted in two ways on the same events. A protocol may use no randomness, clock or "
                "global variable; derive what it needs from ids and parameters.",
            )

    def _post(self, vertex: Vertex) -> Sequence[Send]:
        """Encode the outbox and put it in the mail, under the link rules."""
        outbox, self._port.outbox = self._port.outbox, []
        src, links, mail, totals = vertex.id, vertex.links, self.mail, self.totals
        encoded, encoded_layer = None, -1
        load: dict[int, int] = {}
        heaviest = 0
        for layer, dst, message in outbox:
            if type(dst) is not VertexId or dst not in links:
                raise _bad_address(dst)
            if message is not encoded or layer != encoded_layer:
                data, words = self.wire.encode(layer, message)
                encoded, encoded_layer, letter = message, layer, (src, data)
            carried = load[dst] = load[dst] + words if dst in load else words
            if carried > heaviest:
                heaviest = carried
            if dst in mail:
                mail[dst].append(letter)
            else:
                mail[dst] = [letter]
        if heaviest > totals.peak_link_words:
            totals.peak_link_words = heaviest
        if heaviest > LINK_WORDS and self._congest:
            raise Breach(
                "congest",
                f"sent {heaviest} words to {{other}}; CONGEST allows {LINK_WORDS}. "
                "Spread them over rounds, or declare LOCAL.",
                min(dst for dst in load if load[dst] == heaviest),
            )
        totals.messages += len(outbox)
        if not self._traced:
            return ()
        describe = self.wire.describe
        sends = [Send(dst, *describe(layer, message)) for layer, dst, message in outbox]
        sends.sort(key=_first)  # The order in which a set was walked must not show in the log.
        return sends

    def _report(self, vertex: Vertex, sends: Sequence[Send]) -> None:
        notes, answers = self._apply_effects(vertex.id) if self._port.effects else ((), ())
        output = witness = None
        if self.blueprint.outputs:
            shown = gather(vertex.layers, self.blueprint.outputs)
            if shown != vertex.output:
                output = vertex.output = shown
        if self.blueprint.witnesses and self._metered:
            shown = gather(vertex.layers, self.blueprint.witnesses)
            if shown != vertex.witness:
                witness = vertex.witness = shown
        if sends or notes or answers or output is not None or witness is not None:
            self.steps.append(Step(vertex.id, sends, output, witness, notes, answers))

    def _apply_effects(self, vertex: int) -> tuple[Sequence[tuple[str, int]], Sequence[Any]]:
        effects, self._port.effects = self._port.effects, []
        notes, answers = [], []
        for effect, key, value in effects:
            if effect is Effect.ANSWER:
                answers.append(snapshot(value))
            elif effect is Effect.NOTE:
                notes.append((str(key), snapshot(int(value))))
            elif type(value) is int and value >= 1:
                self.timers.set(vertex, key, self.round + value)
            else:
                raise Breach("wake-up", f"set a timer for {value!r} rounds; the least is 1.")
        return notes, answers


def _bad_address(dst: object) -> Breach:
    if type(dst) is VertexId:
        return Breach("links", "sent to {other}, but no edge joins them.", dst)
    return Breach(
        "links",
        f"sent to {dst!r:.40}, which is no id that it was given. A vertex can address only the ids "
        "that it learned from updates and messages.",
    )


def fault_of(error: BaseException) -> Fault:
    """Describe an exception from a protocol, with a traceback that starts in its own code."""
    if isinstance(error, Breach):
        return error.fault
    if isinstance(error, PromiseBroken):
        return Fault(PROMISE, str(error))
    frames = error.__traceback__
    while (
        frames and frames.tb_next and frames.tb_frame.f_globals["__name__"].startswith("orientnet.")
    ):
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    name = type(error).__name__
    return Fault(name, f"raised {name}: {error}", traceback=text)
